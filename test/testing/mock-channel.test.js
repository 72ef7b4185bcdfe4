import { execFileSync } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import { afterEach, expect, test, vi } from 'vitest';
import { clientChannel, dataContract, FaultError, isFault, operation, param } from 'channel-factory';
import { serviceContract, t, withOptions } from 'channel-factory';
import { callsOf, mockChannel } from 'channel-factory/testing';
import { root } from '../../scripts/entry-points.js';
import { sampleArguments, sampleResult } from '../../src/metadata/samples/index.js';
import { kinds } from '../metadata/kinds.js';
import { failure } from '../serialization/support.js';
import { takes } from '../support/hosting.js';

const Order = dataContract({ name: 'Order', members: { id: t.long, note: t.string } });
const Missing = dataContract({ name: 'Missing', members: { id: t.long } });
const Shop = serviceContract({
  name: 'IShop',
  operations: {
    get: takes({ id: t.long }, Order, { faults: [Missing] }),
    put: takes({ order: Order }),
    calls: operation({ returns: t.int }),
    add: [takes({ a: t.int }, t.int, { name: 'AddInt' }), takes({ a: t.string }, t.string, { name: 'AddText' })],
    log: operation({ params: [param('text', t.string)], oneWay: true }),
    echo: takes({ data: t.stream }, t.stream),
  },
});
const Chat = serviceContract({
  name: 'IChat',
  session: 'required',
  operations: { join: operation({ returns: t.string }), leave: operation({ isTerminating: true }) },
  callbacks: { ask: operation({ returns: t.string }), count: operation({ returns: t.int }) },
});
const never = () => new Promise(() => {});

afterEach(() => vi.useRealTimers());

test('a stub answers, and calls are recorded as copies', async () => {
  const shop = mockChannel(Shop, { get: (id) => ({ id, note: 'stubbed' }) });
  const order = await shop.get(7n);
  await shop.put(order);
  order.note = 'changed';
  expect(await shop.calls()).toBeTypeOf('number');
  expect(callsOf(shop)).toEqual([
    { operation: 'get', args: [7n] },
    { operation: 'put', args: [{ id: 7n, note: 'stubbed' }] },
    { operation: 'calls', args: [] },
  ]);
  expect(callsOf(shop, 'get')).toHaveLength(1);
  expect(() => callsOf(shop, 'got')).toThrow('no method "got"');
});

test.each(Object.entries(kinds))('every operation of %s answers with its sample', async (_name, contract) => {
  const mock = mockChannel(contract);
  for (const each of contract.description.operations) {
    const [result, sample] = [await mock[each.key](...sampleArguments(each)), sampleResult(each)];
    expect(typeof result).toBe(typeof sample);
  }
  expect(callsOf(mock)).toHaveLength(contract.description.operations.length);
});

test('arguments and results are checked against the contract', async () => {
  const shop = mockChannel(Shop, { get: () => ({ id: 7, note: '' }) });
  await expect(shop.get(7)).rejects.toEqual(failure('INVALID_VALUE', /id: expected a bigint/));
  expect(callsOf(shop)).toEqual([]);
  await expect(shop.get(7n)).rejects.toEqual(failure('INVALID_VALUE', /result\.id: expected a bigint/));
});

test('a FaultError arrives as a fault, and any other error as itself', async () => {
  const broken = new Error('expected 1 to be 2');
  const shop = mockChannel(Shop, {
    get(id) {
      throw new FaultError('No such order', { type: Missing, detail: { id } });
    },
    put: async () => Promise.reject(broken),
    log() {
      throw broken;
    },
  });
  const fault = await shop.get(7n).catch((error) => error);
  expect(isFault(fault, Missing) && fault.detail).toEqual({ id: 7n });
  expect(fault.detailXml).toContain('>7<');
  await expect(shop.put({ id: 1n, note: '' })).rejects.toBe(broken);
  await expect(shop.log('a')).rejects.toBe(broken);
  expect(callsOf(shop, 'put')[0].error).toBe(broken);
  expect(await shop.add(1)).toBeTypeOf('number');
});

test('a one-way call does not wait for its stub, whose late error goes to onError', async () => {
  const [broken, onError] = [new Error('late'), vi.fn()];
  let fail;
  const shop = mockChannel(Shop, { log: () => new Promise((_, reject) => (fail = reject)) }, { onError });
  await shop.log('a');
  fail(broken);
  await vi.waitFor(() => expect(onError.mock.calls[0]?.[0]).toBe(broken));
});

