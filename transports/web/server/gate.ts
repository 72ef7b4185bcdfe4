import type { IncomingMessage } from 'node:http';
import type { Identity } from '../../../src/channel/security-settings.js';
import type { ListenerSettings } from '../../../src/channel/transport.js';
import { reportRefusal } from '../../../src/authentication/callers.js';
import { demandsCertificate } from '../../../src/authentication/tls.js';
import { targetOf } from './requests.js';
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
    const verdict = await authenticate({ socket, authorization, method, target: targetOf(request) });
    if (verdict.identity) return { identity: verdict.identity, lastToken: verdict.challenge };
    return {
      refusal: {
        status: verdict.status,
        headers: verdict.challenges ? { 'www-authenticate': verdict.challenges } : {},
      },
    };
  };
}
