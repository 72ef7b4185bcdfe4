// A host with a heap of 256 MB and the default limits on sizes, while another caller is served on every transport.
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ChannelFactory, withOptions } from 'channel-factory';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { bytes, preamble, streamedPreamble, varint } from '../tcp/support.js';
import { failureOf } from '../support/styles.js';
import { Forged, Service, plainVariants, variants } from './service.js';
import { factoryOf, isExhaustive, startHostProcess, startProxy } from './support.js';

const MiB = 1024 * 1024;
const LARGEST = 16 * MiB - 2048;
const CROWD = isExhaustive ? 10 : 3;
const names = Object.keys(plainVariants);
const buffered = ['http', 'tcp', 'websocket'];

let addresses, stopHost, stopBystander;
beforeAll(async () => {
  ({ addresses } = await startHostProcess({}, (stop) => (stopHost = stop)));
});
afterAll(() => stopHost());

beforeEach(() => {
  let isOver = false;
  const calling = Promise.all(
    buffered.map(async (name) => {
      const factory = new ChannelFactory(Service, variants[name].binding(), addresses[name]);
      const channel = factory.createChannel();
      do await sleep(20, expect(await channel.echo(name)).toBe(name));
      while (!isOver);
      await channel.echo(name);
      factory.abort();
    }),
  );
  calling.catch(() => {});
  stopBystander = () => ((isOver = true), calling);
});
afterEach(() => stopBystander(), 120_000);

const channelTo = (name, options) =>
  factoryOf(Service, variants[name].binding(), addresses[name], options).createChannel();

/** Calls an operation with `content`, which is text or binary XML as the binding is, inside its parameter. */
function forge(name, operation, content) {
  const binding = variants[name].binding();
  const isText = binding.encoding.name === 'text';
  const [mark, end] = isText ? [Buffer.from('MARK'), bytes()] : [bytes('9904', Buffer.from('MARK')), bytes(1)];
  const createEncoder = (settings) => {
    const encoder = binding.encoding.createEncoder(settings);
    const encode = encoder.encode.bind(encoder);
    encoder.encode = (message) => {
      const packet = encode(message);
      const body = Buffer.from(packet.body);
      const at = body.indexOf(mark);
      return { ...packet, body: Buffer.concat([body.subarray(0, at), content, end, body.subarray(at + mark.length)]) };
    };
    return encoder;
  };
  const encoding = { ...binding.encoding, createEncoder };
  const channel = factoryOf(Forged, { ...binding, encoding }, addresses[name]).createChannel();
  return channel[operation]('MARK');
}