test.each([
  [{ Get() {} }, /"Get", which is no operation of the contract. Call it "get"/],
  [{ get: { id: 1n } }, /need a function as "get"/],
  [{ add() {} }, /overloads: AddInt, AddText/],
  [{ add: { AddLong() {} } }, /overloads: AddInt, AddText/],
  [null, /must be an object/],
])('wrong stubs %# are refused', (stubs, message) => {
  expect(() => mockChannel(Shop, stubs)).toThrow(failure('INVALID_CONFIGURATION', message));
});

test('overloads and streams', async () => {
  const shop = mockChannel(Shop, { add: { AddInt: (a) => a + 1 }, echo: (data) => data });
  expect([await shop.add(1), typeof (await shop.add('a'))]).toEqual([2, 'string']);
  expect(callsOf(shop, 'add').map((call) => call.operation)).toEqual(['AddInt', 'AddText']);
  const source = (async function* () {
    yield* [Uint8Array.of(1), Uint8Array.of(2)];
  })();
  expect([...(await buffer(await shop.echo(source)))]).toEqual([1, 2]);
});

test('withOptions and clientChannel', async () => {
  const tenant = { name: 'Tenant', namespace: 'urn:t' };
  const shop = mockChannel(Shop, {
    get: (id, { headers }) => ({ id, note: headers.get('Tenant', 'urn:t') }),
    calls: never,
  });
  const view = withOptions(shop, { headers: [{ ...tenant, value: 'acme', mustUnderstand: true }] });
  expect(await view.get(1n)).toEqual({ id: 1n, note: 'acme' });
  expect(callsOf(view)).toEqual(callsOf(shop));
  const controller = new AbortController();
  const call = withOptions(shop, { signal: controller.signal }).calls();
  controller.abort();
  await expect(call).rejects.toMatchObject({ code: 'ABORTED' });
  expect(clientChannel(shop).state).toBe('opened');
  clientChannel(shop).abort();
  await expect(shop.get(1n)).rejects.toMatchObject({ code: 'CHANNEL_CLOSED' });
});

test('callbacks, sessions and timeouts work under fake timers, and leave none behind', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'setImmediate', 'performance'] });
  let session;
  async function join(context) {
    session = context.session;
    return `${await context.callback.ask()} ${typeof (await context.callback.count())}`;
  }
  const chat = mockChannel(Chat, { join }, { callbacks: { ask: () => 'ada' } });
  await clientChannel(chat).open();
  expect(await chat.join()).toBe('ada number');
  expect(vi.getTimerCount()).toBe(0);
  await chat.leave();
  await clientChannel(chat).close();
  expect([clientChannel(chat).state, session.signal.aborted, vi.getTimerCount()]).toEqual(['closed', true, 0]);

  const slow = withOptions(mockChannel(Shop, { calls: never }), { timeoutMs: 5000 }).calls();
  await Promise.all([expect(slow).rejects.toMatchObject({ code: 'TIMEOUT' }), vi.advanceTimersByTimeAsync(5001)]);
});

test('a stub can drop the session', async () => {
  const chat = mockChannel(Chat, { join: ({ session }) => (session.abort(), '') });
  await expect(chat.join()).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
  expect(clientChannel(chat).state).toBe('faulted');
});

test('an open mock keeps no process alive, and an error with no caller ends it', () => {
  const run = (stub) => {
    const program = `import { operation, serviceContract } from 'channel-factory';
      import { mockChannel } from 'channel-factory/testing';
      const [go, back] = [operation({ oneWay: true }), operation({})];
      await mockChannel(serviceContract({ name: 'C', operations: { go }, callbacks: { back } }), { go: ${stub} }).go();
      console.log('done');`;
    const options = { cwd: root, timeout: 20_000, encoding: 'utf8', stdio: 'pipe' };
    return execFileSync(process.execPath, ['--input-type=module', '-e', program], options);
  };
  expect(run('({ callback }) => callback.back()')).toBe('done\n');
  expect(() => run('async ({ callback }) => { await callback.back(); throw new Error(6 * 7 + "!"); }')).toThrow('42!');
});
