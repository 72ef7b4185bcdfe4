// Over HTTP a security context is a session. test/interop has the same with Microsoft's client.
import { expect, onTestFinished, test, vi } from 'vitest';
import { ChannelFactory, ServiceHost, clientChannel, perSession, serviceContract, t } from 'channel-factory';
import { wsHttpBinding } from 'channel-factory/http';
import { gate, takes } from '../support/hosting.js';

const operations = {
  add: takes({ n: t.int }, t.int),
  note: takes({ n: t.int }, undefined, { oneWay: true }),
  leave: takes({}),
};
const last = takes({}, t.int, { isInitiating: false, isTerminating: true });
const Cart = serviceContract({ name: 'ICart', session: 'required', operations: { ...operations, last } });
const LooseCart = serviceContract({ name: 'ICart', operations });
const security = { mode: 'transportWithMessageCredential', clientCredential: 'userName', allowInsecureTransport: true };

async function open(contract, { limits, wait, ...options } = {}) {
  const disposed = [];
  const make = (total = 0) => ({
    async add(n) {
      if (n < 0) throw new Error('A slip.');
      if (n === 1000) await wait;
      return (total += n);
    },
    note: (n) => void (total += n),
    leave: ({ session }) => session.close(),
    last: () => total,
    [Symbol.dispose]: () => void disposed.push(total),
  });
  const binding = wsHttpBinding({ security, ...limits });
  const authenticate = ({ userName }) => ({ name: userName });
  const service = perSession(() => make());
  const host = new ServiceHost(contract, service, { authenticate, onError() {}, onWarning() {}, ...options });
  const endpoint = host.addEndpoint(binding, 'http://127.0.0.1:0/cart');
  await host.open();
  const credentials = { userName: 'ada', password: 'made up' };
  const factory = new ChannelFactory(contract, binding, endpoint.address, { credentials });
  onTestFinished(() => (factory.abort(), host.abort()));
  return { host, disposed, connect: () => factory.createChannel() };
}

test('each channel has its instance, until it closes or terminates', async () => {
  const { connect, disposed } = await open(Cart);
  const [first, second] = [connect(), connect()];
  expect([await first.add(10), await second.add(1), await first.note(2), await first.add(3)]).toEqual([
    10,
    1,
    undefined,
    15,
  ]);
  await clientChannel(second).close();
  await vi.waitFor(() => expect(disposed).toEqual([1]));
  expect(await first.last()).toBe(15);
  await vi.waitFor(() => expect(disposed).toEqual([1, 15]));
});

test("a session's calls run one at a time", async () => {
  const wait = gate();
  const channel = (await open(Cart, { wait })).connect();
  await channel.add(1);
  const slow = channel.add(1000);
  await new Promise((resolve) => setTimeout(resolve, 50));
  const quick = channel.add(1);
  setTimeout(wait.open, 50);
  expect(await Promise.all([slow, quick])).toEqual([1001, 1002]);
});

const endings = [
  ['the handler closes it', {}, (channel) => channel.leave()],
  ['it is idle', { limits: { receiveTimeoutMs: 100 } }, () => {}],
  ['a handler throws', {}, (channel) => channel.add(-1).catch(() => {})],
];

test.each([...endings, ['its context makes room', { maxSecurityContexts: 1 }, (_, connect) => connect().add(0)]])(
  'a channel that needs its session is told when %s',
  async (_, options, end) => {
    const { connect, disposed } = await open(Cart, options);
    const channel = connect();
    await channel.add(7);
    await end(channel, connect);
    await vi.waitFor(() => expect(disposed).toContain(7));
    await expect(channel.add(1)).rejects.toMatchObject({
      code: expect.stringMatching(/SECURITY_FAILED|CHANNEL_FAULTED/),
    });
    expect(clientChannel(channel).state).toBe('faulted');
  },
);

test.each(endings)('any other channel goes on with a new instance when %s', async (_, options, end) => {
  const { connect, disposed } = await open(LooseCart, options);
  const channel = connect();
  await channel.add(7);
  await end(channel);
  await vi.waitFor(() => expect(disposed).toEqual([7]));
  expect(await channel.add(1)).toBe(1);
});

test('a one-way call is accepted while it waits its turn', async () => {
  const wait = gate();
  const channel = (await open(Cart, { wait })).connect();
  await channel.add(1);
  const slow = channel.add(1000);
  await channel.note(1);
  await channel.note(1);
  wait.open();
  await slow;
  expect(await channel.add(0)).toBe(1003);
});

test('calls that need no session neither wait for each other nor fail together', async () => {
  const wait = gate();
  const channel = (await open(LooseCart, { wait })).connect();
  const slow = channel.add(1000);
  await channel.add(1);
  await channel.leave();
  expect(await channel.add(2)).toBe(2);
  wait.open();
  expect(await slow).toBeGreaterThanOrEqual(1000);
});

test('the sessions count against maxConcurrentSessions', async () => {
  const { connect } = await open(Cart, { maxConcurrentSessions: 1 });
  await connect().add(1);
  await expect(connect().add(1)).rejects.toMatchObject({ code: 'SERVER_TOO_BUSY' });
});

test('a closing host finishes the running call, and disposes of the instance', async () => {
  const wait = gate();
  const { host, connect, disposed } = await open(Cart, { wait });
  const channel = connect();
  await channel.add(1);
  const slow = channel.add(1000);
  await new Promise((resolve) => setTimeout(resolve, 50));
  const closing = host.close();
  wait.open();
  expect(await slow).toBe(1001);
  await closing;
  expect(disposed).toEqual([1001]);
});
