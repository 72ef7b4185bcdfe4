// The host's side of the opening handshake.
import type { IncomingMessage } from 'node:http';
import type { Acceptor, Listener, ListenerSettings } from '../../src/channel/transport.js';
import { headerOf, wrongContentType } from '../web/headers.js';
import { listen } from '../web/server/listen.js';
import { headOf, refuseUpgrade, type Refusal } from '../web/server/responses.js';
import { WebSocketConnection } from './connection.js';
import { acceptanceOf, CONTENT_TYPE_HEADER, SUBPROTOCOL, TRANSFER_MODE_HEADER, transferModeOf } from './protocol.js';
import { hostSide } from './side.js';
import { loadWs } from './ws.js';

/** Serves an endpoint over WebSocket. */
export async function listenWebSocket(
  settings: ListenerSettings,
  acceptor: Acceptor,
  subProtocol = SUBPROTOCOL,
): Promise<Listener> {
  const ws = await loadWs();
  const side = hostSide(settings);
  return listen(settings, acceptor, {
    upgrade(request, socket, peer, headers) {
      const offers = request.headers['sec-websocket-protocol']?.split(',').map((offer) => offer.trim());
      // As the client spelt it, which is what a browser expects back.
      const agreed = offers?.find((offer) => offer.toLowerCase() === subProtocol.toLowerCase());
      const refusal =
        judge(request, settings, acceptor) ?? (offers && agreed === undefined && wrongSubProtocol(subProtocol));
      if (refusal) return refuseUpgrade(socket, refusal);
      const connection = new WebSocketConnection(side);
      const events = acceptor.connect(connection, peer, headerOf(request.headers, CONTENT_TYPE_HEADER));
      if (!events) return refuseUpgrade(socket, { status: 503, reason: 'The host is too busy for another session.' });
      connection.events = events;
      const agreement = {
        connection: 'Upgrade',
        upgrade: 'websocket',
        'sec-websocket-accept': acceptanceOf(request.headers['sec-websocket-key']!),
        'sec-websocket-protocol': agreed || undefined,
      };
      socket.write(headOf({ status: 101, headers: { ...agreement, ...headers } }));
      connection.attach(ws, socket);
    },
  });
}

function wrongSubProtocol(own: string): Refusal {
  const reason = own ? `The subprotocol must be "${own}", or none.` : 'The endpoint has no subprotocol.';
  return { status: 426, reason, headers: { 'sec-websocket-protocol': own || undefined } };
}

function judge(
  { method, headers }: IncomingMessage,
  settings: ListenerSettings,
  acceptor: Acceptor,
): Refusal | undefined {
  if (method !== 'GET' || !/^[+/\dA-Za-z]{22}==$/.test(headers['sec-websocket-key'] ?? '')) {
    return { status: 400, reason: 'A WebSocket opens with a GET that has a Sec-WebSocket-Key.' };
  }
  if (headers['sec-websocket-version'] !== '13') return { status: 426, headers: { 'sec-websocket-version': '13' } };
  // Browsers can set neither of these two, so their absence stands for the endpoint's own settings.
  const contentType = headerOf(headers, CONTENT_TYPE_HEADER);
  if (contentType !== undefined && !acceptor.acceptsContentType(contentType)) {
    return { status: 400, reason: wrongContentType(contentType, settings.contentType) };
  }
  const given = headerOf(headers, TRANSFER_MODE_HEADER);
  const expected = transferModeOf(settings);
  if (given !== undefined && expected !== undefined && given.toLowerCase() !== expected.toLowerCase()) {
    return { status: 400, reason: `The endpoint's transfer mode is ${settings.transferMode}.` };
  }
  return undefined;
}
