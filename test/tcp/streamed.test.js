import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ServiceModelError } from '../../src/errors.js';
import { FramingReader } from '../../transports/tcp/framing-reader.js';
import { FramingWriter } from '../../transports/tcp/framing-writer.js';
import { recording } from './recordings.js';
import {
  budgetOf,
  bytes,
  collect,
  connectorTo,
  dial,
  fault,
  request,
  sized,
  startHost,
  startRawHost,
  streamedPreamble,
} from './support.js';

const streamed = { transferMode: 'streamed' };
const BLOCK = Buffer.alloc(1 << 16, 7);
const noop = () => {};

function chunksOf(data) {
  const reader = new FramingReader();
  reader.allowEnvelopes({ bytes: Infinity });
  reader.feed(data);
  const chunks = [];
  for (let record; (record = reader.next(-1));) if (record.type === 'chunk') chunks.push(record.bytes);
  return chunks;
}

async function* streamOf(chunks) {
  yield* chunks;
}

/** A stream of up to a gigabyte that says how much was taken, and when it was ended. */
function tap() {
  const source = { blocks: 0 };
  source.ended = new Promise((resolve) => {
    source.body = (async function* () {
      try {
        while (source.blocks++ < 1 << 14) yield BLOCK;
      } finally {
        resolve();
      }
    })();
  });
  return source;
}

/** Waits until `count` has stopped growing. */
async function plateau(count) {
  let last;
  await vi.waitFor(() => expect(last).toBe((last = count())), { interval: 100, timeout: 20_000 });
  return last;
}

async function connected(settings = {}) {
  const host = await startHost({ ...streamed, ...settings });
  return {
    host,
    connector: connectorTo(host.address, { ...streamed, transferMode: settings.transferMode ?? 'streamed' }),
  };
}

describe.each([
  ['streamed', 'net-tcp-streamed'],
  ['streamedRequest', 'net-tcp-streamed-request'],
  ['streamedResponse', 'net-tcp-streamed-response'],
])('%s transfer, on one socket as recorded', (transferMode, name) => {
  const { address: via, client: sent, host: answered } = recording(`streamed/${name}`);
  const path = new URL(via).pathname;
  const requests = sent.filter(([type]) => type === 5);
  const replies = answered.filter(([type]) => type !== 0x0b);

  it("a host answers Microsoft's client as CoreWCF did", async () => {
    const host = await startHost({ address: `net.tcp://127.0.0.1:0${path}`, transferMode });
    const client = await dial(host.address);
    for (const [index, reply] of replies.entries()) {
      expect(await client.send(sent[0]).read(1)).toEqual(bytes('0b'));
      client.send(requests[index]);
      const { packet, exchange } = await host.accepted.next();
      expect(packet.body instanceof Uint8Array).toBe(transferMode === 'streamedResponse');
      expect(await collect(packet.body)).toEqual(bytes(...chunksOf(requests[index])));
      exchange.reply(reply[0] === 7 ? undefined : { body: streamOf(chunksOf(reply)) }, noop);
      expect(await client.read(reply.length)).toEqual(reply);
    }
  });

  it("a client writes what Microsoft's client wrote, and reads CoreWCF's answers", async () => {
    const { address, accept } = await startRawHost(path);
    const connector = connectorTo(address, { transferMode });
    let host;
    for (const [index, reply] of replies.entries()) {
      const answer = request(connector, streamOf(chunksOf(requests[index])));
      host ??= await accept();
      expect(await host.read(streamedPreamble(address).length)).toEqual(streamedPreamble(address));
      expect(await host.send('0b').read(requests[index].length)).toEqual(requests[index]);
      host.send(reply);
      const packet = await answer;
      expect(packet && (await collect(packet.body))).toEqual(reply[0] === 7 ? undefined : bytes(...chunksOf(reply)));
      await new Promise(setImmediate);
    }
  });
});

