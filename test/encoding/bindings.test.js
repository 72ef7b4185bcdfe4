import { PassThrough } from 'node:stream';
import {
  ChannelFactory,
  FaultError,
  ServiceHost,
  header,
  messageContract,
  operation,
  param,
  serviceContract,
  t,
} from 'channel-factory';
import { describe, expect, onTestFinished, test } from 'vitest';
import { bindingNamed } from '../captures/support/bindings.js';
import { anyAddressFor, collect, Files, files, pattern, piecesOf } from './files.js';

const Named = messageContract({ name: 'Named', headers: { name: header(t.string) }, body: { content: t.stream } });
const Pipes = serviceContract({
  name: 'IPipes',
  operations: {
    echo: operation({ params: [param('data', t.stream)], returns: t.stream }),
    rename: operation({ params: [param('file', Named)], returns: Named }),
  },
});

async function connect(name, contract, service, options) {
  const binding = bindingNamed(name, options);
  const host = new ServiceHost(contract, service, { onError() {} });
  const endpoint = host.addEndpoint(binding, anyAddressFor(name));
  await host.open();
  const factory = new ChannelFactory(contract, binding, endpoint.address);
  onTestFinished(() => factory.close().then(() => host.close()));
  return factory.createChannel();
}

const buffered = [
  'basic-http',
  'basic-http-mtom',
  'binary-http-gzip',
  'net-tcp',
  'net-tcp-deflate',
  'websocket-binary',
  'websocket-text-mtom',
];

test.each(buffered)('%s carries a stream whole, up to maxMessageBytes', async (name) => {
  const channel = await connect(name, Files, files, { maxMessageBytes: 8192 });
  expect(await channel.upload(piecesOf(pattern(1000), 100))).toBe(1000n);
  expect(await collect(await channel.download(1000))).toEqual(pattern(1000));
  await expect(channel.upload(piecesOf(pattern(9000)))).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED' });
});

describe.each(buffered.map((name) => `${name}-streamed`))('%s', (name) => {
  test('carries far more than maxMessageBytes, both ways and again', async () => {
    const channel = await connect(name, Files, files, { maxMessageBytes: 8192 });
    for (const length of [500_001, 0, 7]) {
      expect(await channel.upload(piecesOf(pattern(length), 70_000))).toBe(BigInt(length));
      expect((await collect(await channel.download(length))).equals(pattern(length))).toBe(true);
    }
  });

  test('carries headers beside a stream, and a handler may pass its stream on', async () => {
    const channel = await connect(name, Pipes, {
      echo: (data) => data,
      rename: (file) => ({ ...file, name: `${file.name}!` }),
    });
    const reply = await channel.rename({ name: 'a', content: piecesOf(pattern(5000), 1000) });
    expect([reply.name, await collect(reply.content)]).toEqual(['a!', pattern(5000)]);
  });

  test('gives a reply before its stream has any bytes, and closes the source when the caller stops', async () => {
    const source = new PassThrough();
    const isClosed = new Promise((resolve) => source.on('close', resolve));
    const channel = await connect(name, Files, { ...files, download: () => source });
    const stream = await channel.download(0);
    source.write('abc');
    for await (const piece of stream) {
      expect(Buffer.from(piece).toString()).toBe('abc');
      break;
    }
    // A WebSocket is shared, so it goes on to the end of the message.
    if (name.startsWith('websocket')) source.end();
    await isClosed;
  });

  test('a source that fails never looks complete to the reader', async () => {
    async function* download() {
      yield pattern(300);
      throw new Error('The disk is gone');
    }
    const channel = await connect(name, Files, { ...files, download });
    await expect(channel.download(0).then(collect)).rejects.toMatchObject({ name: 'ServiceModelError' });
  });

  test('a fault reaches a caller whose stream was not read', async () => {
    const upload = () => Promise.reject(new FaultError('No room'));
    const channel = await connect(name, Files, { ...files, upload });
    await expect(channel.upload(piecesOf(pattern(3_000_000), 60_000))).rejects.toMatchObject({ code: 'FAULT' });
    expect(await collect(await channel.download(3))).toEqual(pattern(3));
  });
});
