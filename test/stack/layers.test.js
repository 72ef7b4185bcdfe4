import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  ChannelFactory,
  FaultError,
  clientChannel,
  perSession,
  serviceContract,
  t,
  withOptions,
} from 'channel-factory';
import { Relay, headerOf, messageLayer, withHeader } from 'channel-factory/extensibility';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { sealed } from '../../examples/sealed/seal.js';
import { root } from '../../scripts/entry-points.js';
import { serve, takes, transports } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';
import { greeting, layerOf, polling, resumable } from './layers.js';

transports.wsHttp = { ...transports.http, binding: (options) => wsHttpBinding({ security: 'none', ...options }) };

const operations = { add: takes({ n: t.int }, t.int), note: takes({ n: t.int }, undefined, { oneWay: true }) };
const Adder = serviceContract({ name: 'IAdder', operations });
const Counter = serviceContract({ name: 'ICounter', session: 'required', operations });
const adder = { add: (n) => n + 1, note() {} };
const counter = (total = 0) => ({ add: (n) => (total += n), note: (n) => void (total += n) });
const security = { mode: 'transportWithMessageCredential', clientCredential: 'userName', allowInsecureTransport: true };
const credentials = { userName: 'ada', password: 'made up' };
const authenticate = ({ userName }) => ({ name: userName });

