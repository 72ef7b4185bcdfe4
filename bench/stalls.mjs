// Sends a fresh host each of the costliest requests of 16 MiB, and reports the longest stretch of CPU time for which its
// event loop had no turn. It fails above 500 ms. After `npm run build`: node bench/stalls.mjs [PART-OF-A-ROW'S-NAME...]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { wsHttpBinding } from '../dist/http.js';
import { ServiceHost } from '../dist/index.js';
import { Large, largeRequests } from './lib/large-requests.mjs';

const MAX_STALL_MS = 500;
const MESSAGE_BYTES = 16 * 2 ** 20;
const GIVE_UP_MS = 60_000;
const CONTENT_TYPES = {
  text: 'application/soap+xml; charset=utf-8',
  binary: 'application/soap+msbin1',
  deflate: 'application/soap+msbin1+deflate',
  mtom: 'multipart/related; type="application/xop+xml"; boundary=b',
};

/** Linux tells the main thread's own time. Elsewhere, that of the collector's threads counts too. */
const THREAD_TIMES = '/proc/thread-self/schedstat';
const cpuMs = existsSync(THREAD_TIMES)
  ? () => parseInt(readFileSync(THREAD_TIMES, 'latin1')) / 1e6
  : () => (process.cpuUsage().user + process.cpuUsage().system) / 1e3;

async function serve(encoding) {
  process.on('disconnect', () => process.exit());
  let isServed = false;
  const handler = () => void (isServed = true);
  const handlers = Object.fromEntries(Large.description.operations.map(({ key }) => [key, handler]));
  const host = new ServiceHost(Large, handlers);
  const options = encoding === 'deflate' ? { encoding: 'binary', compression: 'deflate' } : { encoding };
  const endpoint = host.addEndpoint(wsHttpBinding({ security: 'none', ...options }), 'http://127.0.0.1:0/large');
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
    process.send({ isServed, stallMs, totalMs: last - start });
  });
  process.send(endpoint.address);
}

async function measure({ encoding, make }) {
  const host = fork(import.meta.filename, ['--host', encoding]);
  try {
    const [address] = await once(host, 'message');
    const headers = { 'content-type': CONTENT_TYPES[encoding] };
    const signal = AbortSignal.timeout(GIVE_UP_MS);
    const reply = await (await fetch(address, { method: 'POST', headers, body: make(), signal })).text();
    host.send('report');
    return { ...(await once(host, 'message'))[0], reply };
  } catch (error) {
    return { isServed: false, stallMs: Infinity, totalMs: Infinity, reply: error.message };
  } finally {
    host.kill('SIGKILL');
  }
}

async function report(filters) {
  console.log('| Encoding | Request | Longest stall, ms | All CPU, ms | Outcome |\n| --- | --- | --: | --: | --- |');
  for (const row of largeRequests(MESSAGE_BYTES)) {
    if (filters.length > 0 && !filters.some((filter) => `${row.encoding} ${row.label}`.includes(filter))) continue;
    const { isServed, stallMs, totalMs, reply } = await measure(row);
    const outcome = isServed ? 'served' : 'refused';
    console.log(`| ${row.encoding} | ${row.label} | ${Math.round(stallMs)} | ${Math.round(totalMs)} | ${outcome} |`);
    if (!isServed && !row.isRefused) console.error(`It should have been served: ${reply.slice(-400)}`);
    if (stallMs > MAX_STALL_MS || isServed === row.isRefused) process.exitCode = 1;
  }
}

await (process.argv[2] === '--host' ? serve(process.argv[3]) : report(process.argv.slice(2)));
