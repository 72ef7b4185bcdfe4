// Ways of calling that could keep something for each call. Client and host share a process, and are measured while they
// are still open, since closing them would free what they had kept.
import { equal, ok, rejects } from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  ChannelFactory,
  ServiceHost,
  dataContract,
  operation,
  param,
  serviceContract,
  t,
  withOptions,
} from 'channel-factory';
import { durable, redisStore, withContext } from 'channel-factory/durable';
import { basicHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { startRedis } from '../../test/interop/support/redis.js';
import { inParallel, leftOver, memory, watchResources } from './measure.js';

/** Each scenario makes this share of the soak's calls twice: to warm up, and then to be measured. */
const SHARE = 0.02;
/** With fewer, the compiler's own memory would drown the figure. */
const MIN_CALLS = 5000;
const MAX_BYTES_PER_CALL = 200;
/** Pools may differ by this many sockets and timers from one moment to the next. */
const MAX_MORE_RESOURCES = 128;

const Echo = serviceContract({
  name: 'IEcho',
  operations: { echo: operation({ params: [param('value', t.int)], returns: t.int }) },
});
const echo = { echo: (value) => value };
const tcp = [netTcpBinding({ security: 'none' }), 'net.tcp://127.0.0.1:0/soak'];
const http = [basicHttpBinding(), 'http://127.0.0.1:0/soak'];
const shutdown = new AbortController();

/** What the scenario has opened, to be closed from last to first. */
const closers = [];

async function connect(service, [binding, address], options) {
  const host = new ServiceHost(Echo, service);
  const endpoint = host.addEndpoint(binding, address);
  await host.open();
  const factory = new ChannelFactory(Echo, binding, endpoint.address, options);
  closers.push(
    () => host.close(),
    () => factory.close(),
  );
  return factory.createChannel();
}

async function timingOut(route) {
  const late = (value) => sleep(60, value);
  const channel = await connect({ echo: late }, route);
  return {
    call: (n) => rejects(withOptions(channel, { timeoutMs: 20 }).echo(n), { code: 'TIMEOUT' }).then(() => sleep(50)),
  };
}

async function frozenRedis(optionsFor) {
  if (spawnSync('redis-server', ['--version']).error) return { skipped: 'redis-server is not installed' };
  const server = await startRedis();
  closers.push(server.stop);
  const store = redisStore({ ...(await optionsFor(server.url)), timeoutMs: 50 });
  closers.push(() => store[Symbol.dispose]());
  const state = dataContract({ name: 'Nothing', members: {} });
  const channel = await connect(
    durable({ state, create: () => ({}), store, onStoreError() {} }, () => echo),
    tcp,
  );
  server.freeze();
  // New instances and old ones, which begin with a write and with a read.
  const contextFor = (n) => (n % 2 ? { instanceId: crypto.randomUUID() } : {});
  const isUnavailable = (error) => error.codes?.at(-1).name === 'StoreUnavailable';
  return { call: (n) => rejects(withContext(channel, contextFor(n)).echo(n), isUnavailable) };
}

/** Each gives `call`, and may give `control`: the part of it that is the user's own, whose memory is not counted. */
const scenarios = {
  async 'a signal for each call, on a view with a lasting one'() {
    const view = withOptions(await connect(echo, tcp), { signal: shutdown.signal });
    return { call: async (n) => equal(await withOptions(view, { signal: new AbortController().signal }).echo(n), n) };
  },
  async 'AbortSignal.any with a lasting signal'() {
    const channel = await connect(echo, tcp);
    const control = () => AbortSignal.any([shutdown.signal, new AbortController().signal]);
    return { control, call: async (n) => equal(await withOptions(channel, { signal: control() }).echo(n), n) };
  },
  async 'an address for each call'() {
    const sign = (call, next) => next({ ...call, address: `${call.address}?sig=${crypto.randomUUID()}` });
    const channel = await connect(echo, http, { interceptors: [sign] });
    return { call: async (n) => equal(await channel.echo(n), n) };
  },
  'timeouts on net.tcp': () => timingOut(tcp),
  'timeouts on HTTP': () => timingOut(http),
  'a frozen Redis, by url': () => frozenRedis((url) => ({ url })),
  "a frozen Redis, by the user's client": () =>
    frozenRedis(async (url) => {
      const client = (await import('redis')).createClient({ url }).on('error', () => {});
      closers.push(() => client.destroy());
      return { client: await client.connect() };
    }),
};

/** What `soakScenario` takes. */
export const scenarioNames = Object.keys(scenarios);

/** How much the memory, and the number of sockets and timers, grow over `count` runs of `task`. */
async function growthOf(task, count, live) {
  async function sample() {
    await inParallel(count, task);
    // Finalizers run between collections.
    for (let pass = 0; pass < 3; pass++) await sleep(100).then(memory);
    return { bytes: memory().used, resources: live.size };
  }
  const [before, after] = [await sample(), await sample()];
  return { bytes: after.bytes - before.bytes, resources: after.resources - before.resources };
}

/** Runs one scenario of a soak of `calls` calls, and throws if it leaks. It needs `--expose-gc`. */
export async function soakScenario(name, calls) {
  const live = watchResources();
  const count = Math.max(MIN_CALLS, Math.round(calls * SHARE));
  try {
    const { call, control, skipped } = await scenarios[name]();
    if (skipped) return console.log(`Skipped ${name}: ${skipped}.`);
    const { bytes, resources } = await growthOf(call, count, live);
    const perCall = Math.round((bytes - (control ? (await growthOf(control, count, live)).bytes : 0)) / count);
    console.log(`${count} calls with ${name}: ${perCall} bytes kept for each, ${resources} more sockets and timers.`);
    ok(perCall < MAX_BYTES_PER_CALL && resources < MAX_MORE_RESOURCES, `There is a leak with ${name}.`);
  } finally {
    for (const close of closers.reverse()) await close();
  }
  equal((await leftOver(live)).join(), '', `Sockets or timers are left over with ${name}.`);
}
