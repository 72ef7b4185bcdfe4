import { validateHeaderName, validateHeaderValue, type IncomingMessage } from 'node:http';
import type { AuthenticationContext, Identity } from '../../../src/channel/security-settings.js';
import type { ListenerSettings } from '../../../src/channel/transport.js';
import { HookFailure, reportRefusal } from '../../../src/authentication/callers.js';
import { HookContext } from '../../../src/authentication/hook-context.js';
import { demandsCertificate } from '../../../src/authentication/tls.js';
import { httpRequestOf, targetOf } from './requests.js';
import type { Refusal } from './responses.js';

/** What a gate makes of a request. */
export interface Verdict {
  /** Set unless the caller may pass. */
  readonly refusal?: Refusal;
  readonly identity?: Identity;
  /** The handshake's last word, for the `WWW-Authenticate` of the response. */
  readonly lastToken?: string;
}

/** Authenticates the caller of a request. It never rejects. */
export type Gate = (request: IncomingMessage) => Promise<Verdict>;

const NEEDS_TLS: Refusal = { status: 403, reason: 'This endpoint takes requests only over TLS.' };

/** The gate for an endpoint, if it has anything to check. */
export async function gateOf(settings: ListenerSettings): Promise<Gate | undefined> {
  const { security, options } = settings;
  const needsTls =
    security.mode === 'transport' ||
    (security.mode === 'transportWithMessageCredential' && !security.allowInsecureTransport);
  // A server of ours has the TLS that the mode promises. Somebody else's may not.
  const checksTls = options.mount !== undefined && needsTls;
  const authenticate = ['none', 'userName'].includes(security.clientCredential)
    ? undefined
    : await (await import('../../../src/authentication/http/authenticator.js')).createHttpAuthenticator(settings);
  const checkCertificate =
    security.clientCredential !== 'certificate' && demandsCertificate(settings)
      ? (await import('../../../src/authentication/caller-certificates.js')).certificateCheck(settings)
      : undefined;
  if (!authenticate && !checksTls && !checkCertificate) return undefined;

  return async (request) => {
    const { socket, headers, method = '' } = request;
    if (checksTls && !('encrypted' in socket)) {
      reportRefusal(options, NEEDS_TLS.reason);
      return { refusal: NEEDS_TLS };
    }
    try {
      checkCertificate?.(socket);
    } catch (error) {
      reportRefusal(options, error);
      return { refusal: { status: 403 } };
    }
    if (!authenticate) return {};
    const { authorization } = headers;
    // Handlers and logs see these headers.
    if (security.clientCredential !== 'certificate') delete headers.authorization;
    const hookContext = new HookContext(httpRequestOf(request, true));
    const verdict = await authenticate({ socket, authorization, method, target: targetOf(request), hookContext });
    if (verdict.identity) return { identity: verdict.identity, lastToken: verdict.challenge };
    const status = hookContext.replyHttpStatus ?? verdict.status;
    const challenges = status === 401 && verdict.challenges ? { 'www-authenticate': verdict.challenges } : {};
    return { refusal: { status, headers: { ...challenges, ...headersOf(hookContext, options) } } };
  };
}

/** The headers that a hook has set for a refusal, or none if one of them is not valid HTTP. */
function headersOf(
  { replyHttpHeaders }: AuthenticationContext,
  options: ListenerSettings['options'],
): Refusal['headers'] {
  const given = Object.entries(replyHttpHeaders).filter(
    ([name, value]) => value !== undefined && !/^(content-length|transfer-encoding)$/i.test(name),
  );
  try {
    for (const [name, value] of given) {
      validateHeaderName(name);
      validateHeaderValue(name, String(value));
    }
    return Object.fromEntries(given.map(([name, value]) => [name.toLowerCase(), value]));
  } catch (cause) {
    reportRefusal(options, new HookFailure('replyHttpHeaders', 'are not valid HTTP, so they were left out', { cause }));
    return {};
  }
}
