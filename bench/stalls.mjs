// Sends a fresh host each of the costliest requests of 16 MiB, and reports the longest stretch of CPU time for which its
// event loop had no turn. It fails above 500 ms, as some hosts that write or forward do (docs/limits.md).
// After `npm run build`: node bench/stalls.mjs [PATTERN]
// The pattern is a regular expression, for a row's encoding, request and host: 'protobuf.*objects', or 'echoes$'.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { basicHttpBinding, wsHttpBinding } from '../dist/http.js';
import { operation, param, serviceContract, ServiceHost } from '../dist/index.js';
import { logCalls } from '../dist/interceptors.js';
import { protoBehavior } from '../dist/protobuf.js';
import { webHttpBinding } from '../dist/rest.js';
import { Router, routingService } from '../dist/routing.js';
import { largeProtobufAndJson } from './lib/large-protobuf-and-json.mjs';
import { largeXml, namespace } from './lib/large-xml.mjs';

const MAX_STALL_MS = 500;
const MESSAGE_BYTES = 16 * 2 ** 20;
const GIVE_UP_MS = 60_000;

const soap = (options) => wsHttpBinding({ security: 'none', ...options });
const ENCODINGS = {
  text: { binding: soap(), type: 'application/soap+xml; charset=utf-8' },
  binary: { binding: soap({ encoding: 'binary' }), type: 'application/soap+msbin1' },
  deflate: { binding: soap({ encoding: 'binary', compression: 'deflate' }), type: 'application/soap+msbin1+deflate' },
  mtom: { binding: soap({ encoding: 'mtom' }), type: 'multipart/related; type="application/xop+xml"; boundary=b' },
  protobuf: { binding: basicHttpBinding({ encoding: 'protobuf' }), type: 'application/vnd.channel-factory+protobuf' },
  protoBehavior: { binding: soap(), type: 'application/soap+xml; charset=utf-8', behavior: protoBehavior },
  json: { binding: webHttpBinding(), type: 'application/json', path: '/put' },
};

/** Every request goes to a host that only reads it. Some also go to these hosts, which do more. */
const BUSIER_HOSTS = {
  echoes: {
    text: [
      'list of ints',
      'list of dates',
      'list of empty objects',
      'orders with lines',
      'dictionary',
      'entities',
      't.xml',
      't.message',
      'DataSet',
    ],
    binary: ['list of strings', 'array of ints', 'array of dates'],
    deflate: ['list of varied ints'],
    protobuf: ['records', 'ints', 'time spans', 'decimals', 'empty objects', 'sparse objects'],
    json: ['records', 'ints', 'dates', 'empty objects', 'any numbers'],
  },
  logs: { text: ['list of strings'], binary: ['array of dates'], protobuf: ['ints'] },
  'logs and echoes': { protobuf: ['ints'] },
  routes: { text: ['orders with lines', 'list of strings', 'header of 130,000 elements'] },
};

const requests = [...largeXml(MESSAGE_BYTES), ...largeProtobufAndJson];
const ROWS = [
  ...requests.map((request) => ({ ...request, host: 'reads' })),
  ...Object.entries(BUSIER_HOSTS).flatMap(([host, labels]) =>
    requests
      .filter(({ encoding, label }) => labels[encoding]?.includes(label))
      .map((request) => ({ ...request, host })),
  ),
];

/** Linux tells the main thread's own time. Elsewhere, that of the collector's threads counts too. */
const THREAD_TIMES = '/proc/thread-self/schedstat';
const cpuMs = existsSync(THREAD_TIMES)
  ? () => parseInt(readFileSync(THREAD_TIMES, 'latin1')) / 1e6
  : () => (process.cpuUsage().user + process.cpuUsage().system) / 1e3;

function hostOf({ encoding, action, type, style, knownTypes, host }, behind) {
  if (host === 'routes') {
    return new ServiceHost(Router, routingService([{ to: { binding: basicHttpBinding(), address: behind } }]));
  }
  const returns = host.endsWith('echoes') ? type : undefined;
  const put = operation({ name: action, action, style, params: [param('p', type)], returns });
  const contract = serviceContract({ name: 'ILarge', namespace, knownTypes, operations: { put } });
  const { behavior = (plain) => plain } = ENCODINGS[encoding];
  const interceptors = host.startsWith('logs') ? [logCalls({ log() {} })] : [];
  return new ServiceHost(behavior(contract), { put: (value) => returns && value }, { interceptors });
}

async function serve(row, behind) {
  process.on('disconnect', () => process.exit());
  const host = hostOf(row, behind);
  const endpoint = host.addEndpoint(ENCODINGS[row.encoding].binding, 'http://127.0.0.1:0/large');
  await host.open();

  const start = cpuMs();
  let [last, stallMs] = [start, 0];
  function tick() {
    const now = cpuMs();
    [last, stallMs] = [now, Math.max(stallMs, now - last)];
  }
  setInterval(tick, 2);
  process.on('message', () => {
    tick();
    process.send({ stallMs, totalMs: last - start });
  });
  process.send(endpoint.address);
}

/** The service behind a router. Its reply is empty. */
async function listenBehind() {
  const server = createServer(async (request, response) => {
    await buffer(request);
    response.setHeader('content-type', 'text/xml');
    response.end('<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><done/></Body></Envelope>');
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}

/** In a process of its own, so that no row meets the garbage or the compiled code of another. */
async function measure(row, behind) {
  const host = fork(import.meta.filename, ['--host', ROWS.indexOf(row), behind]);
  try {
    const [address] = await once(host, 'message');
    const { type, path = '' } = ENCODINGS[row.encoding];
    const request = { method: 'POST', headers: { 'content-type': type }, body: row.make() };
    const response = await fetch(address + path, { ...request, signal: AbortSignal.timeout(GIVE_UP_MS) });
    const reply = (await buffer(response.body ?? [])).subarray(-400).toString();
    host.send('report');
    return { ...(await once(host, 'message'))[0], isServed: response.ok, reply };
  } catch (error) {
    return { isServed: false, stallMs: Infinity, totalMs: Infinity, reply: error.message };
  } finally {
    host.kill('SIGKILL');
  }
}

async function report(pattern) {
  const behind = await listenBehind();
  console.log('| Encoding | Request | The host | Longest stall, ms | All CPU, ms | Outcome |');
  console.log('| --- | --- | --- | --: | --: | --- |');
  for (const row of ROWS.filter(({ encoding, label, host }) => pattern.test(`${encoding} ${label} ${host}`))) {
    const { isServed, stallMs, totalMs, reply } = await measure(row, behind);
    const outcome = (isServed ? 'served' : 'refused') + (stallMs > MAX_STALL_MS ? ', too slowly' : '');
    console.log(
      `| ${[row.encoding, row.label, row.host, Math.round(stallMs), Math.round(totalMs), outcome].join(' | ')} |`,
    );
    if (isServed === row.isRefused) console.error(`It should have been ${isServed ? 'refused' : 'served'}: ${reply}`);
    if (stallMs > MAX_STALL_MS || isServed === row.isRefused) process.exitCode = 1;
  }
}

const [first = '', index, behind] = process.argv.slice(2);
await (first === '--host' ? serve(ROWS[index], behind) : report(new RegExp(first)));
