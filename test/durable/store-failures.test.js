// A store that loses answers, stalls or throws, and the other functions that `durable` is given.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { withOptions } from 'channel-factory';
import { durable, memoryStore, redisStore, withContext } from 'channel-factory/durable';
import { gate, serve } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';
import { Counter, Tally, counter, faultOf } from './counter.js';

const never = () => new Promise(() => {});
const lose = () => Promise.reject(new Error('no answer'));
const isLock = (record) => record !== undefined && 'lockMs' in JSON.parse(record);
const stepOf = (expected, next) =>
  expected === undefined ? 'create' : isLock(next) ? (isLock(expected) ? 'renew' : 'lock') : 'release';

/** A store whose first write of one step goes through `mishap`, which gets the function that really writes. */
function storeWith(step, mishap) {
  const inner = memoryStore();
  const struck = gate();
  let hasStruck = false;
  const store = {
    struck,
    get: inner.get,
    swap(key, expected, next, ttlMs) {
      const write = () => inner.swap(key, expected, next, ttlMs);
      if (hasStruck || stepOf(expected, next) !== step) return write();
      hasStruck = true;
      struck.open();
      return mishap(write, store);
    },
  };
  return store;
}

async function open(options, pause) {
  const { connect } = await serve(Counter, counter({ onStoreError() {}, ...options }, pause));
  return withContext(connect(), {});
}

const mishaps = {
  'is lost': (write) => write().then(lose),
  'never comes': (write) => write().then(never),
  'is that of a second copy': (write) => write().then(write),
};

test.each(['create', 'lock', 'renew', 'release'].flatMap((step) => Object.keys(mishaps).map((what) => [step, what])))(
  'a call succeeds, once, if the answer to "%s" %s',
  async (step, what) => {
    const store = storeWith(step, mishaps[what]);
    const pause = () => step === 'renew' && store.struck.then(() => sleep(40));
    const channel = await open({ store, storeTimeoutMs: 20, lockMs: step === 'renew' ? 30 : 60_000 }, pause);
    await channel.start();
    expect([await channel.add(1), await store.struck, await channel.finish()]).toEqual([1, undefined, 1]);
  },
);

test.each([0, 60])('a renewal that lands after it was given up keeps the lock for %i ms more', async (ms) => {
  let land;
  const store = storeWith('renew', (write) => ((land = write), lose()));
  const pause = async () => (await store.struck, await sleep(0), await land(), await sleep(ms));
  const channel = await open({ store, lockMs: 60 }, pause);
  await channel.start();
  expect([await channel.add(1), await channel.finish()]).toEqual([1, 1]);
});

test('renewals do not pile up behind one that stalls, and the call does not wait for it', async () => {
  const store = storeWith('renew', never);
  const swap = vi.spyOn(store, 'swap');
  const channel = await open({ store, lockMs: 6, storeTimeoutMs: 60_000 }, () => store.struck.then(() => sleep(40)));
  await channel.start();
  expect(await channel.add(1)).toBe(1);
  expect(swap.mock.calls.map(([, from, to]) => stepOf(from, to))).toEqual(['create', 'lock', 'renew', 'release']);
});

test('a release that never arrived is not confirmed, and leaves no lock', async () => {
  const channel = await open({ store: storeWith('release', lose), lockMs: 60_000, waitMs: 1000 });
  await channel.start();
  expect([await faultOf(channel.add(1)), await channel.add(10)]).toEqual(['StoreUnavailable', 10]);
});

const failures = {
  throws() {
    throw new Error('broken');
  },
  rejects: () => Promise.reject(new Error('broken')),
  stalls: never,
};

test.each(Object.keys(failures))('a store, onStoreError or create that %s fails one call only', async (how) => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const inner = memoryStore();
  let broken;
  const unless =
    (name, works) =>
    (...args) =>
      broken === name ? failures[how]() : works(...args);
  const channel = await open({
    store: { get: unless('get', inner.get), swap: unless('swap', inner.swap) },
    create: unless('create', () => ({ total: 0 })),
    onStoreError: failures[how],
    storeTimeoutMs: 20,
    waitMs: 20,
  });
  broken = 'create';
  expect(await faultOf(channel.start())).toBe('InternalServiceFault');
  broken = undefined;
  await channel.start();
  for (broken of ['get', 'swap']) expect(await faultOf(channel.add(1))).toBe('StoreUnavailable');
  broken = undefined;
  expect(await channel.add(1)).toBe(1);
});

test.each(Object.keys(failures))('a function for the handlers that %s keeps no lock', async (how) => {
  let calls = 0;
  const options = { state: Tally, create: () => ({ total: 7 }), lockMs: 60_000, waitMs: 20 };
  const handlers = ({ state }) => (++calls === 2 ? failures[how]() : { start() {}, finish: () => state.total });
  const channel = withContext((await serve(Counter, durable(options, handlers))).connect(), {});
  await channel.start();
  expect([await faultOf(channel.finish()), await channel.finish()]).toEqual(['InternalServiceFault', 7]);
});

test("a call that waits for its context's id keeps its own signal and timeout", async () => {
  const release = gate();
  const { connect } = await serve(
    Counter,
    counter({ createdBy: ['add'] }, () => release),
  );
  const [channel, context] = [connect(), {}];
  const add = (options) => withContext(withOptions(channel, options), context).add(1);
  const first = add({});
  const others = [add({ signal: AbortSignal.timeout(10) }), add({ timeoutMs: 10 })].map(failureOf);
  expect((await Promise.all(others)).map(({ code }) => code)).toEqual(['ABORTED', 'TIMEOUT']);
  release.open();
  expect([await first, await add({})]).toEqual([1, 2]);
});

test("redisStore takes a url or a client, and keeps a command's arguments out of its errors", async () => {
  const refusal = Object.assign(new Error("ERR unknown command 'AUTH', with args beginning with: 'hunter2'"), {
    command: { args: ['hunter2'] },
  });
  const client = { eval: () => Promise.reject(refusal) };
  expect(() => redisStore({ client, url: 'redis://127.0.0.1' })).toThrow(/not both/);
  expect(() => redisStore({ client: {} })).toThrow(/"redis" or "ioredis"/);
  const error = await failureOf(redisStore({ client }).get('a'));
  expect([error.message, error.cause]).toEqual(["Redis failed: ERR unknown command 'AUTH'", undefined]);
});