/** Everything that a host says on a socket, up to `ending` or its close. */
async function answerTo(address, opening, rest, ending) {
  const socket = connect(Number(new URL(address).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  let answer = '';
  socket.write(Buffer.concat([Buffer.from(opening), Buffer.from(rest)]));
  await new Promise((resolve) =>
    socket.on('close', resolve).on('data', (piece) => ending?.test((answer += piece.toString('latin1'))) && resolve()),
  );
  return answer;
}

const repeat = (piece, length) => Buffer.alloc(length - (length % piece.length), piece);
const post = (header) => `POST /f HTTP/1.1\r\nhost: a\r\ncontent-type: text/xml\r\n${header}\r\n\r\n`;
const UPGRADE =
  'GET /f HTTP/1.1\r\nhost: a\r\nconnection: upgrade\r\nupgrade: websocket\r\nsec-websocket-version: 13\r\n' +
  'sec-websocket-key: AAAAAAAAAAAAAAAAAAAAAA==\r\nsec-websocket-protocol: soap\r\n\r\n';
const ELEMENT = bytes('400161');
const arrayRecord = (type, count, data) => bytes(3, ELEMENT, 1, type, varint(count), data);

/** Each call must be served, or else refused with the name of a limit. Gives how many were served. */
async function countServed(calls) {
  const outcomes = await Promise.allSettled(calls);
  for (const { reason } of outcomes.filter(({ status }) => status === 'rejected')) {
    expect(reason.message).toMatch(/maxBufferedBytes|maxMessageBytes|max-old-space-size|ServerTooBusy/);
  }
  return outcomes.filter(({ status }) => status === 'fulfilled').length;
}

describe('refuses', () => {
  test.each([
    ['http', () => post('content-length: 99999999999'), '', /413 .*maxMessageBytes/],
    ['tcp', preamble, bytes('06ffffffff07'), /MaxMessageSizeExceededFault/],
    ['websocket', () => UPGRADE, bytes('82ff000000ffffffffff00000000'), /maxMessageBytes/],
  ])('%s: a huge declared length', async (name, opening, rest, refusal) => {
    expect(await answerTo(addresses[name], opening(addresses[name]), rest, refusal)).toMatch(refusal);
  });

  test.each([
    ['http', () => post('transfer-encoding: chunked'), `${'1\r\n \r\n'.repeat(50_000)}0\r\n\r\n`, /HTTP\/1.1 400/],
    ['tcp-streamed', streamedPreamble, bytes(5, repeat(bytes('0102'), 100_000), 0), /^\v$/],
    ['websocket', () => UPGRADE, bytes('02810000000020', repeat(bytes('00810000000020'), MiB)), /tiny pieces/],
  ])('%s: a flood of one-byte fragments', async (name, opening, rest, refusal) => {
    expect(await answerTo(addresses[name], opening(addresses[name]), rest, refusal)).toMatch(refusal);
  });

  test.each(names)('%s: deep nesting', async (name) => {
    const content = repeat(name.startsWith('http') ? Buffer.from('<a>') : ELEMENT, MiB);
    expect((await failureOf(forge(name, 'xml', content))).message).toMatch(/maxDepth/);
  });

  test.each(Object.keys(variants).filter((name) => name.includes('gzip')))('%s: a compression bomb', async (name) => {
    expect((await failureOf(channelTo(name).keep('x'.repeat(17 * MiB)))).message).toMatch(/maxMessageBytes/);
  });

  test.each(['tcp', 'websocket'])('%s: an inflated array count', async (name) => {
    const error = await failureOf(forge(name, 'flags', arrayRecord('b5', 2 ** 31 - 1, bytes('0101'))));
    expect(error.message).toMatch(/array|ends/i);
  });

  test('silent sockets, after openTimeoutMs', async () => {
    const { addresses } = await startHostProcess({ bindingOptions: { openTimeoutMs: 200 } });
    const sockets = buffered.flatMap((name) =>
      Array.from({ length: 100 }, () => connect(Number(new URL(addresses[name]).port), '127.0.0.1').resume()),
    );
    await Promise.all(sockets.map((socket) => once(socket, 'close')));
    expect(await factoryOf(Service, variants.tcp.binding(), addresses.tcp).createChannel().echo('a')).toBe('a');
  });
});

describe('survives', { timeout: 120_000 }, () => {
  // The one wide character makes V8 keep two bytes for each of the others.
  const largest = () => `€${'x'.repeat(LARGEST)}`;

  test('many of the largest messages at once, on every transport', async () => {
    const text = largest();
    const calls = Object.keys(variants).map((name) => channelTo(name).keep(text));
    expect(await countServed(calls)).toBeGreaterThan(1);
  });

  test('large one-way messages, which cannot be refused', async () => {
    const text = largest();
    const channels = Array.from({ length: CROWD }, () => channelTo('tcp-gzip'));
    const calls = channels.map((channel) => channel.post(text).then(() => channel.keep('x'.repeat(MiB))));
    expect(await countServed(calls)).toBeGreaterThan(0);
  });

  test('the largest headers', async () => {
    const headers = [{ name: 'h', namespace: 'urn:f', value: largest() }];
    const calls = Array.from({ length: CROWD }, () => withOptions(channelTo('tcp-gzip'), { headers }).keep('x'));
    expect(await countServed(calls)).toBeGreaterThan(0);
  });

  const multiplying = [
    ['empties', 'http', (size) => repeat(Buffer.from('<a/>'), size)],
    ['wides', 'http', (size) => repeat(Buffer.from('<a/>'), size)],
    ['lists', 'tcp', (size) => repeat(bytes(ELEMENT, 1), size)],
    ['strings', 'tcp', (size) => repeat(bytes(ELEMENT, '99026162'), size)],
    ['xml', 'tcp', (size) => bytes(ELEMENT, repeat(bytes(ELEMENT, 1), size), 1)],
    ['dates', 'tcp', (size) => arrayRecord('97', size / 8, repeat(bytes('0100000000000008'), size))],
    ['flags', 'tcp', (size) => arrayRecord('b5', size / 2, Buffer.alloc(size / 2, 1))],
  ].filter(([operation]) => isExhaustive || ['wides', 'dates', 'flags'].includes(operation));

  test.each(multiplying)(
    'the largest messages of %s, which multiply when they are read',
    async (operation, name, contentOf) => {
      // The largest may all be refused, but a host that refuses everything has not survived.
      const served = () => countServed([forge(name, operation, contentOf(16 * 1024))]);
      const content = contentOf(LARGEST);
      await countServed(Array.from({ length: isExhaustive ? 3 : 1 }, () => forge(name, operation, content)));
      await expect.poll(served, { timeout: 20_000 }).toBe(1);
    },
  );

  test('messages that each fit are not refused for one another while they are read in slices', async () => {
    const content = repeat(bytes(ELEMENT, 1), 2.5 * MiB);
    expect(await countServed(Array.from({ length: 4 }, () => forge('tcp', 'lists', content)))).toBe(4);
  });

  test('many small messages that multiply when they are read', async () => {
    const content = repeat(Buffer.from('<a/>'), 12_000);
    expect(
      await countServed(Array.from({ length: isExhaustive ? 100 : 12 }, () => forge('http', 'wides', content))),
    ).toBeGreaterThan(0);
  });

  test('readers that ask for more than the budget and stop', async () => {
    const stalled = await Promise.all(
      ['tcp', 'websocket'].map(async (name) => {
        const proxy = await startProxy(addresses[name]);
        proxy.faults.push({ direction: 'down', after: 1000, how: 'stall' });
        const channel = withOptions(channelTo(name, { via: proxy.via }), { timeoutMs: 1000 });
        return Promise.all(Array.from({ length: isExhaustive ? 500 : 10 }, () => failureOf(channel.download(8 * MiB))));
      }),
    );
    expect(stalled.flat().filter(({ code }) => !['TIMEOUT', 'CONNECTION_LOST'].includes(code))).toEqual([]);
  });
});
