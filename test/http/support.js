import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { ChannelFactory, ServiceHost, operation, param, serviceContract, t } from 'channel-factory';
import { onTestFinished } from 'vitest';

export const Echo = serviceContract({
  name: 'IEcho',
  operations: {
    echo: operation({ name: 'Echo', params: [param('text', t.string)], returns: t.string }),
    notify: operation({ name: 'Notify', params: [param('text', t.string)], oneWay: true }),
  },
});

export const envelope = (body) =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`;
export const echoRequest = (text) => envelope(`<Echo xmlns="http://tempuri.org/"><text>${text}</text></Echo>`);
export const echoReply = (text) =>
  envelope(`<EchoResponse xmlns="http://tempuri.org/"><EchoResult>${text}</EchoResult></EchoResponse>`);
export const XML = { 'content-type': 'text/xml; charset=utf-8' };
export const SOAP = { ...XML, soapaction: '"http://tempuri.org/IEcho/Echo"' };

/** Hosts Echo until the test ends. */
export async function serve(binding, { at = 'http://127.0.0.1:0/echo', service, endpoint, ...options } = {}) {
  const handlers = { echo: (text) => text, notify() {}, ...service };
  const host = new ServiceHost(Echo, handlers, { onWarning() {}, ...options });
  const added = host.addEndpoint(binding, at, endpoint);
  onTestFinished(() => host.abort());
  await host.open();
  return { host, address: added.address };
}

/** A channel to Echo that lasts until the test ends. */
export function channelTo(binding, address, options) {
  const factory = new ChannelFactory(Echo, binding, address, options);
  onTestFinished(() => factory.abort());
  return factory.createChannel();
}

/** Makes a server listen until the test ends, and gives its origin. */
export async function listening(server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

/** Somebody else's HTTP server. `answer` gets each request with its `body`, and `requests` keeps them. */
export async function foreignServer(answer) {
  const requests = [];
  const server = createServer(async (request, response) => {
    request.body = await bytesOf(request);
    requests.push(request);
    answer(request, response);
  });
  return { server, requests, address: `${await listening(server)}/echo` };
}

/** A bare socket to an address, with what it has received as text. */
export async function rawSocket(address) {
  const socket = connect(new URL(address).port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => socket.destroy());
  await once(socket, 'connect');
  const raw = {
    socket,
    text: '',
    closed: new Promise((resolve) => socket.on('close', resolve)),
    async until(pattern) {
      while (!pattern.test(raw.text)) await once(socket, 'data');
      return raw.text;
    },
  };
  socket.on('data', (bytes) => (raw.text += bytes.toString('latin1')));
  return raw;
}

/** The head of a request. */
export function head(line, headers) {
  const lines = Object.entries({ host: 'localhost', ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${line} HTTP/1.1\r\n${lines.join('')}\r\n`;
}

export async function bytesOf(body) {
  if (ArrayBuffer.isView(body)) return Buffer.from(body);
  const pieces = [];
  for await (const piece of body) pieces.push(piece);
  return Buffer.concat(pieces);
}

/** A promise with its `resolve`. */
export function signal() {
  let resolve;
  return Object.assign(new Promise((settle) => (resolve = settle)), { resolve });
}

/** What the runtime would give a transport for this binding, with a budget whose use can be seen. */
export function settingsOf(binding, address, { budget = Infinity, ...rest } = {}) {
  const buffers = {
    used: 0,
    tryReserve: (bytes) => buffers.used + bytes <= budget && (buffers.used += bytes) >= 0,
    tryOverdraw: (bytes) => (buffers.used += bytes) >= 0,
    release: (bytes) => void (buffers.used -= bytes),
  };
  return {
    ...binding,
    address,
    contentType: 'text/xml',
    options: {},
    maxConnections: 100,
    buffers,
    servesSubpaths: false,
    ...rest,
  };
}

/** Serves an acceptor on a binding's bare transport until the test ends. */
export async function listenBare(binding, acceptor, extra) {
  const settings = settingsOf(binding, 'http://127.0.0.1:0/echo', extra);
  const listener = await binding.transport.listen(settings, {
    acceptsContentType: () => true,
    page: async () => undefined,
    ...acceptor,
  });
  onTestFinished(() => listener.close());
  return { listener, address: listener.address, buffers: settings.buffers };
}

/** A binding's bare connector, which lasts until the test ends. */
export function connectBare(binding, address, extra) {
  const connector = binding.transport.createConnector(settingsOf(binding, address, extra));
  onTestFinished(() => connector.dispose());
  return connector;
}

/** A stream of at most `count` pieces of 64 KiB that counts what was taken from it and tells when it was ended. */
export function countedStream(count) {
  const piece = new Uint8Array(65536).map((_, index) => (index * index) >> 3);
  const stream = (async function* () {
    try {
      for (; stream.taken < count; stream.taken++) yield piece;
    } finally {
      stream.ended.resolve();
    }
  })();
  return Object.assign(stream, { taken: 0, ended: signal() });
}

/** Waits until nobody takes from a counted stream any more, and gives its count. */
export async function settledCount(stream) {
  for (let before = -1; before !== stream.taken || before === 0;) {
    before = stream.taken;
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  return stream.taken;
}

export async function lengthOf(stream) {
  let length = 0;
  for await (const piece of stream) length += piece.length;
  return length;
}
