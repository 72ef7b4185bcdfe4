// The transport at its seam, where backpressure and the budget can be seen.
import { customBinding } from 'channel-factory';
import { basicHttpBinding, httpTransport } from 'channel-factory/http';
import { describe, expect, test, vi } from 'vitest';
import {
  bytesOf,
  connectBare,
  countedStream,
  head,
  lengthOf,
  listenBare,
  rawSocket,
  settledCount,
  signal,
  XML,
} from './support.js';

const PIECES = 1000;
const streamed = (options) => basicHttpBinding({ transferMode: 'streamed', ...options });
const answer = (exchange, body, done = () => {}) => exchange.reply({ body, contentType: 'text/xml' }, done);
const send = (binding, address, packet) =>
  new Promise((replied, failed) =>
    connectBare(binding, address).request({ contentType: 'text/xml', ...packet }, { replied, failed }),
  );

describe('streams', () => {
  test('a request and a reply each move no faster than their reader', async () => {
    const [up, down, arrived] = [countedStream(PIECES), countedStream(PIECES), signal()];
    const { address } = await listenBare(streamed(), {
      request: (packet, exchange) => arrived.resolve([packet, exchange]),
    });
    const reply = send(streamed(), address, { body: up });
    const [packet, exchange] = await arrived;
    expect(await settledCount(up)).toBeLessThan(PIECES / 2);
    expect(await lengthOf(packet.body)).toBe(PIECES * 65536);
    answer(exchange, down);
    const { body } = await reply;
    expect(await settledCount(down)).toBeLessThan(PIECES / 2);
    expect(await lengthOf(body)).toBe(PIECES * 65536);
  });

  test.each(['none', 'gzip', 'deflate'])(
    'a stream is echoed while it is still being sent, compression %s',
    async (compression) => {
      const binding = streamed({ compression });
      const { address } = await listenBare(binding, { request: ({ body }, exchange) => answer(exchange, body) });
      const heard = signal();
      async function* talk() {
        yield Buffer.from('ping');
        yield Buffer.from(await heard);
      }
      let echoed = '';
      for await (const piece of (await send(binding, address, { body: talk() })).body) {
        if ((echoed += Buffer.from(piece)) === 'ping') heard.resolve('pong');
      }
      expect(echoed).toBe('pingpong');
    },
  );

  test('a reader that stops ends the source at the other side', async () => {
    const [down, done] = [countedStream(PIECES), signal()];
    const { address } = await listenBare(streamed(), {
      request: (_, exchange) => answer(exchange, down, done.resolve),
    });
    await (await send(streamed(), address, { body: Buffer.from('x') })).body[Symbol.asyncIterator]().return();
    await Promise.all([down.ended, done]);
    expect(down.taken).toBeLessThan(PIECES);
  });

  test('a source that fails is never taken for a short stream', async () => {
    const arrived = signal();
    async function* failing(after) {
      yield Buffer.from('part');
      await after;
      throw new Error('disk failed');
    }
    const upload = await listenBare(streamed(), {
      request: ({ body }) => arrived.resolve({ read: lengthOf(body).catch((error) => error) }),
    });
    await expect(send(streamed(), upload.address, { body: failing(arrived) })).rejects.toThrow(/disk failed/);
    expect(await (await arrived).read).toMatchObject({ code: 'CONNECTION_LOST' });

    const started = signal();
    const download = await listenBare(streamed(), { request: (_, exchange) => answer(exchange, failing(started)) });
    const { body } = await send(streamed(), download.address, { body: Buffer.from('x') });
    started.resolve();
    await expect(lengthOf(body)).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
  });

  test.each(['none', 'gzip'])('maxStreamBytes counts the inflated bytes, compression %s', async (compression) => {
    const binding = streamed({ maxStreamBytes: 100_000, compression });
    const request = ({ body }, exchange) => lengthOf(body).catch((error) => exchange.refuse(error));
    const { address } = await listenBare(binding, { request });
    await expect(send(binding, address, { body: countedStream(PIECES) })).rejects.toThrow(/413.*maxStreamBytes/);
  });

  test('a stream that is never sent is ended', async () => {
    const { address, listener } = await listenBare(streamed(), {});
    await listener.close();
    const iterator = { next: vi.fn(), return: vi.fn(async () => ({ done: true })) };
    const body = { [Symbol.asyncIterator]: () => iterator };
    await expect(send(streamed({ compression: 'gzip' }), address, { body })).rejects.toMatchObject({
      code: 'ENDPOINT_NOT_FOUND',
    });
    await vi.waitFor(() => expect(iterator.return).toHaveBeenCalled());
  });
});

