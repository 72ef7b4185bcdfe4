import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ChannelFactory, ServiceHost, serviceContract, t } from 'channel-factory';
import { balancedFactory, joinFarm } from 'channel-factory/farm';
import { serve, takes, transports } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';

const who = (session, rest) => serviceContract({ name: 'IWho', session, operations: { who: takes({}, t.int, rest) } });
const Who = who('allowed');
const inTurn = async (count, call) => {
  const results = [];
  while (results.length < count) results.push(await call());
  return results;
};

describe.each(['http', 'tcp', 'websocket'])('balancedFactory over %s', (transport) => {
  async function farm(contract, options, handlers = [0, 1, 2].map((id) => () => id)) {
    const members = [];
    for (const handler of handlers) members.push(await serve(contract, { who: handler }, { transport }));
    const factory = balancedFactory(
      contract,
      members[0].binding,
      members.map(({ address }) => address),
      options,
    );
    onTestFinished(() => factory.abort());
    return { members, factory };
  }

  test('takes turns, and passes over a host that is gone', async () => {
    const { members, factory } = await farm(Who);
    const channel = factory.createChannel();
    expect(await inTurn(4, channel.who)).toEqual([0, 1, 2, 0]);
    await members[1].host.close();
    expect(new Set(await inTurn(6, channel.who))).toEqual(new Set([0, 2]));
    for (const { host } of members) await host.close();
    expect(await failureOf(channel.who())).toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
  });

  test('fails over after a lost connection only for an idempotent operation', async () => {
    for (const idempotent of [true, false]) {
      const dying = () => new Promise(() => members[0].host.abort());
      const { members, factory } = await farm(who('allowed', { idempotent }), { strategy: 'failover' }, [
        dying,
        () => 1,
      ]);
      expect(
        await factory
          .createChannel()
          .who()
          .catch(({ code }) => code),
      ).toBe(idempotent ? 1 : 'CONNECTION_LOST');
    }
  });

  if (transport === 'http') return;
  test('keeps a session with the host where it began', async () => {
    const { members, factory } = await farm(who('required'));
    await members[0].host.close();
    const channel = factory.createChannel();
    expect(await Promise.all([channel.who(), channel.who()])).toEqual([1, 1]);
    expect(await inTurn(2, channel.who)).toEqual([1, 1]);
  });
});

test('the health check fails first, while calls are still served', async () => {
  const host = new ServiceHost(Who, { who: () => 7 });
  const endpoint = host.addEndpoint(transports.tcp.binding(), transports.tcp.address());
  const member = await joinFarm(host, { health: 'http://127.0.0.1:0/health', drainDelayMs: 3000, signals: [] });
  const status = async (path = '') => (await fetch(member.healthAddress + path)).status;
  expect([await status(), await status('/other')]).toEqual([200, 404]);
  const draining = member.drain();
  expect([await status(), await ChannelFactory.createChannel(Who, endpoint.binding, endpoint.address).who()]).toEqual([
    503, 7,
  ]);
  await draining;
  expect(host.state).toBe('closed');
});

test('a signal that comes while the hosts open drains them', async () => {
  const open = async () => void process.emit('SIGUSR2');
  const host = { state: 'opened', open, close: async () => void (host.state = 'closed') };
  await (
    await joinFarm(host, { signals: ['SIGUSR2'] })
  ).drained;
  expect(host.state).toBe('closed');
  await expect(joinFarm(host, { drainDelayMs: '5s' })).rejects.toThrow(/drainDelayMs/);
});

test('a host that fails to close leaves no other host, health check or signal listener behind', async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const broken = { state: 'opened', open() {}, close: () => Promise.reject(new Error('stuck')) };
  const { host } = await serve(Who, { who: () => 0 });
  const listeners = process.listenerCount('SIGUSR2');
  const member = await joinFarm([broken, host], {
    health: 'http://127.0.0.1:0/',
    drainDelayMs: 0,
    signals: ['SIGUSR2'],
  });
  process.emit('SIGUSR2');
  await vi.waitUntil(() => printed.mock.calls.length > 0);
  expect([host.state, process.listenerCount('SIGUSR2')]).toEqual(['closed', listeners]);
  await expect(fetch(member.healthAddress)).rejects.toThrow();
  await expect(member.drained).rejects.toThrow('stuck');
});

describe('runWorkers', () => {
  function start(...args) {
    const primary = spawn(process.execPath, [join(import.meta.dirname, 'worker-program.js'), ...args]);
    onTestFinished(() => void primary.kill('SIGKILL'));
    const lines = createInterface(primary.stdout)[Symbol.asyncIterator]();
    return { primary, nextLine: async () => (await lines.next()).value };
  }

  test('shares a port, replaces a worker that dies, and drains on SIGTERM', async () => {
    const { primary, nextLine } = start('net.tcp://localhost:0/who');
    const [address, same] = await inTurn(2, nextLine);
    expect(same).toBe(address);
    const factory = new ChannelFactory(Who, transports.tcp.binding(), address);
    const workers = async () => [...new Set(await inTurn(6, () => factory.createChannel().who()))];
    const [doomed, survivor] = await workers();
    process.kill(doomed, 'SIGKILL');
    await nextLine();
    expect(await workers()).toEqual(
      expect.arrayContaining([survivor, expect.toSatisfy((pid) => ![doomed, survivor].includes(pid))]),
    );
    primary.kill('SIGTERM');
    expect(await once(primary, 'exit')).toEqual([0, null]);
  });

  test('replaces a worker that drains, and ends it, though it has an open handle', async () => {
    const { primary, nextLine } = start('net.tcp://localhost:0/who', 'with a handle');
    const [address] = await inTurn(2, nextLine);
    const drained = await ChannelFactory.createChannel(Who, transports.tcp.binding(), address).who();
    process.kill(drained, 'SIGTERM');
    expect(await nextLine()).toBe(address);
    primary.kill('SIGTERM');
    expect(await once(primary, 'exit')).toEqual([0, null]);
  });

  test('fails when its port is taken', async () => {
    const { address } = await serve(Who, { who: () => 0 }, { transport: 'tcp' });
    expect((await once(start(address).primary, 'exit'))[0]).toBe(1);
  });
});
