// The transport's seam with no runtime above it, and raw sockets to play its peer.
import { once } from 'node:events';
import { createConnection, createServer } from 'node:net';
import { tcpTransport } from 'channel-factory/tcp';
import { onTestFinished } from 'vitest';

export const BINARY = 'application/soap+msbin1';
export const BINARY_SESSION = 'application/soap+msbinsession1';

/** Joins bytes, given as numbers, hex strings or buffers. */
export const bytes = (...parts) =>
  Buffer.concat(
    parts.map((part) =>
      typeof part === 'number' ? Buffer.of(part) : typeof part === 'string' ? Buffer.from(part, 'hex') : part,
    ),
  );

export const varint = (n) => (n < 0x80 ? bytes(n) : bytes((n & 0x7f) | 0x80, varint(n >>> 7)));
export const sized = (data) => bytes(varint(Buffer.byteLength(data)), Buffer.from(data));
export const envelope = (data) => bytes(6, sized(data));
export const fault = (name) => bytes(8, sized(`http://schemas.microsoft.com/ws/2006/05/framing/faults/${name}`));
export const preamble = (via, { mode = 2, encoding = '0308', rest = '0c' } = {}) =>
  bytes('00010001', mode, 2, sized(via), encoding, rest);
export const streamedPreamble = (via) => preamble(via, { mode: 1, encoding: '0307' });

/** Things that happen, to be awaited in order. */
export class Inbox {
  items = [];
  #wake = [];

  put(item) {
    if (this.#wake.length > 0) this.#wake.shift()(item);
    else this.items.push(item);
  }

  async next() {
    return this.items.length > 0 ? this.items.shift() : new Promise((resolve) => this.#wake.push(resolve));
  }
}

export function budgetOf(limit) {
  return {
    used: 0,
    tryReserve(size) {
      if (this.used + size > limit) return false;
      this.used += size;
      return true;
    },
    tryOverdraw(size) {
      this.used += size;
      return true;
    },
    release(size) {
      this.used -= size;
    },
  };
}

function settingsOf(overrides) {
  const { transferMode = 'buffered' } = overrides;
  return {
    address: 'net.tcp://127.0.0.1:0/service',
    contentType: transferMode === 'buffered' ? BINARY_SESSION : BINARY,
    transferMode,
    compression: 'none',
    security: { mode: 'none', clientCredential: 'none' },
    options: {},
    maxMessageBytes: 16 << 20,
    maxStreamBytes: Infinity,
    openTimeoutMs: 60_000,
    sendTimeoutMs: 60_000,
    receiveTimeoutMs: 60_000,
    closeTimeoutMs: 60_000,
    ...overrides,
  };
}

/** Connection events that land in `inbox` as `'opened'`, a body, `'ended'` or `{ closed: error }`. */
const eventsInto = (inbox) => ({
  opened: () => inbox.put('opened'),
  received: ({ body }) => inbox.put(body),
  ended: () => inbox.put('ended'),
  closed: (error) => inbox.put({ closed: error }),
});

/** Listens. `accepted` gets `{ connection, peer, inbox }` for a session and `{ packet, exchange }` for a request. */
export async function startHost({ acceptor, ...overrides } = {}) {
  const settings = settingsOf({ maxConnections: 100, buffers: budgetOf(Infinity), ...overrides });
  const accepted = new Inbox();
  const listener = await tcpTransport({ transferMode: settings.transferMode }).listen(settings, {
    acceptsContentType: (contentType) => contentType === settings.contentType,
    request: (packet, exchange) => accepted.put({ packet, exchange }),
    connect(connection, peer) {
      const inbox = new Inbox();
      accepted.put({ connection, peer, inbox });
      return eventsInto(inbox);
    },
    ...acceptor,
  });
  onTestFinished(() => listener.close());
  return { listener, address: listener.address, accepted, budget: settings.buffers };
}

export function connectorTo(address, overrides = {}) {
  const settings = settingsOf({ address, ...overrides });
  const connector = tcpTransport({ transferMode: settings.transferMode }).createConnector(settings);
  onTestFinished(() => connector.dispose());
  return connector;
}

export function startSession(address, overrides) {
  const inbox = new Inbox();
  return { connection: connectorTo(address, overrides).connect(eventsInto(inbox)), inbox };
}

export const request = (connector, body) =>
  new Promise((replied, failed) => connector.request({ body }, { replied, failed }));

export async function collect(body) {
  if (body instanceof Uint8Array) return Buffer.from(body);
  const chunks = [];
  for await (const chunk of body) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** A socket that reads only when asked. */
class RawPeer {
  constructor(socket) {
    this.socket = socket.setNoDelay().on('error', () => {});
    onTestFinished(() => void socket.destroy());
  }

  send(...parts) {
    this.socket.write(bytes(...parts));
    return this;
  }

  /** The next `count` bytes, or fewer if the socket ends first. */
  async read(count = Infinity) {
    const chunks = [];
    for await (const chunk of this.socket.iterator({ destroyOnReturn: false })) {
      chunks.push(chunk.subarray(0, count));
      if (chunk.length > count) this.socket.unshift(chunk.subarray(count));
      if ((count -= chunk.length) <= 0) break;
    }
    return Buffer.concat(chunks);
  }
}

export async function dial(address, host = '127.0.0.1') {
  const socket = createConnection({ host, port: Number(new URL(address).port) });
  await once(socket, 'connect');
  return new RawPeer(socket);
}

/** A raw client whose preamble was acknowledged, with the host's end of its session. */
export async function dialSession(host) {
  const client = (await dial(host.address)).send(preamble(host.address));
  await client.read(1);
  return { client, ...(await host.accepted.next()) };
}

/** A server whose sockets the test plays by hand. */
export async function startRawHost(path = '/service') {
  const sockets = new Inbox();
  const server = createServer((socket) => sockets.put(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const address = `net.tcp://127.0.0.1:${server.address().port}${path}`;
  return { address, server, accept: async () => new RawPeer(await sockets.next()) };
}