describe("the host's budget", () => {
  const patiently = { timeout: 20_000 };

  test('counts the bytes that have come, refuses what would overdraw it, and gets all back', async () => {
    const { address, buffers } = await listenBare(basicHttpBinding(), {}, { budget: 100_000 });
    const [small, large] = [await rawSocket(address), await rawSocket(address)];
    const start = head('POST /echo', { ...XML, 'content-length': 10_000_000 });
    small.socket.write(start + 'x'.repeat(1000));
    await vi.waitFor(() => expect(buffers.used).toBe(1000), patiently);
    large.socket.write(start + 'x'.repeat(200_000));
    expect(await large.until(/\r\n/)).toMatch(/^HTTP\/1.1 503/);
    small.socket.destroy();
    await vi.waitFor(() => expect(buffers.used).toBe(0), patiently);
  });

  test.each([
    ['a whole reply', () => new Uint8Array(40_000_000)],
    ['a stream', () => countedStream(PIECES)],
  ])('a caller that does not read %s is dropped', async (_, body) => {
    const done = signal();
    const request = (_, exchange) => answer(exchange, body(), done.resolve);
    const { address, buffers } = await listenBare(streamed({ sendTimeoutMs: 100 }), { request });
    (await rawSocket(address)).socket.pause().write(head('POST /echo', { ...XML, 'content-length': 0 }));
    await done;
    expect(buffers.used).toBe(0);
  });
});

test('method, path, status and headers travel both ways for an endpoint that serves subpaths', async () => {
  const binding = customBinding({ transport: httpTransport({ rawResponses: true }) });
  const request = ({ http, body }, exchange) => {
    const text = `${http.method} ${http.path} ${http.headers['x-in']} ${body.length}`;
    exchange.reply(
      { body: Buffer.from(text), contentType: 'text/plain', http: { status: 404, headers: { 'x-out': 'b' } } },
      () => {},
    );
  };
  const { address } = await listenBare(binding, { request }, { servesSubpaths: true });
  const http = { method: 'DELETE', path: '/A%2Fb?q=1', headers: { 'X-In': 'a' } };
  const reply = await send(binding, address.replace('echo', 'ECH%6F'), {
    body: new Uint8Array(0),
    contentType: undefined,
    http,
  });
  expect(reply).toMatchObject({ contentType: 'text/plain', http: { status: 404, headers: { 'x-out': 'b' } } });
  expect(String(await bytesOf(reply.body))).toBe('DELETE /A%2Fb?q=1 a 0');
});

test('a GET goes to the page, with the host that the caller named', async () => {
  const page = async ({ url }) => ({ body: Buffer.from(url), contentType: 'text/plain' });
  const raw = await rawSocket((await listenBare(basicHttpBinding(), { page })).address);
  raw.socket.write(head('GET /echo?wsdl', { host: 'public.example:8080' }));
  expect(await raw.until(/wsdl$/)).toMatch(/^HTTP\/1.1 200.*http:\/\/public.example:8080\/echo\?wsdl$/s);
});

test('an action with spaces, quotes and accents survives its header', async () => {
  const arrived = signal();
  const request = (packet, exchange) => exchange.reply(undefined, () => arrived.resolve(packet));
  const { address } = await listenBare(basicHttpBinding(), { request });
  expect(
    await send(basicHttpBinding(), address, { body: Buffer.from('x'), soapAction: 'urn:é "a"\r\n' }),
  ).toBeUndefined();
  expect(await arrived).toMatchObject({
    soapAction: 'urn:é "a"\r\n',
    http: { headers: { soapaction: '"urn:%c3%a9%20%22a%22%0d%0a"' } },
  });
});
