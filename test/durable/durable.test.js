import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { clientChannel, dataContract, serviceContract, t, withOptions } from 'channel-factory';
import { durable, memoryStore, redisStore, withContext } from 'channel-factory/durable';
import { root } from '../../scripts/entry-points.js';
import { gate, serve, takes } from '../support/hosting.js';
import { Counter, counter, faultOf } from './counter.js';

test.each([
  ['tcp', 'soapHeader'],
  ['http', 'soapHeader'],
  ['http', 'httpCookie'],
])('%s, %s: state outlives its connection and its host, until it completes', async (transport, exchange) => {
  const store = memoryStore();
  const context = {};
  const first = await serve(Counter, counter({ store }), { transport });
  const channel = first.connect();
  const [ours, other] = [withContext(channel, context, { exchange }), withContext(channel, {}, { exchange })];
  await Promise.all([ours.start(), other.start()]);
  expect([await ours.add(2), await other.add(10)]).toEqual([2, 10]);
  expect(await faultOf(ours.add(-1))).toBe('Sender');
  await first.host.abort();

  const second = await serve(Counter, counter({ store }), { transport });
  const later = withContext(second.connect(), { instanceId: context.instanceId }, { exchange });
  expect([await later.add(3), await later.finish()]).toEqual([5, 5]);
  expect(await faultOf(later.add(1))).toBe('InstanceNotFound');
  expect(await faultOf(second.connect().add(1))).toBe('MissingContext');
});

test("two hosts never lose each other's update", async () => {
  const store = memoryStore();
  const context = {};
  const channels = [];
  while (channels.length < 2) channels.push(withContext((await serve(Counter, counter({ store }))).connect(), context));
  await channels[0].start();
  const totals = await Promise.all(Array.from({ length: 30 }, (_, index) => channels[index % 2].add(1)));
  expect(totals.sort((a, b) => a - b)).toEqual(Array.from({ length: 30 }, (_, index) => index + 1));
});

test('calls that start together make one instance', async () => {
  const { connect } = await serve(Counter, counter({ createdBy: ['add'] }));
  const channel = withContext(connect(), {});
  expect(await Promise.all([channel.add(1), channel.add(1), channel.add(1)])).toEqual([1, 2, 3]);
});

describe('one-way calls that wait for their instance', () => {
  const Notes = dataContract({ name: 'Notes', namespace: 'urn:test', members: { lines: t.array(t.int) } });
  const Diary = serviceContract({
    name: 'IDiary',
    operations: { note: takes({ line: t.int }, undefined, { oneWay: true }), read: takes({}, t.array(t.int)) },
  });
  const lines = [0, 1, 2, 3, 4, 5, 6, 7];

  test.each(['stays', 'goes away'])('run in order, if their caller %s', async (caller) => {
    const [release, arrived, context] = [gate(), gate(), {}];
    const service = durable({ state: Notes, create: () => ({ lines: [] }) }, ({ state }) => ({
      note: async (line) => (await release, state.lines.push(line)),
      read: () => state.lines,
    }));
    const watch = (call, next) => (call.args[0] === lines.at(-1) && arrived.open(call.context.session), next());
    const { connect } = await serve(Diary, service, { transport: 'tcp', interceptors: [watch] });
    const channel = withContext(connect(), context);
    await channel.read();
    for (const line of lines) await channel.note(line);
    const { signal } = await arrived;
    if (caller === 'goes away') {
      clientChannel(channel).abort();
      await once(signal, 'abort');
    }
    release.open();
    expect(await withContext(connect(), context).read()).toEqual(lines);
  });
});

test('a call gives up its wait after waitMs', async () => {
  const [entered, release] = [gate(), gate()];
  const { connect } = await serve(
    Counter,
    counter({ waitMs: 20 }, () => (entered.open(), release)),
  );
  const channel = withContext(connect(), {});
  await channel.start();
  const slow = channel.add(1);
  await entered;
  expect(await faultOf(channel.add(10))).toBe('InstanceLocked');
  release.open();
  expect([await slow, await channel.finish()]).toEqual([1, 1]);
});

