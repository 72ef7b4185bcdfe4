// The two stream upgrades of net.tcp, from the upgrade response on. Load it by dynamic import.
//
// The transport keeps the socket and the deadline. Destroying the raw stream ends a handshake.
import type { Duplex } from 'node:stream';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { isError, messageOf } from '../errors.js';
import { authenticateCertificate, reportRefusal } from './callers.js';
import { hostOf, upgradeProtocolOf } from './channel-security.js';
import { securityFailed } from './errors.js';
import { PendingHandshakes } from './pending-handshakes.js';
import {
  clientTlsOptions,
  clientTrustsMoreThanCa,
  demandsCertificate,
  hostTlsOptions,
  type ClientSettings,
  type HostSettings,
} from './tls.js';
import { BROKEN_OFF_ADVICE, tlsFailure } from './tls-failures.js';
import type { SecuredStream } from './windows/security-context.js';

export type { SecuredStream };

/** Secures one connection. If it rejects, it has told the peer what it can, and the transport closes the socket. */
export type StreamUpgrade = (raw: Duplex) => Promise<SecuredStream>;

/** The upgrade for all the connections of a client. Rejects if its options cannot work. */
export async function createClientUpgrade(settings: ClientSettings): Promise<StreamUpgrade> {
  if (upgradeProtocolOf(settings.security) === 'application/negotiate') {
    return (await import('./windows/negotiate-handshake.js')).createNegotiateClient(settings);
  }
  const { address } = settings;
  let options: ConnectionOptions = { ...clientTlsOptions(settings), host: hostOf(address) };
  if (clientTrustsMoreThanCa(settings)) {
    options = (await import('./service-certificates.js')).trustingCaAlone(options, address);
  }
  return (raw) =>
    new Promise((resolve, reject) => {
      const stream = process.getBuiltinModule('node:tls').connect({ ...options, socket: raw });
      const fail = (error?: unknown) => {
        const why = isError(error) ? `: ${messageOf(error)}` : '';
        reject(
          tlsFailure(error, address) ??
            securityFailed(`${address} broke off the TLS handshake${why}. ${BROKEN_OFF_ADVICE}`, error),
        );
        stream.destroy();
      };
      stream.on('error', fail).once('close', fail);
      stream.once('secureConnect', () => {
        stream.off('error', fail).off('close', fail).on('error', leaveToTransport);
        resolve({ stream });
      });
    });
}

/** The upgrade for all the connections of an endpoint. Rejects if the host's options cannot work. */
export async function createHostUpgrade(settings: HostSettings): Promise<StreamUpgrade> {
  const upgrade =
    upgradeProtocolOf(settings.security) === 'application/negotiate'
      ? await (await import('./windows/negotiate-handshake.js')).createNegotiateHost(settings)
      : await createTlsHost(settings);
  const pending = new PendingHandshakes(settings.options);
  return async (raw) => {
    pending.begin(raw);
    try {
      return await upgrade(raw);
    } catch (error) {
      reportRefusal(settings.options, error);
      throw error;
    } finally {
      pending.end(raw);
    }
  };
}

async function createTlsHost(settings: HostSettings): Promise<StreamUpgrade> {
  const options = hostTlsOptions(settings);
  const identifies = settings.security.clientCredential === 'certificate';
  const check =
    identifies || demandsCertificate(settings)
      ? (await import('./caller-certificates.js')).certificateCheck(settings)
      : undefined;
  const handshake = (raw: Duplex) =>
    new Promise<TLSSocket>((resolve, reject) => {
      const fail = (cause?: unknown) =>
        reject(securityFailed(`The TLS handshake with a caller of ${settings.address} failed.`, cause || undefined));
      if (raw.destroyed) return fail();
      // Only a tls.Server verifies client certificates, and only one of its own can tell which connection it means.
      const server = process.getBuiltinModule('node:tls').createServer(options);
      server.on('secureConnection', (stream) => resolve(stream.on('error', leaveToTransport)));
      server.on('tlsClientError', (error, stream) => {
        fail(error);
        stream.destroy();
      });
      server.emit('connection', raw);
      raw.once('close', () => setImmediate(fail));
    });

  return async (raw) => {
    const stream = await handshake(raw);
    try {
      const certificate = check?.(stream);
      if (!identifies || !certificate) return { stream };
      return { stream, identity: await authenticateCertificate(settings.options, certificate, settings.openTimeoutMs) };
    } catch (error) {
      stream.destroy();
      throw error;
    }
  };
}

/** An error may come before the transport has the stream. It then finds the stream destroyed, or hears `close`. */
function leaveToTransport(): void {}
