import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  ChannelFactory,
  FaultError,
  clientChannel,
  isFault,
  perCall,
  perSession,
  serviceContract,
  t,
} from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { gate, serve, takes } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';

const counter = (session, later) =>
  serviceContract({
    name: 'ICounter',
    session,
    operations: {
      start: takes({ value: t.int }),
      add: takes({ value: t.int }, t.int, later),
      finish: takes({}, t.int, later && { ...later, isTerminating: true }),
    },
  });
const Counter = counter('required', { isInitiating: false });
const PlainCounter = counter('allowed');

function counters() {
  const made = [];
  const make = () => {
    const instance = {
      total: 0,
      disposed: gate(),
      start(value) {
        this.total = value;
      },
      async add(value) {
        if (value < 0) throw new RangeError('negative');
        const before = this.total;
        await sleep(value === 1 ? 20 : 0);
        return (this.total = before + value);
      },
      finish() {
        return this.total;
      },
      [Symbol.asyncDispose]: async () => instance.disposed.open(true),
    };
    made.push(instance);
    return instance;
  };
  return { made, make };
}

const eventOf = (channel, event) => new Promise((resolve) => clientChannel(channel).once(event, resolve));

describe.each(['tcp', 'websocket', 'memory'])('%s', (transport) => {
  test('each session has its instance, runs in order, and ends with its terminating call', async () => {
    const { made, make } = counters();
    const { connect } = await serve(Counter, perSession(make), { transport });
    const [first, second] = [connect(), connect()];
    await first.start(10);
    await second.start(100);
    expect(await Promise.all([first.add(1), first.add(2), second.add(3)])).toEqual([11, 13, 103]);
    expect(clientChannel(first).sessionId).not.toBe(clientChannel(second).sessionId);
    expect(await first.finish()).toBe(13);
    expect(await failureOf(first.add(1))).toMatchObject({
      code: 'CHANNEL_CLOSED',
      message: expect.stringMatching(/finish/),
    });
    expect(await made[0].disposed).toBe(true);
    clientChannel(second).abort();
    expect(await made[1].disposed).toBe(true);
  });

  test('concurrency: multiple lets calls of a session overlap', async () => {
    const release = gate();
    const service = { start: () => release.open(), add: (value) => release.then(() => value), finish: () => 0 };
    const channel = (await serve(counter('required'), service, { transport, concurrency: 'multiple' })).connect();
    expect(await Promise.all([channel.add(4), channel.start(0)])).toEqual([4, undefined]);
  });

  test('both sides hold a session to its initiating and terminating operations', async () => {
    const { connect, factoryOf } = await serve(Counter, perSession(counters().make), { transport });
    expect(await failureOf(connect().add(1))).toMatchObject({
      code: 'INVALID_OPERATION',
      message: expect.stringMatching(/start/),
    });
    const careless = factoryOf({}, PlainCounter).createChannel();
    expect((await failureOf(careless.add(1))).codes[1].name).toBe('ActionNotSupported');
    await careless.start(1);
    await careless.finish();
    expect((await failureOf(careless.add(1))).codes[1].name).toBe('SessionTerminated');
  });

  test('an idle session is closed: a channel with a session faults, and one without reconnects', async () => {
    const { made, make } = counters();
    const options = { transport, bindingOptions: { receiveTimeoutMs: 150 } };
    const withSession = (await serve(Counter, perSession(make), options)).connect();
    const faulted = eventOf(withSession, 'faulted');
    await withSession.start(1);
    expect(await faulted).toMatchObject({ code: 'CONNECTION_LOST' });
    expect(await failureOf(withSession.add(2))).toMatchObject({ code: 'CHANNEL_FAULTED' });
    await made[0].disposed;
    await clientChannel(withSession).close();

    const without = (await serve(PlainCounter, perSession(make), options)).connect();
    await without.start(1);
    await made[1].disposed;
    expect(await without.add(2)).toBe(2);
  });

  test('an unexpected exception ends a session, as in WCF', async () => {
    const { made, make } = counters();
    const { connect, errors } = await serve(Counter, perSession(make), { transport });
    const channel = connect();
    await channel.start(1);
    expect(isFault(await failureOf(channel.add(-1)))).toBe(true);
    expect(clientChannel(channel).state).toBe('faulted');
    expect(errors).toEqual([new RangeError('negative')]);
    expect(await made[0].disposed).toBe(true);
  });

  describe('callbacks', () => {
    const Chat = serviceContract({
      name: 'IChat',
      operations: { join: takes({}), say: takes({ text: t.string }), erase: takes({ text: t.string }, t.boolean) },
      callbacks: {
        heard: takes({ text: t.string }, undefined, { oneWay: true }),
        confirm: takes({ question: t.string }, t.boolean),
      },
    });
    const chat = (members = new Set()) => ({
      join: ({ callback }) => void members.add(callback),
      say: (text) => members.forEach((member) => void member.heard(text)),
      erase: (text, { callback }) => callback.confirm(text),
    });

    test('reach other clients later, and the caller inside its call', async () => {
      const { connect } = await serve(Chat, chat(), { transport });
      const heard = gate();
      const listener = connect({ callbacks: { heard: heard.open, confirm: () => false } });
      const confirm = async (question) => {
        if (question === 'all') throw new FaultError('Never');
        return question === 'typo';
      };
      const speaker = connect({ callbacks: { heard() {}, confirm } });
      await listener.join();
      await speaker.say('hello');
      expect(await heard).toBe('hello');
      expect([await speaker.erase('typo'), await speaker.erase('poem')]).toEqual([true, false]);
      // The client's fault was meant for the host, so to the host's caller it is an unexpected exception.
      expect((await failureOf(speaker.erase('all'))).codes[1].name).toBe('InternalServiceFault');
    });

    test('to a client that has gone fail, and do not crash a host that ignores them', async () => {
      const members = new Set();
      const ended = gate();
      const service = chat(members);
      const join = (context) => {
        context.session.signal.addEventListener('abort', ended.open);
        service.join(context);
      };
      const { connect } = await serve(Chat, { ...service, join }, { transport });
      const callbacks = { heard() {}, confirm: () => true };
      const leaver = connect({ callbacks });
      await leaver.join();
      clientChannel(leaver).abort();
      await ended;
      await connect({ callbacks }).say('anyone?');
      expect(await failureOf([...members][0].confirm('?'))).toMatchObject({ code: 'CONNECTION_LOST' });
    });

    test('may call the service back when it is reentrant', async () => {
      const { connect } = await serve(Chat, chat(), { transport, concurrency: 'reentrant' });
      const channel = connect({ callbacks: { heard() {}, confirm: () => channel.say('wait').then(() => true) } });
      expect(await channel.erase('x')).toBe(true);
    });

    test('must all be implemented', async () => {
      const { connect } = await serve(Chat, chat(), { transport });
      expect(() => connect({ callbacks: { heard() {} } })).toThrow(/no function for: confirm/);
    });
  });
});

test('perCall makes and disposes an instance for each call, and so does perSession over HTTP', async () => {
  for (const [provider, transport] of [
    [perCall, 'tcp'],
    [perSession, 'http'],
  ]) {
    const { made, make } = counters();
    const channel = (await serve(PlainCounter, provider(make), { transport })).connect();
    expect([await channel.add(2), await channel.add(2)]).toEqual([2, 2]);
    expect(await Promise.all(made.map(({ disposed }) => disposed))).toEqual([true, true]);
  }
});

test('a single instance is shared, and disposed when its host closes', async () => {
  const instance = counters().make();
  const { connect, host } = await serve(PlainCounter, instance);
  expect([await connect().add(2), await connect().add(2)]).toEqual([2, 4]);
  await host.close();
  expect(await instance.disposed).toBe(true);
});

test('a binding that has no sessions refuses a contract that needs one', () => {
  expect(() => new ChannelFactory(Counter, basicHttpBinding(), 'http://127.0.0.1:1/')).toThrow(/requires a session/);
});
