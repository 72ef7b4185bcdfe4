// The client's side of the opening handshake.
import type { Socket } from 'node:net';
import type { ConnectorSettings } from '../../src/channel/transport.js';
import { ServiceModelError } from '../../src/errors.js';
import { secretsOf } from '../../src/reporting/secrets.js';
import { refusalError } from '../web/client/host-refusals.js';
import type { HttpClient } from '../web/client/http-client.js';
import type { HttpResponse } from '../web/client/round-trip.js';
import { printable, tokensOf } from '../web/headers.js';
import { secretsIn } from '../web/secrets.js';
import { expectedTypeIn, readSample, sampleOf, type Meaning } from '../web/status-errors.js';
import { acceptanceOf, CONTENT_TYPE_HEADER, SUBPROTOCOL, TRANSFER_MODE_HEADER, transferModeOf } from './protocol.js';

const ENCODINGS = new Map([
  ['application/soap+xml', "encoding: 'text'"],
  ['application/soap+msbinsession1', "encoding: 'binary'"],
  ['application/soap+msbinsession1+gzip', "encoding: 'binary', compression: 'gzip'"],
  ['application/soap+msbinsession1+deflate', "encoding: 'binary', compression: 'deflate'"],
  ['multipart/related', "encoding: 'mtom'"],
]);

/** A WebSocket that the host has agreed to, with the secrets that the request carried. */
interface Upgraded {
  readonly socket: Socket;
  readonly secrets: string[];
}

/** Asks one host for WebSockets. */
export function upgrader(
  subProtocol: string | undefined,
): (http: HttpClient, signal: AbortSignal) => Promise<Upgraded> {
  // A WSDL does not tell whether a host has NetHttpBinding's subprotocol or none, and each kind refuses the other.
  let offers = subProtocol === undefined ? [SUBPROTOCOL, ''] : [subProtocol];
  return async (http, signal) => {
    const [first, second] = offers;
    try {
      return await upgrade(http, first!, signal);
    } catch (error) {
      const status = ((error as Error).cause as { status?: number } | undefined)?.status;
      if (second === undefined || status !== 426 || signal.aborted) throw error;
      // The host may be closing the connection of its refusal, unannounced, just as this goes out on it.
      const upgraded = await upgrade(http, second, signal).catch((lost: ServiceModelError) =>
        lost.code === 'CONNECTION_LOST' && !signal.aborted ? upgrade(http, second, signal) : Promise.reject(lost),
      );
      offers = [second, first!];
      return upgraded;
    }
  };
}

async function upgrade(http: HttpClient, subProtocol: string, signal: AbortSignal): Promise<Upgraded> {
  const { settings, url } = http;
  const key = process.getBuiltinModule('node:crypto').randomBytes(16).toString('base64');
  const call = http.send({
    method: 'GET',
    target: url.pathname + url.search,
    upgrade: 'websocket',
    headers: {
      'sec-websocket-key': key,
      'sec-websocket-version': '13',
      'sec-websocket-protocol': subProtocol || undefined,
      [CONTENT_TYPE_HEADER]: settings.contentType,
      [TRANSFER_MODE_HEADER]: transferModeOf(settings),
    },
  });
  const cancel = (): void => call.cancel();
  signal.addEventListener('abort', cancel);
  try {
    const response = await call.response;
    const { socket, headers } = response;
    if (!socket) throw await refusalIn(settings, response);
    const agreed = String(headers['sec-websocket-protocol'] ?? '');
    const flaw =
      (headers['sec-websocket-accept'] !== acceptanceOf(key) && 'has a wrong Sec-WebSocket-Accept') ||
      (headers['sec-websocket-extensions'] !== undefined && 'names an extension that was not offered') ||
      (agreed.toLowerCase() !== subProtocol.toLowerCase() &&
        (subProtocol ? `lacks the subprotocol "${subProtocol}"` : 'names a subprotocol that was not offered'));
    if (!flaw) return { socket, secrets: [...secretsOf(settings), ...secretsIn(response.requestHeaders)] };
    socket.destroy();
    const message = `The WebSocket handshake of ${settings.address} ${flaw}. Check that it is a NetHttpBinding endpoint.`;
    throw new ServiceModelError('PROTOCOL_ERROR', message);
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}

async function refusalIn(settings: ConnectorSettings, response: HttpResponse): Promise<ServiceModelError> {
  const body = await readSample(response.body);
  const wanted = response.status === 426 ? tokensOf(response.headers['sec-websocket-protocol'])[0] : undefined;
  const meaning: Meaning | undefined = wanted
    ? ['BINDING_MISMATCH', `Use webSocketBinding({ subProtocol: '${printable(wanted, 100)}' }).`]
    : mismatchOf(response.status, response.statusText + sampleOf(body));
  return refusalError(settings, response, body, meaning);
}

function mismatchOf(status: number, text: string): Meaning | undefined {
  if (![200, 400, 405, 415, 426].includes(status)) return undefined;
  const encoding = ENCODINGS.get(expectedTypeIn(text) ?? '');
  if (encoding) return ['BINDING_MISMATCH', `Use webSocketBinding({ ${encoding} }).`];
  if (/transfer.?mode/i.test(text)) return ['BINDING_MISMATCH', "Give the binding the endpoint's transferMode."];
  return [
    'BINDING_MISMATCH',
    "If the endpoint is plain HTTP, use basicHttpBinding, or wsHttpBinding (with encoding: 'binary' for NetHttpBinding). " +
      'If it is WebSocket, check the encoding, the transferMode and the subProtocol.',
  ];
}
