// What importing the package adds to start-up, and what an idle session costs its host. After `npm run build`:
//   node bench/footprint.mjs
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const RUNS = 21;
const [WARM_SESSIONS, SESSIONS] = [500, 4000];
const IMPORTS = {
  'the root and /tcp': ['../dist/index.js', '../dist/tcp.js'],
  'the root and /http': ['../dist/index.js', '../dist/http.js'],
  'the root and /websocket': ['../dist/index.js', '../dist/websocket.js'],
  soap: ['soap'],
  '@grpc/grpc-js': ['@grpc/grpc-js'],
};
const self = fileURLToPath(import.meta.url);
const [role, argument] = process.argv.slice(2);

async function timeImport() {
  // CPU time, which other work on the machine disturbs less than the clock.
  const start = process.cpuUsage();
  await Promise.all(IMPORTS[argument].map((specifier) => import(specifier)));
  const { user, system } = process.cpuUsage(start);
  console.log((user + system) / 1000);
}

async function host() {
  const { endpoints } = await (await import('./contenders/cf-tcp.mjs')).serve(0);
  process.on('disconnect', () => process.exit());
  process.on('message', () => {
    globalThis.gc();
    const { heapUsed, external, rss } = process.memoryUsage();
    process.send({ heap: heapUsed + external, resident: rss });
  });
  process.send(new URL(endpoints[0].address).port);
}

function measureStartUp() {
  const times = Object.fromEntries(Object.keys(IMPORTS).map((name) => [name, []]));
  for (let run = 0; run < RUNS; run++) {
    for (const name in times) times[name].push(Number(execFileSync(process.execPath, [self, 'import', name])));
  }
  const median = (all) => +all.sort((a, b) => a - b)[RUNS >> 1].toFixed(1);
  console.table(Object.entries(times).map(([importing, all]) => ({ importing, 'CPU ms': median(all) })));
}

async function measureSessions() {
  const child = fork(self, ['host'], { execArgv: ['--expose-gc'] });
  const [port] = await once(child, 'message');
  const { connect } = await import('./contenders/cf-tcp.mjs');
  const clients = [];
  async function memoryWith(count) {
    for (let opened = 0; opened < count; opened++) await clients[clients.push(connect(port)) - 1].pow(2, 3);
    child.send('measure');
    return (await once(child, 'message'))[0];
  }
  const [before, after] = [await memoryWith(WARM_SESSIONS), await memoryWith(SESSIONS)];
  const each = (kind) => +((after[kind] - before[kind]) / SESSIONS / 1000).toFixed(1);
  console.table([
    { 'idle net.tcp sessions': SESSIONS, 'heap, KB each': each('heap'), 'resident, KB each': each('resident') },
  ]);
  child.disconnect();
}

if (role === 'import') await timeImport();
else if (role === 'host') await host();
else {
  measureStartUp();
  await measureSessions();
}
