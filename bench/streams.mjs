// Streams 2 GiB each way on each binding, between two fresh processes, and reports their peak resident memory.
// After `npm run build`: node bench/streams.mjs [--mib 2048] [BINDING...]
import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { crc32 } from 'node:zlib';
import { basicHttpBinding, wsHttpBinding } from '../dist/http.js';
import { ChannelFactory, ServiceHost, operation, param, serviceContract, t } from '../dist/index.js';
import { netTcpBinding } from '../dist/tcp.js';
import { webSocketBinding } from '../dist/websocket.js';

const LIMIT_MB = 150;
const CHUNK_BYTES = 64 * 1024;
const streamed = { transferMode: 'streamed', sendTimeoutMs: 600_000 };
const bindings = {
  'http-text': ['http', () => basicHttpBinding(streamed)],
  'http-mtom': ['http', () => basicHttpBinding({ ...streamed, encoding: 'mtom' })],
  'http-binary': ['http', () => wsHttpBinding({ ...streamed, security: 'none', encoding: 'binary' })],
  tcp: ['net.tcp', () => netTcpBinding({ ...streamed, security: 'none' })],
  websocket: ['ws', () => webSocketBinding(streamed)],
};

const Files = serviceContract({
  name: 'IFiles',
  operations: {
    upload: operation({ params: [param('data', t.stream)], returns: t.string }),
    download: operation({ params: [param('mib', t.int), param('block', t.bytes)], returns: t.stream }),
  },
});

/** Gives a new buffer each time, as a file does. */
async function* repeat(block, mib) {
  for (let sent = 0; sent < mib * 2 ** 20; sent += block.length) yield Buffer.from(block);
}

async function digest(stream) {
  let [length, crc] = [0, 0];
  for await (const piece of stream) [length, crc] = [length + piece.length, crc32(piece, crc)];
  return `${length} bytes, CRC ${crc}`;
}

const peakMb = () => Math.round((process.resourceUsage().maxRSS * 1024) / 1e6);

const roles = {
  async host({ name }) {
    const [scheme, binding] = bindings[name];
    const host = new ServiceHost(Files, { upload: digest, download: (mib, block) => repeat(block, mib) });
    const endpoint = host.addEndpoint(binding(), `${scheme}://127.0.0.1:0/files`);
    await host.open();
    return endpoint.address;
  },
  async client({ name, address, mib, block, expected }) {
    const files = ChannelFactory.createChannel(Files, bindings[name][1](), address);
    async function speedOf(transfer) {
      const started = performance.now();
      const received = await transfer();
      if (received !== expected) throw new Error(`Expected ${expected}, but ${received} arrived.`);
      return Math.round((mib * 2 ** 20) / 1000 / (performance.now() - started));
    }
    const upload = await speedOf(() => files.upload(repeat(block, mib)));
    const download = await speedOf(async () => digest(await files.download(mib, block)));
    return { upload, download };
  },
  peak: peakMb,
};

function startProcess() {
  const child = fork(new URL(import.meta.url), { serialization: 'advanced' });
  child.on('exit', (code) => code && process.exit(code));
  async function ask(role, task) {
    child.send({ role, task });
    return (await once(child, 'message'))[0];
  }
  return { ask, stop: () => child.disconnect() };
}

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { mib: { type: 'string', default: '2048' } },
  });
  const [mib, block] = [Number(values.mib), randomBytes(CHUNK_BYTES)];
  const expected = await digest(repeat(block, mib));
  console.log(
    '| Binding | Upload, MB/s | Download, MB/s | Client peak, MB | Host peak, MB |\n| --- | --- | --- | --- | --- |',
  );
  for (const name of positionals.length > 0 ? positionals : Object.keys(bindings)) {
    const [host, client] = [startProcess(), startProcess()];
    const address = await host.ask('host', { name });
    const { upload, download } = await client.ask('client', { name, address, mib, block, expected });
    const peaks = [await client.ask('peak'), await host.ask('peak')];
    console.log(`| ${[name, upload, download, ...peaks].join(' | ')} |`);
    if (Math.max(...peaks) >= LIMIT_MB) process.exitCode = 1;
    client.stop();
    host.stop();
  }
  if (process.exitCode) console.error(`A process reached ${LIMIT_MB} MB.`);
}

if (process.send) {
  process.on('message', async ({ role, task }) => process.send(await roles[role](task)));
  process.on('disconnect', () => process.exit());
} else {
  await main();
}
