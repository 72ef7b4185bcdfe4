import { randomBytes } from 'node:crypto';
import { deflateRawSync, gzipSync } from 'node:zlib';
import { ChannelFactory, ServiceHost, operation, param, serviceContract, t } from 'channel-factory';
import { netTcpBinding } from 'channel-factory/tcp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createEncoder, decodePacket } from '../../src/channel/packets.js';
import { createMessage } from '../../src/message/message.js';

const Store = serviceContract({
  name: 'IStore',
  operations: { put: operation({ params: [param('bytes', t.bytes)], returns: t.int }) },
});
const { request } = Store.description.operations[0];
const MIB = 2 ** 20;
const noise = new Uint8Array(randomBytes(300_000));

const budgetOf = (limit) => ({
  held: 0,
  tryReserve(bytes) {
    return this.held + bytes <= limit && (this.held += bytes) >= 0;
  },
  release(bytes) {
    this.held -= bytes;
  },
});

describe.each([
  ['deflate', deflateRawSync],
  ['gzip', gzipSync],
])('a large %s packet', (compression, compress) => {
  const binding = netTcpBinding({ security: 'none', compression, maxMessageBytes: MIB });
  const packetOf = (bytes) =>
    createEncoder(binding, Store.description, 'client').encode(
      createMessage(request.action, { kind: 'values', description: request, values: [bytes] }, []),
    );
  const decode = (packet, budget) =>
    decodePacket(createEncoder(binding, Store.description, 'host'), packet, MIB, budget);

  test('is expanded later on a host, which pays for it meanwhile', async () => {
    const [packet, budget] = [packetOf(noise), budgetOf(400_000)];
    const decoding = decode(packet, budget);
    expect(budget.held).toBe(packet.body.length);
    expect(Buffer.compare((await decoding).readValues(request)[0], noise)).toBe(0);
    expect(budget.held).toBe(0);
  });

  test('is expanded at once on a client, which may be blocking', () => {
    expect(decode(packetOf(noise)).action).toBe(request.action);
  });

  test.each([
    ['expands past the limit', () => compress(Buffer.concat([noise, Buffer.alloc(MIB)])), 2 * MIB, 'maxMessageBytes'],
    ['expands past the budget', () => compress(Buffer.concat([noise, Buffer.alloc(MIB)])), MIB / 2, 'maxBufferedBytes'],
    ['is not compressed data', () => Buffer.alloc(300_000, 255), MIB, `not valid ${compression}`],
  ])('is refused if it %s', async (_, bodyOf, limit, words) => {
    const budget = budgetOf(limit);
    await expect(decode({ body: bodyOf() }, budget)).rejects.toThrow(words);
    expect(budget.held).toBe(0);
  });

  test('is not overtaken by the small ones behind it', async () => {
    const sizes = [];
    const host = new ServiceHost(Store, { put: (bytes) => sizes.push(bytes.length) });
    const endpoint = host.addEndpoint(binding, 'net.tcp://127.0.0.1:0/store');
    onTestFinished(() => host.close());
    await host.open();
    const factory = new ChannelFactory(Store, binding, endpoint.address);
    onTestFinished(() => factory.close());
    const channel = factory.createChannel();
    await Promise.all([noise, noise.subarray(0, 1), noise, noise.subarray(0, 2)].map((bytes) => channel.put(bytes)));
    expect(sizes).toEqual([300_000, 1, 300_000, 2]);
  });
});
