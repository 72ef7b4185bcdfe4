// NTLM and Negotiate, which take up to three requests on one connection.
import type { Socket } from 'node:net';
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import type { Attempt, RequestForm } from './attempt.js';
import type { HttpResponse } from './round-trip.js';

/** Connections on which a request has passed without a logon of its own, as they do at IIS after NTLM. */
const loggedOn = new WeakSet<Socket>();

/** Sends a request, and logs on if the host asks. A costly body goes only with the last token. */
export async function windowsLogon(settings: ConnectorSettings, attempt: Attempt): Promise<HttpResponse> {
  const { lane, canRepeat, isCostly } = attempt;
  const { HttpHandshake } = await import('../../../src/authentication/http/handshake.js');
  const isLoggedOn = lane.socket?.destroyed === false && loggedOn.has(lane.socket);
  const probe = !canRepeat || (isCostly && !isLoggedOn) ? await attempt.send(undefined, 'head') : undefined;
  let response = probe?.status === 401 ? probe : await attempt.send();
  if (response.status !== 401 && lane.socket) loggedOn.add(lane.socket);
  if (response.status !== 401 || (response !== probe && !canRepeat)) return response;

  if (lane.socket) loggedOn.delete(lane.socket);
  const handshake = new HttpHandshake(settings, { getPeerCertificate: () => lane.certificate } as unknown as Socket);
  const { password, allowNtlm } = settings.options.credentials ?? {};
  // Kerberos has one token. NTLM has two, and the first always gets another challenge. That one is not a HEAD, whose
  // answer may have no length and so end the connection, and the logon with it.
  const hasTwoTokens = password !== undefined && allowNtlm !== false;
  let form: RequestForm = !isCostly || !hasTwoTokens ? 'whole' : 'empty';
  try {
    for (; ; form = 'whole') {
      response = await attempt.send(await handshake.answer(response.headers['www-authenticate']), form);
      if (form === 'whole' && (response.status !== 401 || !canRepeat)) break;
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
