// The transport at its seam, against the ws package's own client and server, and against bare frames.
import { once } from 'node:events';
import { ServiceModelError } from 'channel-factory';
import { webSocketBinding } from 'channel-factory/websocket';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { FrameScanner } from '../../transports/websocket/frame-scanner.js';
import { bytesOf, countedStream, lengthOf, settledCount, signal } from '../http/support.js';
import { frame, ourClient, ourHost, rawWebSocket, theirClient, theirHost } from './support.js';

const PIECES = 1000;
const streamed = (options) => webSocketBinding({ transferMode: 'streamed', ...options });
const textOf = async (body) => String(await bytesOf(await body));

test.each(['buffered', 'streamed'])('a %s host reads text, fragments and pings between them', async (transferMode) => {
  const { address, first } = await ourHost(webSocketBinding({ transferMode }));
  const socket = await theirClient(address);
  socket.send('text');
  socket.send(Buffer.from('one '), { fin: false });
  socket.ping('there?');
  socket.send(Buffer.from('two'), { fin: false });
  socket.send(Buffer.alloc(0));
  expect(String((await once(socket, 'pong'))[0])).toBe('there?');
  const host = await first;
  expect([await textOf(host.next()), await textOf(host.next())]).toEqual(['text', 'one two']);
});

test('a client sends binary messages in order, streams among them, and leaves their bytes alone', async () => {
  const { address, sockets } = await theirHost();
  const heard = [];
  sockets.on('connection', (socket) => socket.on('message', (data, isBinary) => heard.push([data.length, isBinary])));
  const { connection, closed } = ourClient(streamed(), address);
  const body = Buffer.from('abc');
  for (const each of [body, countedStream(3), body]) connection.send({ body: each });
  connection.close();
  expect(await closed).toBeUndefined();
  expect(heard).toEqual([
    [3, true],
    [3 * 65536, true],
    [3, true],
  ]);
  expect(String(body)).toBe('abc');
});

describe('closing', () => {
  test("replies may follow the peer's Close", async () => {
    const { address, first } = await ourHost(webSocketBinding());
    const client = ourClient(webSocketBinding(), address);
    client.connection.close();
    const host = await first;
    await host.ended;
    host.connection.send({ body: Buffer.from('late') });
    host.connection.close();
    expect(await textOf(client.next())).toBe('late');
    expect(await Promise.all([client.closed, host.closed])).toEqual([undefined, undefined]);
  });

  test('a peer that never answers the Close is given up', async () => {
    const { address } = await ourHost(webSocketBinding());
    const client = ourClient(webSocketBinding({ closeTimeoutMs: 100 }), address);
    client.connection.close();
    expect(await client.closed).toMatchObject({ code: 'TIMEOUT' });
  });

  test("a host's reason reaches the client", async () => {
    const { address, first } = await ourHost(webSocketBinding());
    const client = ourClient(webSocketBinding(), address);
    const host = await first;
    host.connection.abort(new ServiceModelError('SECURITY_FAILED', `Wer sind Sie überhaupt? ${'x'.repeat(200)}`));
    expect(await client.closed).toMatchObject({
      code: 'SECURITY_FAILED',
      message: expect.stringContaining('Wer sind'),
    });
    expect(await host.closed).toBeUndefined();
  });

  test('a socket that just ends is a lost connection, also for the stream on it', async () => {
    const { address, first } = await ourHost(streamed());
    const raw = await rawWebSocket(address);
    raw.socket.end(frame(0x02, 'part'));
    const host = await first;
    await expect(textOf(host.next())).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
    expect(await host.closed).toMatchObject({ code: 'CONNECTION_LOST' });
  });
});

