// redisStore against real servers: alone, frozen, as a cluster, and behind Sentinel.
import { once } from 'node:events';
import { createServer as createTcpServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { Cluster, Redis } from 'ioredis';
import { RESP_TYPES, createClient, createCluster, createSentinel } from 'redis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { redisStore, withContext } from 'channel-factory/durable';
import { Counter, counter } from '../../durable/counter.js';
import { serve } from '../../support/hosting.js';
import { failureOf } from '../../support/styles.js';
import { freePort, startRedis } from '../support/redis.js';

const host = '127.0.0.1';
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 100 });
const figureOf = async (server, name) =>
  Number(new RegExp(`${name}[:=](\\d+)`).exec(await server.command('INFO', 'all'))[1]);

async function redisWith(...args) {
  const server = await startRedis(...args);
  onTestFinished(server.stop);
  return server;
}

function storeOf(options) {
  const store = redisStore(options);
  onTestFinished(() => store[Symbol.dispose]());
  return store;
}

async function connected(client) {
  client.on('error', () => {});
  onTestFinished(() => (client.destroy ? client.destroy() : client.disconnect()));
  await (client.destroy ? client.connect() : once(client, 'ready'));
  return client;
}

function warnings() {
  const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => emitted.mockRestore());
  return () => emitted.mock.calls.map(([message]) => message);
}

/** Makes instances, and gives their channels with the total 1 in each. */
async function instancesIn(store, count, pause) {
  const { connect } = await serve(Counter, counter({ store, lockMs: 900, onStoreError() {} }, pause));
  const channels = Array.from({ length: count }, () => withContext(connect(), {}));
  for (const channel of channels) expect([await channel.start(), await channel.add(1)]).toEqual([undefined, 1]);
  return channels;
}

describe('one server', () => {
  const evicting = ['maxmemory 50mb', 'maxmemory-policy volatile-lru'];
  test.each([
    [evicting, [/volatile-lru.*noeviction/]],
    [[...evicting, 'rename-command CONFIG ""'], [/volatile-lru/]],
    [['user default on nopass ~* +@all -info'], [/does not show/]],
    [['maxmemory 50mb'], []],
    [['maxmemory-policy allkeys-lru'], []],
  ])('with %j, the warnings are %s', async (settings, expected) => {
    const said = warnings();
    await instancesIn(storeOf({ url: (await redisWith(settings)).url }), 2);
    expect(said()).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  });

  test('a url and each client see the same values', async () => {
    const { url, command } = await redisWith();
    const plain = await connected(createClient({ url }));
    const clients = [
      plain.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer }),
      await connected(createClient({ url, RESP: 3 })),
      await connected(new Redis(url, { stringNumbers: true })),
    ];
    for (const store of [{ url }, ...clients.map((client) => ({ client }))].map(storeOf)) {
      expect([await store.get('a'), await store.swap('a', undefined, 'é', 60_000)]).toEqual([undefined, true]);
      expect([await store.get('a'), await command('GET', 'channel-factory:a')]).toEqual(['é', 'é\n']);
      expect([await store.swap('a', 'x', 'y', 1), await store.swap('a', 'é', undefined, 1)]).toEqual([false, true]);
      store[Symbol.dispose]();
    }
    expect(await plain.ping()).toBe('PONG');
  });

  test('a password that Redis quotes is not shown', async () => {
    const { port } = await redisWith(['rename-command AUTH ""']);
    const error = await failureOf(storeOf({ url: `redis://:hunter%402@${host}:${port}` }).get('a'));
    expect(error.message).toContain('unknown command');
    expect(inspect(error)).not.toContain('hunter');
  });

  test('a command that is refused leaves the connection open', async () => {
    const { url, command } = await redisWith();
    await command('LPUSH', 'channel-factory:list', 'x');
    const store = storeOf({ url });
    await expect(store.get('list')).rejects.toThrow(/WRONGTYPE/);
    expect(await figureOf({ command }, 'connected_clients')).toBe(2);
  });

  test('the TLS handshake names the host', async () => {
    const server = createTcpServer().listen(0, 'localhost');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const failed = failureOf(storeOf({ url: `rediss://localhost:${server.address().port}` }).get('a'));
    const [socket] = await once(server, 'connection');
    expect(String((await once(socket, 'data'))[0])).toContain('localhost');
    socket.destroy();
    await failed;
  });
});

