// What a megabyte costs in messages of three sizes: npm run build && node bench/scaling.mjs [CASE...]
// Each row is from a process of its own, which is both client and host of an echo on loopback. It gets Node's flags.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createConnection, createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { GCProfiler } from 'node:v8';
import { basicHttpBinding } from '../dist/http.js';
import { ChannelFactory, RequestChannel, ServiceHost, operation, param, serviceContract } from '../dist/index.js';
import { netTcpBinding } from '../dist/tcp.js';
import { HOST } from './lib/data.mjs';
import { CASES, namespace } from './lib/shapes.mjs';

const MEGABYTES = [0.1, 1, 10];
const [WARM_ROUNDS, ROUNDS] = [2, 7];
/** Work that is quadratic costs ten times as much for each megabyte at each step. Fresh memory alone can double it. */
const MAX_GROWTH = 4;

const maxMessageBytes = 2 ** 26;
const sizeOf = (value) => (value.rows ?? value).length ?? value.size;

/** Each gives a function that echoes a value, and gives the number of items that made the trip. */
const WAYS = {
  'net.tcp': (shape) => ours(shape, 'net.tcp', netTcpBinding({ security: 'none', maxMessageBytes })),
  basicHttp: (shape) => ours(shape, 'http', basicHttpBinding({ maxMessageBytes })),
  floor,
};

/** How the floor sends the cases that need no contract. */
const json = { encode: (value) => Buffer.from(JSON.stringify(value)), decode: (bytes) => JSON.parse(bytes.toString()) };
const FLOORS = {
  bytes: { encode: (bytes) => bytes, decode: (bytes) => bytes },
  string: { encode: (text) => Buffer.from(text), decode: (bytes) => bytes.toString() },
  orders: json,
};

async function ours(name, scheme, binding) {
  const { type, isXml } = CASES[name];
  const echo = operation({ action: 'echo', params: [param('value', type)], returns: type });
  const Echo = serviceContract({ name: 'Echo', namespace, operations: { echo } });
  let received;
  const host = new ServiceHost(Echo, { echo: (value) => ((received = sizeOf(value)), value) });
  const endpoint = host.addEndpoint(binding, `${scheme}://${HOST}:0/scaling`);
  await host.open();
  const channel = ChannelFactory.createChannel(isXml ? RequestChannel : Echo, binding, endpoint.address);
  if (!isXml) return async (value) => sizeOf(await channel.echo(value));
  return async (body) => (await channel.request({ action: 'echo', body }), received);
}

/** A bare socket, with a length before each message. One message is under way at a time. */
async function floor(name) {
  const { encode, decode } = FLOORS[name];
  function link(socket, onValue) {
    let [pieces, length] = [[], 0];
    socket.on('data', (piece) => {
      pieces.push(piece);
      length += piece.length;
      if (length < 4 || length - 4 < Buffer.concat(pieces, 4).readUInt32BE()) return;
      const whole = Buffer.concat(pieces);
      [pieces, length] = [[], 0];
      onValue(decode(whole.subarray(4)));
    });
    return (value) => {
      const [head, bytes] = [Buffer.alloc(4), encode(value)];
      head.writeUInt32BE(bytes.length);
      socket.cork();
      for (const part of [head, bytes]) socket.write(part);
      socket.uncork();
    };
  }
  const server = createServer({ noDelay: true }, (socket) => {
    const send = link(socket, (value) => send(value));
  });
  await once(server.listen(0, HOST), 'listening');
  let answered;
  const socket = createConnection({ host: HOST, port: server.address().port, noDelay: true });
  const send = link(socket, (value) => answered(sizeOf(value)));
  return (value) => new Promise((resolve) => ((answered = resolve), send(value)));
}

/** The sizes take turns, and each turn moves as many bytes as the largest message. */
async function measure(name, way) {
  const { bytes, make } = CASES[name];
  const echo = await WAYS[way](name);
  const turnMb = MEGABYTES.at(-1);
  const sizes = MEGABYTES.map((size) => {
    const count = Math.round((size * 1e6) / bytes);
    return { calls: turnMb / size, count, value: make(count), all: [], rest: [] };
  });
  for (let round = -WARM_ROUNDS; round < ROUNDS; round++) {
    for (const { calls, count, value, all, rest } of sizes) {
      const collector = new GCProfiler();
      collector.start();
      const start = performance.now();
      for (let call = 0; call < calls; call++) {
        if ((await echo(value)) !== count) throw new Error(`${name} lost items on ${way}.`);
      }
      const ms = performance.now() - start;
      const pausedMs = collector.stop().statistics.reduce((sum, { cost }) => sum + cost / 1000, 0);
      if (round < 0) continue;
      all.push(ms / turnMb);
      rest.push((ms - pausedMs) / turnMb);
    }
  }
  const median = (costs) => costs.sort((a, b) => a - b)[ROUNDS >> 1];
  return sizes.map(({ all, rest }) => ({ all: median(all), rest: median(rest) }));
}

function report(names) {
  const columns = ['Message', 'Way', ...MEGABYTES.map((size) => `${size} MB`), 'Growth'];
  const row = (cells) => console.log(`| ${cells.join(' | ')} |`);
  const cell = (all, rest) => `${all.toFixed(all < 10 ? 1 : 0)} (${rest.toFixed(all < 10 ? 1 : 0)})`;
  console.log("Milliseconds of an echo for each MB, and in brackets the same without the collector's pauses.\n");
  row(columns);
  row(columns.map(() => '---'));
  for (const name of names) {
    for (const way of Object.keys(WAYS).filter((each) => each !== 'floor' || name in FLOORS)) {
      const args = [...process.execArgv, fileURLToPath(import.meta.url), '--measure', name, way];
      const results = JSON.parse(execFileSync(process.execPath, args));
      const [first, last] = [results[0], results.at(-1)];
      const growth = cell(last.all / first.all, last.rest / first.rest);
      row([name, way, ...results.map(({ all, rest }) => cell(all, rest)), growth]);
      if (way === 'floor' || last.rest <= results.at(-2).rest * MAX_GROWTH) continue;
      console.error(`${name} on ${way} costs more than ${MAX_GROWTH} times as much per MB at the largest size.`);
      process.exitCode = 1;
    }
  }
}

const args = process.argv.slice(2);
const unknown = args.find((name) => !Object.hasOwn(CASES, name));
if (args[0] === '--measure')
  process.stdout.write(JSON.stringify(await measure(args[1], args[2])), () => process.exit());
else if (unknown) throw new Error(`There is no case "${unknown}". The cases are: ${Object.keys(CASES).join(', ')}.`);
else report(args.length > 0 ? args : Object.keys(CASES));