test('wrong options are refused, without quoting a password', () => {
  expect(() => counter({ createdBy: 'start' })).toThrow(/createdBy is a list/);
  expect(() => withContext({}, {}, { exchange: 'cookie' })).toThrow(/"httpCookie"/);
  expect(() => redisStore({ url: 'redis://user:a/b@127.0.0.1' })).toThrow(/^[^@]*percent-encoded\.$/);
});

test("a silent host's lock is taken over, and its late change is refused", async () => {
  const store = memoryStore();
  const [entered, release] = [gate(), gate()];
  let isCutOff = false;
  const flaky = {
    get: store.get,
    swap: (...args) => (isCutOff ? Promise.reject(new Error('cut off')) : store.swap(...args)),
  };
  const pause = () => ((isCutOff = true), entered.open(), release);
  const context = {};
  const silent = withContext(
    (await serve(Counter, counter({ store: flaky, lockMs: 50, onStoreError() {} }, pause))).connect(),
    context,
  );
  const other = withContext((await serve(Counter, counter({ store }))).connect(), context);
  await silent.start();
  const late = faultOf(silent.add(100));
  await entered;
  expect(await other.add(1)).toBe(1);
  isCutOff = false;
  release.open();
  expect([await late, await other.finish()]).toEqual(['InstanceLocked', 1]);
});

test('every call sets the expiry anew, and an instance that has expired is gone', async () => {
  const store = memoryStore();
  const expiries = [];
  const swap = (key, expected, next, ttlMs) => (expiries.push(ttlMs), store.swap(key, expected, next, ttlMs));
  const sliding = withContext(
    (await serve(Counter, counter({ store: { ...store, swap }, expiresAfterMs: 90_000 }))).connect(),
    {},
  );
  await sliding.start();
  await sliding.add(1);
  expect(expiries).toEqual([90_000, 90_000, 90_000]);

  const brief = withContext((await serve(Counter, counter({ expiresAfterMs: 1 }))).connect(), {});
  await brief.start();
  await sleep(10);
  expect(await faultOf(brief.add(1))).toBe('InstanceNotFound');
});

test('format 1 is read, and a later format is refused and left alone', async () => {
  const instanceId = '0f8fad5b-d9cb-469f-a165-70867728950e';
  // printf 'urn:test 0f8fad5b-d9cb-469f-a165-70867728950e' | sha256sum
  const key = 'Tally:ea07f7868ded33755babf07638482ccef9fed29f0dbcd2e287b433758c0b3b32';
  const state = '<State xmlns:a="urn:test"><a:total>41</a:total></State>';
  const store = memoryStore();
  const { connect, errors } = await serve(Counter, counter({ store }), { transport: 'http' });
  const channel = withContext(connect(), { instanceId });
  await store.swap(key, undefined, JSON.stringify({ format: 1, revision: 'r', state }), 60_000);
  expect(await channel.add(1)).toBe(42);

  const future = JSON.stringify({ format: 2, state });
  await store.swap(key, await store.get(key), future, 60_000);
  expect(await faultOf(channel.add(1))).toBe('InternalServiceFault');
  expect([errors[0].message, await store.get(key)]).toEqual([expect.stringContaining('format 2'), future]);
});

test('a store that fails, or a broken cookie, gives a clear fault', async () => {
  const fail = () => Promise.reject(new Error('disk on fire'));
  const heard = [];
  const { connect } = await serve(
    Counter,
    counter({ store: { get: fail, swap: fail }, onStoreError: (error) => heard.push(error.message) }),
    { transport: 'http' },
  );
  expect(await faultOf(withContext(connect(), {}).start())).toBe('StoreUnavailable');
  expect(heard).toEqual(['disk on fire']);
  expect(await faultOf(withOptions(connect(), { httpHeaders: { cookie: 'a=b; WscContext="bm9wZQ=="' } }).add(1))).toBe(
    'InvalidContext',
  );
});

test('the example order is picked up by another host', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['examples/durable-order/main.js'], { cwd: root });
  expect(stdout).toMatch(/first host runs add\nthe second host runs add\n.*\n.*\ntea and scones for Ada\n$/);
});