describe('streamed transfer', () => {
  it('echoes more than the sockets can hold, while it is still being sent', async () => {
    const { host, connector } = await connected({ maxMessageBytes: 1000 });
    const answer = request(connector, streamOf(Array(512).fill(BLOCK)));
    const { packet, exchange } = await host.accepted.next();
    exchange.reply(packet, noop);
    expect((await collect((await answer).body)).equals(Buffer.alloc(512 << 16, 7))).toBe(true);
  });

  it('takes from each source no faster than the other side reads, and ends both when the caller gives up', async () => {
    const { host, connector } = await connected();
    const [upload, download] = [tap(), tap()];
    const answer = request(connector, upload.body);
    const { exchange } = await host.accepted.next();
    const done = new Promise((resolve) => exchange.reply({ body: download.body }, resolve));
    const { body } = await answer;
    expect(await plateau(() => upload.blocks + download.blocks)).toBeLessThan(2048);
    await body[Symbol.asyncIterator]().return();
    await Promise.all([upload.ended, download.ended, done]);
    expect(host.budget.used).toBe(0);
  });

  it('reads past a request that was answered early, and keeps the socket', async () => {
    const host = await startHost(streamed);
    const client = (await dial(host.address)).send(streamedPreamble(host.address), 5, sized('start'));
    const { packet, exchange } = await host.accepted.next();
    exchange.reply({ body: Buffer.from('no') }, noop);
    client.send(sized(Buffer.alloc(8 << 20)), '0007', streamedPreamble(host.address));
    expect(await client.read(8)).toEqual(bytes('0b05', sized('no'), '00070b'));
    await expect(collect(packet.body)).rejects.toMatchObject({ code: 'INVALID_OPERATION' });
  });

  it('lets a one-way operation read its stream after it was accepted', async () => {
    const { host, connector } = await connected();
    const answer = request(connector, streamOf(Array(64).fill(BLOCK)));
    const { packet, exchange } = await host.accepted.next();
    exchange.reply(undefined, noop);
    expect([(await collect(packet.body)).length, await answer]).toEqual([64 << 16, undefined]);
  });

  it.each(['streamed', 'streamedResponse'])('reads a flood of one-byte chunks (%s)', async (transferMode) => {
    const host = await startHost({ transferMode });
    (await dial(host.address)).send(streamedPreamble(host.address), 5, '012a'.repeat(200_000), '0007');
    const { packet } = await host.accepted.next();
    expect((await collect(packet.body)).equals(Buffer.alloc(200_000, 0x2a))).toBe(true);
  });

  it.each([
    ['maxStreamBytes', { maxStreamBytes: 100_000 }, 'QUOTA_EXCEEDED'],
    ['maxMessageBytes', { transferMode: 'streamedResponse', maxMessageBytes: 100_000 }, 'QUOTA_EXCEEDED'],
    ['the budget', { transferMode: 'streamedResponse', buffers: budgetOf(100_000) }, 'SERVER_TOO_BUSY'],
  ])('refuses a request over %s', async (_name, settings, code) => {
    const acceptor = { request: ({ body }) => collect(body).catch(noop) };
    const { host, connector } = await connected({ ...settings, acceptor });
    const source = tap();
    await expect(request(connector, source.body)).rejects.toMatchObject({ code });
    await source.ended;
    expect(host.budget.used).toBe(0);
  });

  it('passes on a refusal', async () => {
    const host = await startHost(streamed);
    const client = (await dial(host.address)).send(streamedPreamble(host.address), 5, sized('x'), '0007');
    (await host.accepted.next()).exchange.refuse(new ServiceModelError('SERVER_TOO_BUSY', 'Full.'));
    expect(await client.read()).toEqual(bytes('0b', fault('ServerTooBusy')));
  });

  it('never passes off a stream whose source failed as complete', async () => {
    const { host, connector } = await connected();
    async function* failing(heard) {
      yield BLOCK;
      await heard;
      throw new Error('disk on fire');
    }
    const accepted = host.accepted.next();
    const failure = request(connector, failing(accepted)).catch((error) => error);
    await expect(collect((await accepted).packet.body)).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
    expect(await failure).toMatchObject({ code: 'ABORTED', cause: { message: 'disk on fire' } });

    const answer = request(connector, bytes(1));
    (await host.accepted.next()).exchange.reply({ body: failing(answer) }, noop);
    await expect(collect((await answer).body)).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
  });

  it.each(['streamed', 'streamedResponse'])('tells the host that a caller has cancelled (%s)', async (transferMode) => {
    const { host, connector } = await connected({ transferMode });
    const handler = { replied: vi.fn(), failed: vi.fn() };
    const cancel = connector.request({ body: bytes(1) }, handler);
    const { packet, exchange } = await host.accepted.next();
    await collect(packet.body);
    await new Promise((resolve) => ((exchange.onAbandoned = resolve), cancel()));
    await new Promise((resolve) => exchange.reply({ body: bytes(2) }, resolve));
    expect([handler.replied.mock.calls, handler.failed.mock.calls]).toEqual([[], []]);
  });

  it('tries a new socket when a pooled one fails its preamble', async () => {
    const { address, accept } = await startRawHost();
    const connector = connectorTo(address, streamed);
    const serve = async (host) => {
      await host.read(streamedPreamble(address).length);
      expect(await host.send('0b').read(5)).toEqual(bytes('0501ff0007'));
      return host.send(7);
    };
    const [, first] = await Promise.all([request(connector, bytes('ff')), accept().then(serve)]);
    const answer = request(connector, bytes('ff'));
    await first.read(1);
    first.socket.resetAndDestroy();
    await serve(await accept());
    expect(await answer).toBeUndefined();
  });

  it('keeps a reply for a slow reader after the host has closed its socket', async () => {
    const { address, accept } = await startRawHost();
    const answer = request(connectorTo(address, streamed), bytes(1));
    const host = await accept();
    await host.send('0b').read(streamedPreamble(address).length + 5);
    await new Promise((resolve) => host.socket.end(bytes(5, sized('all of it'), '0007'), resolve));
    const { body } = await answer;
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(String(await collect(body))).toBe('all of it');
  });
});

// Microsoft's client can hang on a reply whose frames come apart. The bytes are those of MC-NMF 2.2.4.3 and 2.2.3.9.
it('a small streamed reply leaves in one write, with its End, even from a source that reuses its buffer', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const flushTo = vi.spyOn(FramingWriter.prototype, 'flushTo');
  onTestFinished(() => (vi.useRealTimers(), flushTo.mockRestore()));
  const host = await startHost(streamed);
  const client = (await dial(host.address)).send(streamedPreamble(host.address), '0501aa0007');
  await client.read(1);
  const { packet, exchange } = await host.accepted.next();
  await collect(packet.body);
  async function* pieces(buffer = Buffer.alloc(1)) {
    for (const byte of [1, 2, 3]) yield await new Promise((resolve) => setImmediate(resolve, buffer.fill(byte)));
  }
  flushTo.mockClear();
  exchange.reply({ body: pieces() }, noop);
  expect(await client.read(9)).toEqual(bytes('050101010201030007'));
  expect(flushTo).toHaveBeenCalledTimes(1);
});
