import { execFile } from 'node:child_process';
import { inspect, promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { clientChannel, serviceContract, t, withOptions } from 'channel-factory';
import { root } from '../../scripts/entry-points.js';
import { serve, takes, transports } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';

const Echo = serviceContract({ name: 'IEcho', operations: { echo: takes({ text: t.string }, t.string) } });

test('a channel is an ordinary object that holds its operations and nothing else', async () => {
  let calls = 0;
  const channel = (await serve(Echo, { echo: () => String(++calls) })).connect();
  expect(await channel).toBe(channel);
  expect([Object.keys(channel), JSON.stringify(channel)]).toEqual([['echo'], '{}']);
  expect(inspect(channel)).toContain('echo');
  expect([calls, clientChannel(channel).state]).toEqual([0, 'created']);
  const { echo } = channel;
  expect(await echo('')).toBe('1');
});

test('one signal serves many calls without a leak warning', async () => {
  const channel = (await serve(Echo, { echo: () => new Promise(() => {}) })).connect();
  const controller = new AbortController();
  const view = withOptions(channel, { signal: controller.signal });
  const calls = Array.from({ length: 30 }, () => failureOf(view.echo('')));
  expect(process.getBuiltinModule('node:events').getEventListeners(controller.signal, 'abort')).toHaveLength(1);
  controller.abort();
  expect(new Set((await Promise.all(calls)).map(({ code }) => code))).toEqual(new Set(['ABORTED']));
});

test('a closed factory closes the channels that it had forgotten', async () => {
  const factory = (await serve(Echo, { echo: (text) => text }, { transport: 'http' })).factoryOf();
  const channel = factory.createChannel();
  await channel.echo('');
  await factory.close();
  expect(await failureOf(channel.echo(''))).toMatchObject({ code: 'CHANNEL_CLOSED' });
  expect(() => factory.createChannel()).toThrow(/closed/);
});

test.each(Object.keys(transports))('%s: a blocking call to its own thread fails at once', async (transport) => {
  const channel = (await serve(Echo, { echo: (text) => text }, { transport })).factoryOf().createSyncChannel();
  expect(() => channel.echo('')).toThrow(
    expect.objectContaining({ code: 'DEADLOCK', message: expect.stringMatching(/same thread/) }),
  );
});

describe('a process', () => {
  const BINDINGS = {
    http: "import { basicHttpBinding } from 'channel-factory/http'; const binding = basicHttpBinding();",
    tcp: "import { netTcpBinding } from 'channel-factory/tcp'; const binding = netTcpBinding({ security: 'none' });",
    websocket: "import { webSocketBinding } from 'channel-factory/websocket'; const binding = webSocketBinding();",
  };
  async function outputOf(transport, program) {
    const source = `import { ChannelFactory, operation, param, serviceContract, t } from 'channel-factory';
      const text = (rest) => operation({ params: [param('text', t.string)], ...rest });
      ${BINDINGS[transport]} ${program}`;
    const options = { cwd: root, timeout: 25_000 };
    return (await promisify(execFile)(process.execPath, ['--input-type=module', '-e', source], options)).stdout;
  }

  test.each(Object.keys(BINDINGS))('exits by itself with idle %s channels', async (transport) => {
    const { address } = await serve(Echo, { echo: (text) => text }, { transport });
    const program = `const Echo = serviceContract({ name: 'IEcho', operations: { echo: text({ returns: t.string }) } });
      const factory = new ChannelFactory(Echo, binding, '${address}');
      console.log(await factory.createChannel().echo('a'), factory.createSyncChannel().echo('b'));`;
    expect(await outputOf(transport, program)).toBe('a b\n');
  });

  test.each(['createChannel', 'createSyncChannel'])('stays alive for the callbacks of %s', async (create) => {
    const News = serviceContract({
      name: 'INews',
      operations: { subscribe: takes({ text: t.string }, t.string) },
      callbacks: {
        ask: takes({ text: t.string }, t.string),
        tell: takes({ text: t.string }, undefined, { oneWay: true }),
      },
    });
    function subscribe(text, { callback, session }) {
      setTimeout(() => callback.tell('later').then(() => session.close()), 300);
      return callback.ask(text);
    }
    const { address } = await serve(News, { subscribe }, { transport: 'tcp' });
    const program = `const News = serviceContract({
        name: 'INews',
        operations: { subscribe: text({ returns: t.string }) },
        callbacks: { ask: text({ returns: t.string }), tell: text({ oneWay: true }) },
      });
      const callbacks = { ask: (text) => text + '?', tell: (text) => console.log(text) };
      console.log(await new ChannelFactory(News, binding, '${address}').${create}({ callbacks }).subscribe('now'));`;
    expect(await outputOf('tcp', program)).toBe('now?\nlater\n');
  });
});
