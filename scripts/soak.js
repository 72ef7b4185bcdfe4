// A million calls and 5,000 simultaneous sessions. It fails if memory grows, or if a socket or a timer is left over.
// Usage: npm run build && node scripts/soak.js [calls] [sessions]. It needs a file descriptor for each session.
import { deepEqual, equal, ok } from 'node:assert/strict';
import { createHook } from 'node:async_hooks';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ChannelFactory, ServiceHost, operation, param, perSession, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';

const ROUNDS = 10;
/** Code is still being compiled in the first rounds. */
const WARM_ROUNDS = 3;
const IN_FLIGHT = 64;
const MiB = 1024 * 1024;
/** Of the heap and of buffers: at the default counts, about four bytes a call, or 800 bytes a session. */
const MOST_GROWTH = 3 * MiB;

const operations = { add: operation({ params: [param('amount', t.int)], returns: t.int }) };
const Successor = serviceContract({ name: 'ISuccessor', operations });
const Counter = serviceContract({ name: 'ICounter', session: 'required', operations });

const tcp = (transferMode) => netTcpBinding({ security: 'none', transferMode });
const routes = [
  { scheme: 'net.tcp', binding: tcp('buffered'), share: 0.5, hasSessions: true },
  { scheme: 'ws', binding: webSocketBinding(), share: 0.35, hasSessions: true },
  { scheme: 'http', binding: basicHttpBinding(), share: 0.13 },
  { scheme: 'net.tcp', binding: tcp('streamed'), share: 0.02 },
];
const sessionRoutes = routes.filter(({ hasSessions }) => hasSessions);

/** Counts sockets and timers, also those that do not keep the process alive and that Node therefore does not list. */
function watchResources() {
  const live = new Map();
  const init = (id, type) => /^(TCPWRAP|TCPSERVERWRAP|Timeout)$/.test(type) && live.set(id, type);
  createHook({ init, destroy: (id) => live.delete(id) }).enable();
  return live;
}

function memory() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  return { used: heapUsed + external, rss };
}

async function leftOver(live) {
  // Node and undici each keep a clock of their own running for up to a second after the last request.
  await sleep(2500);
  await new Promise(setImmediate);
  await new Promise(setImmediate);
  return [...live.values()];
}

async function runHost() {
  const live = watchResources();
  let instances = 0;
  const counter = () => {
    let total = 0;
    instances++;
    return { add: (amount) => (total += amount), [Symbol.dispose]: () => void instances-- };
  };
  const hosts = [
    new ServiceHost(Successor, { add: async (n) => n + 1 }),
    new ServiceHost(Counter, perSession(counter)),
  ];
  const endpoints = [routes, sessionRoutes].map((list, at) =>
    list.map(({ binding, scheme }) => hosts[at].addEndpoint(binding, `${scheme}://127.0.0.1:0/soak`)),
  );
  await Promise.all(hosts.map((host) => host.open()));
  const answers = {
    addresses: () => endpoints.map((list) => list.map(({ address }) => address)),
    measure: () => ({ ...memory(), instances }),
    close: () => Promise.all(hosts.map((host) => host.close())).then(() => leftOver(live)),
  };
  process.on('message', async (question) => process.send(await answers[question]()));
  process.on('disconnect', () => process.exit()).send('ready');
}

/** Runs `task` for each number below `count`, `IN_FLIGHT` at a time. */
function inParallel(count, task) {
  let next = 0;
  const work = async () => {
    while (next < count) await task(next++);
  };
  return Promise.all(Array.from({ length: IN_FLIGHT }, work));
}

async function runClient(calls, sessions) {
  const live = watchResources();
  const child = fork(import.meta.filename, ['host'], { execArgv: ['--expose-gc'] });
  child.on('exit', (code) => ok(code === 0, 'The host has died.'));
  const answer = async () => (await once(child, 'message'))[0];
  const ask = (question) => (child.send(question), answer());
  await answer();
  const [addresses, sessionAddresses] = await ask('addresses');
  const factories = routes.map(({ binding }, at) => new ChannelFactory(Successor, binding, addresses[at]));
  const channels = factories.map((factory) => factory.createChannel());
  const counters = sessionRoutes.map(({ binding }, at) => new ChannelFactory(Counter, binding, sessionAddresses[at]));

  async function holdSessions() {
    const open = Array.from({ length: sessions }, (_, at) => counters[at % counters.length].createChannel());
    await inParallel(sessions, async (at) => equal(await open[at].add(at), at));
    const peak = await ask('measure');
    equal(peak.instances, sessions);
    await inParallel(sessions, async (at) => equal(await open[at].add(1), at + 1));
    await inParallel(sessions, (at) => open[at][Symbol.asyncDispose]());
    return peak;
  }

  const mib = (bytes) => `${(bytes / MiB).toFixed(1)} MiB`;
  const rounds = [];
  for (let round = 1; round <= ROUNDS; round++) {
    for (const [at, { share }] of routes.entries()) {
      await inParallel(Math.round((calls * share) / ROUNDS), async (n) => equal(await channels[at].add(n), n + 1));
    }
    const peak = round % 3 === 0 ? await holdSessions() : undefined;
    await sleep(200);
    const [client, host] = [memory(), await ask('measure')];
    rounds.push({ client: client.used, host: host.used });
    const held = peak ? `; with ${sessions} sessions open, ${mib(peak.used)} (${mib(peak.rss)} resident)` : '';
    console.log(
      `Round ${round}: client ${mib(client.used)}, host ${mib(host.used)} (${mib(host.rss)} resident)${held}`,
    );
  }

  await Promise.all([...factories, ...counters].map((factory) => factory.close()));
  const left = { client: await leftOver(live), host: await ask('close'), instances: (await ask('measure')).instances };
  child.disconnect();
  deepEqual(left, { client: [], host: [], instances: 0 }, `Left over: ${JSON.stringify(left)}`);
  for (const side of ['client', 'host']) {
    const growth = rounds.at(-1)[side] - rounds[WARM_ROUNDS][side];
    ok(growth < MOST_GROWTH, `The ${side}'s memory has grown by ${mib(growth)}.`);
  }
  console.log(`${calls} calls and ${sessions} simultaneous sessions: memory is flat, and nothing is left over.`);
}

const [first = 1_000_000, second = 5000] = process.argv.slice(2);
if (globalThis.gc === undefined) {
  [process.exitCode] = await once(
    fork(import.meta.filename, process.argv.slice(2), { execArgv: ['--expose-gc'] }),
    'exit',
  );
} else if (first === 'host') await runHost();
else await runClient(Number(first), Number(second));
