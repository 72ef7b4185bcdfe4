import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { connectBare, head, listenBare, listening, rawSocket, signal } from '../http/support.js';

/** The key of RFC 6455's own example. */
export const HANDSHAKE = {
  connection: 'Upgrade',
  upgrade: 'websocket',
  'sec-websocket-key': 'dGhlIHNhbXBsZSBub25jZQ==',
  'sec-websocket-version': 13,
  'sec-websocket-protocol': 'soap',
};

/** Connection events as promises, and `next()` for the body of each packet. */
function observer() {
  const bodies = [signal()];
  let taken = 0;
  const seen = { opened: signal(), ended: signal(), closed: signal(), next: () => bodies[taken++] };
  const received = ({ body }) => bodies[bodies.push(signal()) - 2].resolve(body);
  return [seen, { opened: seen.opened.resolve, received, ended: seen.ended.resolve, closed: seen.closed.resolve }];
}

/** Our bare host. `first` gives its first connection. */
export async function ourHost(binding, extra) {
  const first = signal();
  const connect = (connection) => {
    const [seen, events] = observer();
    first.resolve({ connection, ...seen });
    return events;
  };
  return { first, ...(await listenBare(binding, { connect }, extra)) };
}

/** A connection of our bare client. */
export function ourClient(binding, address) {
  const [seen, events] = observer();
  return { connection: connectBare(binding, address).connect(events), ...seen };
}

/** An open client of the ws package. */
export async function theirClient(address) {
  const socket = new WebSocket(address, 'soap').on('error', () => {});
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  return socket;
}

/** A server of the ws package. */
export async function theirHost(options) {
  const server = createServer();
  const sockets = new WebSocketServer({ server, ...options });
  return { sockets, first: once(sockets, 'connection'), address: await listening(server) };
}

/** A bare socket on which the handshake is done. */
export async function rawWebSocket(address) {
  const raw = await rawSocket(address);
  raw.socket.write(head('GET /echo', HANDSHAKE));
  await raw.until(/\r\n\r\n/);
  raw.text = '';
  raw.closeCode = async () => Buffer.from(await raw.until(/^\x88.../s), 'latin1').readUInt16BE(2);
  return raw;
}

/** A client's frame, whose mask is zero. */
export function frame(first, payload = '', length = payload.length) {
  const size = Buffer.alloc(length < 126 ? 0 : length < 65536 ? 2 : 8);
  if (size.length === 2) size.writeUInt16BE(length);
  if (size.length === 8) size.writeUIntBE(length, 2, 6);
  const second = 0x80 | { 0: length, 2: 126, 8: 127 }[size.length];
  return Buffer.concat([Buffer.of(first, second), size, Buffer.alloc(4), Buffer.from(payload)]);
}