describe('a frozen server', () => {
  const sockets = () => process.getActiveResourcesInfo().filter((type) => type === 'TCPSocketWrap').length;
  const failAll = (store) => Promise.all(Array.from({ length: 100 }, () => failureOf(store.get('a'))));

  test('keeps no connection of ours', async () => {
    const server = await redisWith();
    const store = storeOf({ url: server.url, timeoutMs: 100 });
    const before = sockets();
    server.freeze();
    for (let round = 0; round < 8; round++) await failAll(store);
    await until(() => sockets() <= before);
    server.thaw();
    await until(() => store.swap('a', undefined, 'b', 60_000).catch(() => false));
    await until(async () => (await figureOf(server, 'connected_clients')) === 2);
  });

  test.each([
    ['redis', (url) => createClient({ url })],
    ['ioredis', (url) => new Redis(url)],
  ])('is sent few commands through a client of %s', async (_name, create) => {
    const server = await redisWith();
    const store = storeOf({ client: await connected(create(server.url)), timeoutMs: 100 });
    server.freeze();
    for (let round = 0; round < 20; round++) await failAll(store).then(() => sleep(20));
    server.thaw();
    await until(() =>
      store.get('a').then(
        () => true,
        () => false,
      ),
    );
    expect(await figureOf(server, 'cmdstat_eval:calls')).toBeLessThan(120);
  });

  test('does not cost a slow call its lock', async () => {
    const server = await redisWith();
    let isSlow = false;
    const pause = async () => isSlow && (server.freeze(), await sleep(1500), server.thaw(), await sleep(100));
    const [channel] = await instancesIn(storeOf({ url: server.url, timeoutMs: 400 }), 1, pause);
    isSlow = true;
    expect([await channel.add(1), await channel.finish()]).toEqual([2, 2]);
  });
});

describe('a cluster', () => {
  const nodes = [];
  beforeAll(async () => {
    const busPorts = [];
    for (const slots of [
      [0, 8191],
      [8192, 16_383],
    ]) {
      busPorts.push(await freePort());
      nodes.push(await startRedis(['cluster-enabled yes', `cluster-port ${busPorts.at(-1)}`]));
      await nodes.at(-1).command('CLUSTER', 'ADDSLOTSRANGE', ...slots);
    }
    await nodes[0].command('CLUSTER', 'MEET', host, nodes[1].port, busPorts[1]);
    for (const node of nodes) await until(async () => (await node.command('CLUSTER', 'INFO')).includes('state:ok'));
  });
  afterAll(() => Promise.all(nodes.map((node) => node.stop())));

  test.each([
    ['redis', () => createCluster({ rootNodes: [{ url: nodes[0].url }] })],
    ['ioredis', () => new Cluster([{ host, port: nodes[0].port }])],
  ])('keeps instances on every node, through %s', async (_name, create) => {
    const said = warnings();
    const channels = await instancesIn(storeOf({ client: await connected(create()) }), 30);
    const sizes = () => Promise.all(nodes.map(async (node) => Number(await node.command('DBSIZE'))));
    expect(await sizes()).not.toContain(0);
    for (const channel of channels) expect(await channel.finish()).toBe(1);
    expect([await sizes(), said()]).toEqual([[0, 0], []]);
  });

  test('is named as the cause when a url leads to it', async () => {
    const errors = await Promise.all(
      nodes.map(({ url }) =>
        storeOf({ url })
          .get('a')
          .catch((error) => error),
      ),
    );
    expect(errors.filter(Boolean)).toMatchObject([
      { code: 'INVALID_CONFIGURATION', message: expect.stringContaining('createCluster') },
    ]);
  });
});

test.each([
  ['redis', (port) => createSentinel({ name: 'main', sentinelRootNodes: [{ host, port }], replicaPoolSize: 1 })],
  ['ioredis', (port) => new Redis({ name: 'main', sentinels: [{ host, port }], autoResendUnfulfilledCommands: false })],
])('instances outlive the primary behind Sentinel, through %s', async (_name, create) => {
  const primary = await redisWith(['repl-diskless-sync-delay 0']);
  const replica = await redisWith([`replicaof ${host} ${primary.port}`]);
  await until(async () => (await replica.command('INFO', 'replication')).includes('master_link_status:up'));
  const settings = [`sentinel monitor main ${host} ${primary.port} 1`, 'sentinel down-after-milliseconds main 1000'];
  const sentinel = await redisWith(settings, { isSentinel: true });
  await until(async () => (await sentinel.command('SENTINEL', 'REPLICAS', 'main')).includes('master-link-status\nok'));
  await expect(storeOf({ url: sentinel.url }).get('a')).rejects.toThrow(/createSentinel/);

  const store = storeOf({ client: await connected(create(sentinel.port)), timeoutMs: 1000 });
  const [channel] = await instancesIn(store, 1);
  await store.swap('last', undefined, 'written', 60_000);
  await until(async () => (await replica.command('GET', 'channel-factory:last')) === 'written\n');
  await primary.stop();
  await until(() => store.get('last').catch(() => false));
  expect([await channel.add(1), await channel.finish()]).toEqual([2, 2]);
});
