// Three hosts behind real HAProxy, with their instances in real Redis.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { ChannelFactory } from 'channel-factory';
import { withContext } from 'channel-factory/durable';
import { Ordering } from '../../../examples/durable-order/service.js';
import { root } from '../../../scripts/entry-points.js';
import { failureOf } from '../../support/styles.js';
import { buildDotnet } from '../support/csharp.js';
import { startProcess } from '../support/process.js';
import { Echo, endpointsAt } from './service.js';

const NAMES = ['A', 'B', 'C'];
const folder = mkdtempSync(join(tmpdir(), 'farm-'));
const ports = {};
const members = {};
let redis;
let haproxy;

/** Below the range that the system hands out, so that nothing takes a port while its host restarts. */
async function choosePorts(names) {
  for (let port = 20_000 + (process.pid % 500) * 20; names.length > 0 && port < 32_000; port++) {
    const probe = createServer().listen(port, '127.0.0.1');
    if (await once(probe, 'listening').catch(() => false)) ports[names.pop()] = port;
    await new Promise((resolve) => probe.close(resolve));
  }
}

async function startRedis() {
  const args = [
    '--bind',
    '127.0.0.1',
    '--port',
    `${ports.REDIS}`,
    '--dir',
    folder,
    '--appendonly',
    'yes',
    '--appendfsync',
    'always',
  ];
  redis = await startProcess('redis-server', args, { ready: /Ready to accept/ });
}

async function startMember(name) {
  const args = [
    `redis://127.0.0.1:${ports.REDIS}`,
    ...['WEB', 'TCP', 'HEALTH'].map((kind) => `${ports[`${kind}_${name}`]}`),
  ];
  members[name] = await startProcess(process.execPath, [join(import.meta.dirname, 'member.js'), ...args]);
}

const factoriesOf = (contract, path) =>
  endpointsAt({ web: ports.WEB, tcp: ports.TCP }, path).map(
    ({ binding, address }) => new ChannelFactory(contract, binding, address),
  );

/** Waits until the balancer sends HTTP calls to every host. */
async function allServing() {
  const [factory] = factoriesOf(Echo, 'echo');
  const missing = new Set(Object.values(members).map(({ ready }) => ready));
  await vi.waitUntil(
    async () => (
      missing.delete(
        (
          await factory
            .createChannel()
            .echo(0)
            .catch(() => '')
        ).split(' ')[1],
      ),
      missing.size === 0
    ),
    { timeout: 60_000, interval: 20 },
  );
  await factory.close();
}

/** Keeps `lanes` calling until `disturb` is done. */
async function underLoad(lanes, disturb) {
  let isDone = false;
  const deadline = Date.now() + 100_000;
  const running = lanes.map(async (call) => {
    for (let count = 0; !isDone && Date.now() < deadline; count++) await call(count);
  });
  await disturb().finally(() => (isDone = true));
  await Promise.all(running);
}

beforeAll(async () => {
  await choosePorts([
    'REDIS',
    'WEB',
    'TCP',
    ...NAMES.flatMap((name) => ['WEB', 'TCP', 'HEALTH'].map((kind) => `${kind}_${name}`)),
  ]);
  await startRedis();
  await Promise.all(NAMES.map(startMember));
  const env = { ...process.env, ...ports, CHECK_INTERVAL: '100ms' };
  haproxy = spawn('/usr/sbin/haproxy', ['-db', '-f', join(root, 'examples/durable-order/haproxy.cfg')], {
    env,
    stdio: 'ignore',
  });
  await allServing();
});

afterAll(async () => {
  haproxy?.kill('SIGKILL');
  await Promise.all([redis, ...Object.values(members)].map((each) => each?.stop()));
  rmSync(folder, { recursive: true, force: true });
});

// A closing host says goodbye after 200 ms of silence. If a busy machine stalls this process for that long, its next
// request crosses the goodbye and is lost, so the test gets another try.
test('a rolling restart under load fails no call, on any transport', { retry: 2 }, async () => {
  const factories = factoriesOf(Echo, 'echo');
  const before = Object.values(members);
  const failures = [];
  const served = factories.map(() => new Set());
  const lanes = factories.flatMap((factory, index) =>
    [1, 2, 3].flatMap(() => {
      const channel = factory.createChannel();
      const lane = async (count) => {
        const [value, pid] = (await channel.echo(count).catch((error) => (failures.push(error), ''))).split(' ');
        if (pid && Number(value) !== count) failures.push(value);
        served[index].add(pid);
        await sleep(count % 5);
      };
      return [lane, lane];
    }),
  );
  await underLoad(lanes, async () => {
    for (const name of NAMES) {
      process.kill(Number(members[name].ready), 'SIGTERM');
      expect(await members[name].nextLine()).toBe('drained');
      await members[name].stop();
      await startMember(name);
      await allServing();
    }
  });
  await Promise.all(factories.map((factory) => factory.close()));
  expect(failures).toEqual([]);
  // Which hosts a lasting connection meets is the balancer's choice, but it must have moved from an old one to a new one.
  const metAny = (pids, hosts) => hosts.some(({ ready }) => pids.has(ready));
  for (const pids of served) expect([metAny(pids, before), metAny(pids, Object.values(members))]).toEqual([true, true]);
});

test('kill -9 loses no acknowledged change, and none is made twice', async () => {
  const context = {};
  const factories = factoriesOf(Ordering, 'orders');
  const channels = factories.flatMap((factory) => [1, 2].map(() => withContext(factory.createChannel(), context)));
  await channels[0].start('Ada');
  const acknowledged = [];
  const lanes = channels.map(
    (order, lane) => (count) =>
      order.add(`${lane}-${count}`).then(
        () => acknowledged.push(`${lane}-${count}`),
        () => sleep(20),
      ),
  );
  const progress = (count = acknowledged.length + 20) => vi.waitUntil(() => acknowledged.length > count, 60_000);
  await underLoad(lanes, async () => {
    for (const name of NAMES) {
      await progress();
      await members[name].stop();
      await startMember(name);
    }
    await progress();
  });
  await allServing();
  await channels[0].pay();
  const stored = (await channels[0].ship()).replace(' for Ada', '').split(' and ');
  await Promise.all(factories.map((factory) => factory.close()));
  expect(acknowledged.filter((item) => !stored.includes(item))).toEqual([]);
  expect(new Set(stored).size).toBe(stored.length);
});

test('with Redis down calls get a clear fault, and afterwards the order goes on', async () => {
  const order = withContext(factoriesOf(Ordering, 'orders')[0].createChannel(), {});
  await order.start('Ada');
  await order.add('tea');
  await redis.stop();
  for (const _ of NAMES) expect((await failureOf(order.add('lost'))).codes.at(-1).name).toBe('StoreUnavailable');
  await startRedis();
  expect(await order.add('scones')).toBe(2);
});

test("Microsoft's client carries the context as a cookie from host to host", async () => {
  const client = await buildDotnet(new URL('peer/', import.meta.url));
  expect(await client.run([`http://127.0.0.1:${ports.WEB}/orders`])).toBe(
    'tea and scones for Ada\ntea and scones for Grace\n',
  );
});