describe.each(Object.keys(transports))('on %s', (transport) => {
  const open = (layers, service = adder, options) =>
    serve(Adder, service, { transport, bindingOptions: { layers }, ...options });

  test('layers compose, the first nearest to the application', async () => {
    const log = [];
    const noting = (name) =>
      messageLayer({
        name,
        sending: (message, { side }) => (log.push(`${side} ${name} down`), message),
        received: (message, { side }) => (log.push(`${side} ${name} up`), message),
      });
    const { connect } = await open([noting('a'), noting('b')]);
    expect(await connect().add(1)).toBe(2);
    expect(log.join()).toBe(
      'client a down,client b down,host b up,host a up,host a down,host b down,client b up,client a up',
    );
  });

  test('a message has its addressing before a layer sees it', async () => {
    const seen = [];
    const { connect, address } = await open([
      messageLayer({ name: 'spy', sending: (it) => (seen.push({ ...it }), it) }),
    ]);
    await connect().add(1);
    const [request, reply] = seen;
    expect(request).toMatchObject({ to: address, action: 'http://tempuri.org/IAdder/add' });
    expect(String(request.messageId)).toMatch(transport === 'http' ? 'undefined' : /^urn:uuid:/);
    expect(String(reply.relatesTo)).toBe(String(request.messageId));
  });

  test('a layer replaces whole messages, faults too', async () => {
    const add = (n) => (n > 0 ? n + 1 : Promise.reject(new FaultError('Too small.')));
    const channel = (await open([sealed(Buffer.alloc(32))], { ...adder, add })).connect();
    expect(await channel.add(1)).toBe(2);
    await expect(channel.add(0)).rejects.toMatchObject({ code: 'FAULT', reason: 'Too small.' });
    await channel.note(1);
  });

  test('a reply that a layer refuses fails its call unread, and no other', async () => {
    let replies = 0;
    const refusal = new Error('Forged.');
    const received = (message, { side }) => {
      if (side === 'client' && replies++ === 0) throw refusal;
      return message;
    };
    const channel = (await open([messageLayer({ name: 'strict', received })])).connect();
    expect(await Promise.all([failureOf(channel.add(1)), channel.add(2)])).toEqual([refusal, 3]);
  });

  test.each([
    [new FaultError('No ticket.'), 'No ticket.', 0],
    [new Error('A slip.'), expect.stringContaining('internal error'), 1],
  ])('a request that a layer refuses with %s does not run', async (error, reason, reported) => {
    const add = vi.fn();
    const received = (message, { side }) => {
      if (side === 'host') throw error;
      return message;
    };
    const { connect, errors } = await open([messageLayer({ name: 'strict', received })], { ...adder, add });
    await expect(connect().add(1)).rejects.toMatchObject({ reason });
    expect([add.mock.calls.length, errors.length]).toEqual([0, reported]);
  });

  test.each([
    [
      'throws',
      () => {
        throw new Error('The password is hunter2.');
      },
    ],
    ['rejects', () => Promise.reject(new Error('The password is hunter2.'))],
  ])("what a host's layer %s with is reported, and not sent", async (_, fail) => {
    class Failing extends Relay {
      received = fail;
    }
    const received = (message, { side }) => (side === 'host' ? fail() : message);
    for (const layer of [layerOf({ Host: Failing }), messageLayer({ name: 'failing', received })]) {
      const { connect, errors } = await open([layer]);
      await expect(connect().add(1)).rejects.toMatchObject({ reason: expect.stringContaining('internal error') });
      expect(errors).toMatchObject([{ message: 'The password is hunter2.' }]);
    }
  });

  test('a layer may copy a delivery, and send later', async () => {
    class Copying extends Relay {
      async send(message, delivery) {
        await null;
        super.send(message, { ...delivery });
      }
    }
    const add = (n) => (n === 0 ? new Promise(() => {}) : n + 1);
    const channel = (await open([layerOf({ Client: Copying })], { ...adder, add })).connect();
    await expect(withOptions(channel, { timeoutMs: 50 }).add(0)).rejects.toMatchObject({ code: 'TIMEOUT' });
    await expect(channel.add('one')).rejects.toMatchObject({ code: 'INVALID_VALUE' });
    expect(await channel.add(1)).toBe(2);
  });

  test('a caller is told when a layer lets no answer out', async () => {
    const sending = (message, { side }) => (side === 'host' ? message.nothing.here : message);
    const channel = (await open([messageLayer({ name: 'mute', sending })])).connect();
    expect((await failureOf(channel.add(1))).code).toMatch(/CONNECTION_LOST|PROTOCOL_ERROR/);
  });

  test('a layer hears the end of a port that never sent', async () => {
    const closed = vi.fn();
    const channel = (
      await open([
        layerOf({
          Client: class extends Relay {
            closed = closed;
          },
        }),
      ])
    ).connect();
    await failureOf(channel.add('one'));
    clientChannel(channel).abort();
    expect(closed).toHaveBeenCalled();
  });

  test('a layer sends and swallows messages of its own', async () => {
    const log = [];
    const { connect, errors, warnings } = await open([greeting(log)]);
    const channel = connect();
    expect(await channel.add(1)).toBe(2);
    expect([log.length, errors, warnings]).toEqual([1, [], []]);
  });

  test('a header that a layer reads counts as understood', async () => {
    const sending = (message) =>
      withHeader(message, { name: 'N', namespace: 'urn:n', value: 7, type: t.int, mustUnderstand: true });
    const seen = [];
    const received = (message) => (seen.push(headerOf(message, 'N', 'urn:n', t.int)), message);
    expect(await (await open([messageLayer({ name: 'n', sending, received })])).connect().add(1)).toBe(2);
    expect(seen).toEqual([7, 7]);
  });

  test.each(['opened', 'received', 'send', 'close', 'abort', 'closed'])(
    'a layer whose %s throws harms no other caller',
    async (method) => {
      vi.spyOn(console, 'error').mockImplementation(() => {});
      onTestFinished(() => vi.restoreAllMocks());
      let isBroken = true;
      class Broken extends Relay {
        [method](...args) {
          if (isBroken) throw new Error('A slip.');
          return super[method](...args);
        }
      }
      const bindingOptions = {
        layers: [layerOf({ Client: Broken, Host: Broken })],
        sendTimeoutMs: 300,
        closeTimeoutMs: 100,
      };
      const { connect } = await serve(Adder, adder, { transport, bindingOptions });
      const first = connect({ onError() {} });
      await first.add(1).catch(() => {});
      await clientChannel(first).close();
      isBroken = false;
      expect(await connect().add(1)).toBe(2);
    },
  );
});

