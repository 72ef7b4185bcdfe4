import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { clientChannel } from 'channel-factory';
import { describe, expect, onTestFinished, test } from 'vitest';
import { failureOf, styles } from '../support/styles.js';
import { callUntilSound } from './caller.js';
import { Service, Sessionful, openHost, plainVariants, variants } from './service.js';
import { factoryOf, isExhaustive, startHostProcess, startProxy } from './support.js';

const names = Object.keys(plainVariants);
const sessionNames = ['tcp', 'websocket', 'websocket-streamed'];

async function callsOf(job) {
  if (job.style === 'promise') return callUntilSound(job);
  const worker = new Worker(new URL('caller.js', import.meta.url), { workerData: job });
  return (await once(worker, 'message'))[0];
}

/** Calls through the faults that `faultsOf(direction, length)` plans for the bytes of one exchange. */
async function callThrough(name, style, faultsOf, bindingOptions) {
  const errors = [];
  const { host, runs, addresses } = await openHost([name], { onError: (error) => errors.push(error.code) });
  onTestFinished(() => host.abort());
  const proxy = await startProxy(addresses[name]);
  const job = { name, style, address: addresses[name], via: proxy.via };
  await callsOf({ ...job, soundCalls: 1 });
  runs.length = 0;
  proxy.faults = Object.entries(proxy.carried).flatMap(([direction, length]) => faultsOf(direction, length));
  const planned = proxy.faults.length;
  const outcomes = await callsOf({ ...job, bindingOptions });

  const failures = outcomes.filter(({ code }) => code);
  const ran = new Set(runs);
  expect(proxy.faults).toEqual([]);
  expect(failures.length).toBeGreaterThan(planned / 2);
  expect(outcomes.filter(({ id, code, reply }) => !code && reply !== id)).toEqual([]);
  expect(ran.size).toBe(runs.length);
  expect(failures.filter(({ id, code }) => code === 'ENDPOINT_NOT_FOUND' && ran.has(id))).toEqual([]);
  expect(failures.filter(({ message }) => !message.includes('127.0.0.1'))).toEqual([]);
  // A handler that reads a stream is told when it breaks off.
  expect(errors.filter((code) => code !== 'CONNECTION_LOST')).toEqual([]);
  return { host, unexpected: (...codes) => failures.filter(({ code }) => !codes.includes(code)) };
}

describe.each(['promise', 'blocking'])('%s', (style) => {
  test.each(names)('%s: a connection that is cut at any byte', { timeout: 120_000 }, async (name) => {
    // By default FIN and RST take turns, and blocking calls, which share the transports, meet fewer of them.
    const step = isExhaustive || style === 'promise' ? 1 : 13;
    const { host, unexpected } = await callThrough(name, style, (direction, length) =>
      Array.from({ length: Math.ceil(length / step) }, (_, at) =>
        (isExhaustive ? ['fin', 'rst'] : [at % 2 ? 'rst' : 'fin']).map((how) => ({ direction, after: at * step, how })),
      ).flat(),
    );
    expect(unexpected('CONNECTION_LOST', 'ENDPOINT_NOT_FOUND')).toEqual([]);
    const closing = performance.now();
    await host.close();
    // It would wait out closeTimeoutMs for a call or a session that had been left behind.
    expect(performance.now() - closing).toBeLessThan(50_000);
  });

  test.each(names)('%s: a peer that stalls', async (name) => {
    const stalls = (direction, length) => [0, length - 20].map((after) => ({ direction, after, how: 'stall' }));
    const { unexpected } = await callThrough(name, style, stalls, { sendTimeoutMs: 100, openTimeoutMs: 100 });
    expect(unexpected('TIMEOUT', 'ENDPOINT_NOT_FOUND')).toEqual([]);
  });
});

test.each(sessionNames)('%s: a cut fails every call in flight, and faults the session', async (name) => {
  const { host, addresses } = await openHost([name]);
  onTestFinished(() => host.abort());
  const proxy = await startProxy(addresses[name]);
  for (const how of ['fin', 'rst']) {
    proxy.faults.push({ direction: 'down', after: 500, how });
    const channel = factoryOf(Sessionful, variants[name].binding(), addresses[name], {
      via: proxy.via,
    }).createChannel();
    const heard = [];
    await clientChannel(channel)
      .on('faulted', (error) => heard.push(error.code))
      .open();
    const errors = await Promise.all([channel.hang('a'), channel.hang('b'), channel.download(999)].map(failureOf));
    expect([...errors.map(({ code }) => code), ...heard]).toEqual(Array(4).fill('CONNECTION_LOST'));
    expect(await failureOf(channel.echo('c'))).toMatchObject({ code: 'CHANNEL_FAULTED', message: /lost its session/ });
  }
});

test('a host that is killed and restarted', async () => {
  const { addresses, exited } = await startHostProcess();
  const channelsOf = (contract, names) =>
    names.flatMap((name) =>
      [styles.promise, styles.blocking].map(({ create, call }) => {
        const channel = create(factoryOf(contract, variants[name].binding(), addresses[name]));
        return { channel, echo: (text) => call(channel.echo, text) };
      }),
    );
  const [plain, sessions] = [channelsOf(Service, names), channelsOf(Sessionful, sessionNames)];
  for (const { echo } of [...plain, ...sessions]) await echo('before');
  const running = plain.filter((_, at) => at % 2 === 0).map(({ channel }) => failureOf(channel.hang('hang')));
  const runs = () => plain[0].channel.runs();
  await expect.poll(async () => (await runs()).filter((it) => it === 'hang').length, { timeout: 20_000 }).toBe(6);

  expect(() => plain[1].channel.die()).toThrow(expect.objectContaining({ code: 'CONNECTION_LOST' }));
  expect((await Promise.all(running)).map(({ code }) => code)).toEqual(Array(6).fill('CONNECTION_LOST'));
  await exited;
  for (const { channel } of sessions) await expect.poll(() => clientChannel(channel).state).toBe('faulted');
  for (const { echo } of plain) expect((await failureOf(echo('down'))).code).toBe('ENDPOINT_NOT_FOUND');

  await startHostProcess({ addresses });
  for (const { echo } of plain) expect(await echo('after')).toBe('after');
  for (const { echo } of sessions) expect((await failureOf(echo('lost'))).code).toBe('CHANNEL_FAULTED');
  expect(await runs()).toEqual(plain.map(() => 'after'));
});