describe('bad input', () => {
  test.each([
    ['a huge declared length', 'buffered', frame(0x82, '', 2 ** 40), 1009, 'QUOTA_EXCEEDED'],
    ['a huge fragment', 'streamed', frame(0x02, '', 2 ** 40), 1009, 'QUOTA_EXCEEDED'],
    [
      'a flood of empty fragments',
      'buffered',
      Buffer.concat([frame(0x02), ...Array(20_000).fill(frame(0x00))]),
      1009,
      'QUOTA_EXCEEDED',
    ],
    ['no mask', 'buffered', Buffer.of(0x82, 0x00), 1002, 'PROTOCOL_ERROR'],
    ['a reserved bit', 'streamed', frame(0xc2, 'x'), 1002, 'PROTOCOL_ERROR'],
    ['a continuation of nothing', 'streamed', frame(0x80, 'x'), 1002, 'PROTOCOL_ERROR'],
    [
      'a message inside a message',
      'streamed',
      Buffer.concat([frame(0x02, 'x'), frame(0x82, 'y')]),
      1002,
      'PROTOCOL_ERROR',
    ],
    ['more than the budget', 'buffered', frame(0x82, 'x'.repeat(400_000), 500_000), 1011, 'SERVER_TOO_BUSY'],
  ])('%s ends a %s connection', async (_, transferMode, bytes, closeCode, code) => {
    const { address, first, buffers } = await ourHost(webSocketBinding({ transferMode }), { budget: 300_000 });
    const raw = await rawWebSocket(address);
    raw.socket.write(bytes);
    expect(await raw.closeCode()).toBe(closeCode);
    expect(await (await first).closed).toMatchObject({ code });
    expect(buffers.used).toBe(0);
  });

  test('a message that stalls ends its connection', async () => {
    const { address, first } = await ourHost(webSocketBinding({ sendTimeoutMs: 100 }));
    (await rawWebSocket(address)).socket.write(frame(0x82, 'x', 10));
    expect(await (await first).closed).toMatchObject({ code: 'TIMEOUT' });
  });

  test.each([
    [{ sendTimeoutMs: 100 }, Infinity, 'TIMEOUT'],
    [{}, 1000, 'SERVER_TOO_BUSY'],
  ])('a client that does not read is dropped, with %j and a budget of %d', async (options, budget, code) => {
    const { address, first, buffers } = await ourHost(webSocketBinding(options), { budget });
    (await rawWebSocket(address)).socket.pause();
    const [host, sent] = [await first, vi.fn()];
    host.connection.send({ body: new Uint8Array(40_000_000) }, sent);
    expect(await host.closed).toMatchObject({ code });
    expect([sent.mock.calls.length, buffers.used]).toEqual([0, 0]);
  });

  test('a message that is too large for the host names the option at the client', async () => {
    const { address } = await ourHost(webSocketBinding({ maxMessageBytes: 1000 }));
    const client = ourClient(webSocketBinding(), address);
    client.connection.send({ body: new Uint8Array(3_000_000) });
    expect(await client.closed).toMatchObject({
      code: 'QUOTA_EXCEEDED',
      message: expect.stringContaining('maxMessageBytes'),
    });
  });
});

describe('streams', () => {
  test('one larger than maxMessageBytes moves no faster than its reader, both ways', async () => {
    const { address, first } = await ourHost(streamed());
    const client = ourClient(streamed(), address);
    const host = await first;
    for (const [from, to] of [
      [client, host],
      [host, client],
    ]) {
      const [stream, sent] = [countedStream(PIECES), signal()];
      from.connection.send({ body: stream }, sent.resolve);
      const body = await to.next();
      expect(await settledCount(stream)).toBeLessThan(PIECES / 2);
      expect(await lengthOf(body)).toBe(PIECES * 65536);
      await sent;
    }
  });

  test('one that passes maxStreamBytes fails alone', async () => {
    const { address, first } = await ourHost(streamed({ maxStreamBytes: 100_000 }));
    const { connection } = ourClient(streamed(), address);
    connection.send({ body: countedStream(50) });
    connection.send({ body: Buffer.from('next') });
    const host = await first;
    await expect(lengthOf(await host.next())).rejects.toThrow(/maxStreamBytes/);
    expect(await textOf(host.next())).toBe('next');
  });

  test('the source is ended when the peer goes', async () => {
    const { address, first } = await ourHost(streamed());
    const stream = countedStream(PIECES);
    ourClient(streamed(), address).connection.send({ body: stream });
    const host = await first;
    await host.next();
    host.connection.abort();
    await stream.ended;
    expect(stream.taken).toBeLessThan(PIECES);
  });

  test('fragments are found however the bytes are split', () => {
    const messages = fc.array(fc.array(fc.constantFrom(0, 1, 125, 126, 300, 65536), { minLength: 1, maxLength: 3 }), {
      maxLength: 3,
    });
    const property = fc.property(messages, fc.integer({ min: 1, max: 20 }), (lengths, step) => {
      const fragments = lengths.flatMap((each) =>
        each.map((length, at) => ({ length, isFirst: at === 0, isLast: at === each.length - 1 })),
      );
      const framed = (first) =>
        Buffer.concat(fragments.flatMap((it) => [frame(first(it), Buffer.alloc(it.length, 0x82)), frame(0x89)]));
      const bytes = framed(({ isFirst, isLast }) => (isFirst ? 2 : 0) | (isLast ? 0x80 : 0));
      const scanner = new FrameScanner(true);
      for (let at = 0; at < bytes.length; at += step) scanner.scan(bytes.subarray(at, at + step));
      expect([scanner.finals, scanner.isPartway]).toEqual([fragments.map(({ isLast }) => isLast), false]);
      expect(bytes.equals(framed(() => 0x82))).toBe(true);
    });
    fc.assert(property, { seed: 6455, numRuns: 40 });
  });
});