describe.each([{}, { security }])('over the security %j', (secured) => {
  const [hostOptions, options] = secured.security ? [{ authenticate }, { credentials }] : [];

  test('a session outlives its connection, and each call runs once', async () => {
    const connections = [];
    class Cuttable extends Relay {
      accept(...args) {
        connections.push(this);
        return super.accept(...args);
      }
    }
    const make = vi.fn(() => {
      const inner = counter();
      return { ...inner, add: (n) => (n === 10 && connections.at(-1).abort(), inner.add(n)) };
    });
    const bindingOptions = { layers: [resumable, layerOf({ Host: Cuttable })], ...secured };
    const { connect } = await serve(Counter, perSession(make), {
      transport: 'websocket',
      bindingOptions,
      ...hostOptions,
    });
    const channel = connect(options);
    expect([await channel.add(1), await channel.add(10), await channel.add(100)]).toEqual([1, 11, 111]);
    expect(make).toHaveBeenCalledOnce();
    expect(connections.length).toBeGreaterThan(1);
  });

  test('a layer gives HTTP a way back', async () => {
    const Asking = serviceContract({ name: 'IAsking', operations, callbacks: { double: takes({ n: t.int }, t.int) } });
    const service = { ...adder, add: async (n, { callback }) => (await callback.double(n)) + 1 };
    const bindingOptions = { layers: [polling], ...secured };
    const { connect } = await serve(Asking, service, { transport: 'wsHttp', bindingOptions, ...hostOptions });
    expect(await connect({ ...options, callbacks: { double: (n) => 2 * n } }).add(20)).toBe(41);
  });
});

test("a layer's timer runs while a call blocks", async () => {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  const error = new Error('From the timer.');
  class Late extends Relay {
    send(_message, delivery) {
      this.context.setTimer(20, () => delivery.failed(error));
    }
  }
  const binding = netTcpBinding({ security: 'none', layers: [layerOf({ Client: Late })], sendTimeoutMs: 20_000 });
  const factory = new ChannelFactory(Adder, binding, `net.tcp://127.0.0.1:${server.address().port}/a`);
  onTestFinished(() => factory.abort());
  expect(() => factory.createSyncChannel().add(1)).toThrow(error);
});

test('a binding refuses what is no layer, and lets a layer refuse it', () => {
  expect(() => basicHttpBinding({ layers: [() => {}] })).toThrow(/layers of basicHttpBinding must be an array/);
  expect(() => basicHttpBinding({ layers: [polling] })).toThrow(/addressing cannot be "none"/);
  expect(() => basicHttpBinding({ layers: [sealed(Buffer.alloc(32))], transferMode: 'streamed' })).toThrow(/whole/);
});

test('a protocol that a program puts on a binding still runs', async () => {
  const log = [];
  const hooks = (side) => () => ({
    sending: () => log.push(`${side} sends`),
    received: () => (log.push(`${side} receives`), { identity: { name: 'ada' } }),
  });
  const protocol = { createClient: hooks('client'), createHost: hooks('host') };
  transports.hooked = { ...transports.tcp, binding: () => ({ ...netTcpBinding({ security: 'none' }), protocol }) };
  const add = (n, { identity }) => n + identity.name.length;
  expect(await (await serve(Adder, { ...adder, add }, { transport: 'hooked' })).connect().add(1)).toBe(4);
  expect(log.join()).toBe('client sends,host receives,host sends,client receives');
});

test('the example has a layer and an encoding', () => {
  const lines = String(execFileSync(process.execPath, ['examples/sealed/main.js'], { cwd: root }))
    .trim()
    .split('\n');
  const outcomes = ['our key: Hello, Ada', 'another key: The message is not sealed with our key.'];
  expect(lines).toEqual(['http', 'tcp'].flatMap((name) => outcomes.map((outcome) => `${name}, ${outcome}`)));
});
