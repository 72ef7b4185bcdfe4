import type { Socket } from 'node:net';
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { usesWindowsAuthentication } from '../../../src/authentication/channel-security.js';
import type { Lane } from './lanes.js';
import type { HttpResponse } from './round-trip.js';
import type { Destination } from './destination.js';

/** One request as authentication sees it: something to send, perhaps several times, on one lane. */
export interface Attempt {
  readonly lane: Lane;
  /** False for a stream, which can be sent only once. */
  readonly canRepeat: boolean;
  /** Sends the request, or with `isProbe` a HEAD in its place. The response before it is dropped. */
  send(authorization?: string, isProbe?: boolean): Promise<HttpResponse>;
}

/** Sends a request with the client's credentials, and gives the last response. */
export type Authenticator = (attempt: Attempt) => Promise<HttpResponse>;

/** The authenticator for a binding's credential, if HTTP carries that. */
export function authenticatorOf(
  settings: ConnectorSettings,
  { authorization }: Destination,
): Authenticator | undefined {
  if (usesWindowsAuthentication(settings.security)) return (attempt) => negotiate(settings, attempt);
  if (typeof authorization === 'function') return async (attempt) => attempt.send(await authorization());
  return authorization === undefined ? undefined : (attempt) => attempt.send(authorization);
}

/** NTLM and Negotiate. A request that is answered with 401 has not run, so it is safe to send again. */
async function negotiate(settings: ConnectorSettings, attempt: Attempt): Promise<HttpResponse> {
  const { lane, canRepeat } = attempt;
  const { HttpHandshake } = await import('../../../src/authentication/http/handshake.js');
  let response = await attempt.send(undefined, !canRepeat);
  if (response.status !== 401) return canRepeat ? response : attempt.send();

  const handshake = new HttpHandshake(settings, { getPeerCertificate: () => lane.certificate } as unknown as Socket);
  const { password, allowNtlm } = settings.options.credentials ?? {};
  // A stream has to go with the last token: Kerberos has one, and NTLM two.
  let isProbe = !canRepeat && password !== undefined && allowNtlm !== false;
  try {
    for (;;) {
      response = await attempt.send(await handshake.answer(response.headers['www-authenticate']), isProbe);
      if (!isProbe && (response.status !== 401 || !canRepeat)) break;
      isProbe = false;
    }
    if (response.status !== 401) await handshake.finish(response.headers['www-authenticate']);
    return response;
  } catch (error) {
    response.socket?.destroy();
    throw error;
  } finally {
    handshake.dispose();
  }
}
