// The client's side of the opening handshake.
import type { Socket } from 'node:net';
import type { ConnectorSettings } from '../../src/channel/transport.js';
import { ServiceModelError } from '../../src/errors.js';
import { secretsOf } from '../../src/reporting/secrets.js';
import { refusalError } from '../web/client/host-refusals.js';
import type { HttpClient } from '../web/client/http-client.js';
import type { HttpResponse } from '../web/client/round-trip.js';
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

/** Asks the host for a WebSocket, and once it has agreed gives the socket, with the secrets that the request carried. */
export async function upgrade(http: HttpClient, signal: AbortSignal): Promise<{ socket: Socket; secrets: string[] }> {
  const { settings, url } = http;
  const key = process.getBuiltinModule('node:crypto').randomBytes(16).toString('base64');
  const call = http.send({
    method: 'GET',
    target: url.pathname + url.search,
    upgrade: 'websocket',
    headers: {
      'sec-websocket-key': key,
      'sec-websocket-version': '13',
      'sec-websocket-protocol': SUBPROTOCOL,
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
    const flaw =
      (headers['sec-websocket-accept'] !== acceptanceOf(key) && 'has a wrong Sec-WebSocket-Accept') ||
      (headers['sec-websocket-extensions'] !== undefined && 'names an extension that was not offered') ||
      (String(headers['sec-websocket-protocol']).toLowerCase() !== SUBPROTOCOL && 'lacks the subprotocol "soap"');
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
  return refusalError(settings, response, body, mismatchOf(response.status, response.statusText + sampleOf(body)));
}

function mismatchOf(status: number, text: string): Meaning | undefined {
  if (![200, 400, 405, 415, 426].includes(status)) return undefined;
  const encoding = ENCODINGS.get(expectedTypeIn(text) ?? '');
  if (encoding) return ['BINDING_MISMATCH', `Use webSocketBinding({ ${encoding} }).`];
  if (/transfer.?mode/i.test(text)) return ['BINDING_MISMATCH', "Give the binding the endpoint's transferMode."];
  return [
    'BINDING_MISMATCH',
    "If the endpoint is plain HTTP, use basicHttpBinding, or wsHttpBinding (with encoding: 'binary' for NetHttpBinding). " +
      'If it is WebSocket, check the encoding and the transferMode.',
  ];
}
