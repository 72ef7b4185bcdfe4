// Node calls the functions among its TLS options from the event loop, where an exception ends the process.
import type { ConnectionOptions, SecureContext, TlsOptions } from 'node:tls';
import type { HostSecurityOptions } from '../channel/security-settings.js';
import { attempt, isThenable } from '../maybe-promise.js';
import { callHook } from '../reporting/hooks.js';
import { HookFailure, reportRefusal } from './callers.js';
import { securityFailed } from './errors.js';

/** A client's options, in which a function that fails only refuses the service. */
export function withSafeClientHooks(tls: ConnectionOptions, address: string): ConnectionOptions {
  const { checkServerIdentity, pskCallback } = tls;
  const safe = { ...tls };
  if (typeof checkServerIdentity === 'function') {
    safe.checkServerIdentity = (host, certificate) => {
      try {
        return askAtOnce('tls.checkServerIdentity', () => checkServerIdentity(host, certificate));
      } catch (error) {
        return securityFailed(`${address} was refused because "tls.checkServerIdentity" failed.`, error);
      }
    };
  }
  if (typeof pskCallback === 'function') {
    safe.pskCallback = (hint) => {
      try {
        const key = askAtOnce('tls.pskCallback', () => pskCallback(hint));
        return ArrayBuffer.isView(key?.psk) && typeof key.identity === 'string' ? key : null;
      } catch {
        // Node takes no error here. With no key, the handshake fails unless the service has a certificate.
        return null;
      }
    };
  }
  return safe;
}

/** A host's options, in which a function that fails only refuses the caller. The handshake's timeout bounds a wait. */
export function withSafeHostHooks(tls: TlsOptions, host: HostSecurityOptions): TlsOptions {
  const { SNICallback, ALPNCallback, pskCallback } = tls;
  const report = (name: string, cause: unknown): HookFailure => {
    const failure = new HookFailure(name, 'failed', { cause });
    reportRefusal(host, failure);
    return failure;
  };
  const askOrRefuse = <T>(name: string, ask: () => T): T | undefined => {
    try {
      return askAtOnce(name, ask);
    } catch (error) {
      return void report(name, error);
    }
  };
  const safe = { ...tls };
  if (typeof SNICallback === 'function') {
    safe.SNICallback = (serverName, done) => {
      let isAnswered = false;
      const answer = (error: Error | null, context?: SecureContext): void => {
        if (isAnswered) return;
        isAnswered = true;
        done(error, context);
      };
      void attempt(
        () => callHook('tls.SNICallback', () => SNICallback(serverName, answer)),
        () => {},
        (error) => answer(report('tls.SNICallback', error)),
      );
    };
  }
  if (typeof ALPNCallback === 'function') {
    safe.ALPNCallback = (offer) => {
      const chosen = askOrRefuse('tls.ALPNCallback', () => ALPNCallback(offer));
      return offer.protocols.find((protocol) => protocol === chosen);
    };
  }
  if (typeof pskCallback === 'function') {
    safe.pskCallback = (socket, identity) => {
      const key = askOrRefuse('tls.pskCallback', () => pskCallback(socket, identity));
      return ArrayBuffer.isView(key) ? key : null;
    };
  }
  return safe;
}

/** Node cannot wait for these answers, so a promise is a failure. */
function askAtOnce<T>(name: string, ask: () => T): T {
  const answer = callHook(name, ask);
  if (!isThenable(answer)) return answer;
  answer.then(undefined, () => {});
  throw new TypeError(`"${name}" must answer at once, not with a promise.`);
}
