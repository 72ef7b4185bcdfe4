// A million calls and 5,000 simultaneous sessions, and then the scenarios of soak/scenarios.js.
// It fails if memory grows, or if a socket or a timer is left over.
// Usage: npm run build && node scripts/soak.js [calls] [sessions]. It needs a file descriptor for each session.
import { deepEqual, equal, ok } from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ChannelFactory, ServiceHost, operation, param, perSession, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';
import { inParallel, leftOver, memory, watchResources } from './soak/measure.js';
import { scenarioNames, soakScenario } from './soak/scenarios.js';

const ROUNDS = 10;
/** Code is still being compiled in the first rounds. */
const WARM_ROUNDS = 3;
const MiB = 1024 * 1024;
/** Of the heap and of buffers: at the default counts, about four bytes a call, or 800 bytes a session. */
const MAX_GROWTH = 3 * MiB;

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
    ok(growth < MAX_GROWTH, `The ${side}'s memory has grown by ${mib(growth)}.`);
  }
  console.log(`${calls} calls and ${sessions} simultaneous sessions: memory is flat, and nothing is left over.`);
}

/** Each part has a process of its own, so that what one leaves behind cannot count against another. */
async function runParts(calls = 1_000_000, sessions = 5000) {
  for (const part of ['client', ...scenarioNames]) {
    const child = fork(import.meta.filename, [part, calls, sessions], { execArgv: ['--expose-gc'] });
    if ((await once(child, 'exit'))[0] !== 0) process.exitCode = 1;
  }
}

const [part, calls, sessions] = process.argv.slice(2);
if (part === 'host') await runHost();
else if (part === 'client') await runClient(Number(calls), Number(sessions));
else if (scenarioNames.includes(part)) await soakScenario(part, Number(calls));
else await runParts(...process.argv.slice(2));
