// Sessions, instances and callbacks between Microsoft's WCF client and our host.
import { perCall, perSession } from 'channel-factory';
import { describe, expect, test, vi } from 'vitest';
import { Chat, Counter, Slow } from '../captures/support/contracts.js';
import { ChatService, CounterService, createReversingService } from '../captures/support/services.js';
import { forwardPort } from './support/port-forward.js';
import { duplexBindings, openHost, useWcfClient } from './support/wcf-client.js';

const connect = useWcfClient();
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

const counters = perSession(() => new CounterService());
const chats = perSession(() => new ChatService());

/** A maker of counters, and the totals of those that have been disposed. */
function disposableCounters() {
  const disposed = [];
  const make = () =>
    Object.assign(new CounterService(), {
      [Symbol.dispose]() {
        disposed.push(this.total);
      },
    });
  return { make, disposed };
}

describe.each(duplexBindings)('%s', (binding) => {
  async function twoChannels(contractName, contract, service, options) {
    const { address } = await openHost(binding, contract, service, options);
    return [await connect(contractName, binding, address), await connect(contractName, binding, address)];
  }

  test.each([
    ['one instance', (make) => make(), [21, 23]],
    ['an instance per session', perSession, [11, 22]],
    ['an instance per call', perCall, [1, 2]],
  ])('%s', async (_, mode, totals) => {
    const [first, second] = await twoChannels(
      'ICounter',
      Counter,
      mode(() => new CounterService()),
    );
    await first.call('Start', 10);
    await second.call('Start', 20);
    expect([await first.call('Add', 1), await second.call('Add', 2)]).toEqual(totals);
  });

  test('an instance per call is disposed after each', async () => {
    const { make, disposed } = disposableCounters();
    const [counter] = await twoChannels('ICounter', Counter, perCall(make));
    await counter.call('Start', 10);
    await counter.call('Add', 1);
    await eventually(() => expect(disposed).toEqual([10, 1]));
  });

  test.each(['finish', 'close', 'abort'])("a session's instance is disposed on %s", async (ending) => {
    const { make, disposed } = disposableCounters();
    const [counter, other] = await twoChannels('ICounter', Counter, perSession(make));
    await counter.call('Start', 10);
    await other.call('Start', 20);
    expect(disposed).toEqual([]);
    if (ending === 'finish') expect(await counter.call('Finish')).toBe(10);
    else await counter[ending]();
    await eventually(() => expect(disposed).toEqual([10]));
    if (ending === 'finish') await counter.close();
    expect(await other.call('Add', 1)).toBe(21);
  });

  test('the host keeps the rules of initiating and terminating operations', async () => {
    const [early, late] = await twoChannels('IUnrulyCounter', Counter, counters);
    await expect(early.call('Add', 1)).rejects.toMatchObject({ exception: 'ActionNotSupportedException' });
    await late.call('Start', 1);
    await late.call('Finish');
    await expect(late.call('Add', 1)).rejects.toMatchObject({ exception: 'ChannelTerminatedException' });
  });

  test("a session's calls run one at a time", async () => {
    let running = 0;
    async function wait() {
      const seen = ++running;
      await new Promise((resolve) => setTimeout(resolve, 5));
      running--;
      return seen;
    }
    const [slow] = await twoChannels(
      'ISlow',
      Slow,
      perSession(() => ({ wait })),
    );
    expect(await slow.callAtOnce('WaitAsync', Array(8).fill([0]))).toEqual(Array(8).fill(1));
  });

  test('by option, they run side by side', async () => {
    const service = perSession(() => createReversingService(3));
    const [slow] = await twoChannels('ISlow', Slow, service, { host: { concurrency: 'multiple' } });
    expect(await slow.callAtOnce('WaitAsync', [[1], [2], [3]])).toEqual([1, 2, 3]);
  });

  test('the idle timeout closes the connection and ends the session', async () => {
    const { make, disposed } = disposableCounters();
    const { address } = await openHost(binding, Counter, perSession(make), { binding: { receiveTimeoutMs: 1500 } });
    const forward = await forwardPort(address);
    const counter = await connect('ICounter', binding, forward.address);
    await counter.call('Start', 10);
    await forward.connections[0].closedByHost;
    await eventually(() => expect(disposed).toEqual([10]));
    await expect(counter.call('Add', 1)).rejects.toMatchObject({ exception: expect.stringMatching(/^Communication/) });
  });

  test('callbacks: one-way, and inside a call', async () => {
    const [chat] = await twoChannels('IChat', Chat, chats);
    expect(await chat.call('Join', 'Ada')).toBe('welcome Ada');
    await chat.call('Say', 'hello');
    expect(await chat.nextCallback()).toBe('Ada: hello');
    expect([await chat.call('Delete', 'the draft'), await chat.call('Delete', 'the book')]).toEqual([true, false]);
    await chat.call('Leave');
    await chat.close();
  });

  test('callbacks outside any call, in order, with a fault, until the client leaves', async () => {
    const members = [];
    const service = Object.assign(new ChatService(), { join: (name, context) => (members.push(context), name) });
    const [ada, bob] = await twoChannels('IChat', Chat, service);
    await ada.call('Join', 'Ada');
    await bob.call('Join', 'Bob');
    for (const text of ['one', 'two']) await Promise.all(members.map(({ callback }) => callback.heard('Host', text)));
    for (const chat of [ada, bob]) {
      expect([await chat.nextCallback(), await chat.nextCallback()]).toEqual(['Host: one', 'Host: two']);
    }
    await expect(members[0].callback.confirm('secret')).rejects.toMatchObject({
      code: 'FAULT',
      reason: 'Never ask that',
    });
    await ada.close();
    await eventually(() => expect(members[0].session.signal.aborted).toBe(true));
    await expect(members[0].callback.confirm('draft')).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
    expect(await members[1].callback.confirm('draft')).toBe(true);
  });
});
