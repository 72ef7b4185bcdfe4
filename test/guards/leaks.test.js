// What is counted here is what would pile up. scripts/soak.js measures the memory itself.
import { getEventListeners } from 'node:events';
import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serviceContract, t, withOptions } from 'channel-factory';
import { gate, serve, takes, transports } from '../support/hosting.js';

const operations = { next: takes({ n: t.int }, t.int), up: takes({ data: t.stream }), down: takes({}, t.stream) };
const Contract = serviceContract({ name: 'I', operations });
const service = { next: (n) => n + 1, up() {}, down: () => new Uint8Array(0) };
const signed = (call, next) => next({ ...call, address: `${call.address}?signature=${crypto.randomUUID()}` });

describe('signals', () => {
  test('keep no listener once their calls have ended', async () => {
    const signals = [new AbortController().signal, new AbortController().signal];
    const channel = (await serve(Contract, service)).connect({ interceptors: [(_call, next) => next()] });
    const view = signals.reduce((each, signal) => withOptions(each, { signal }), channel);
    await Promise.all([view.next(1), view.next(2), withOptions(channel, { signal: signals[0] }).next(3)]);
    expect(signals.flatMap((signal) => getEventListeners(signal, 'abort'))).toEqual([]);
  });

  test.each([0, 1])('of a view and of the view it came from both end a call: %i', async (which) => {
    const controllers = [new AbortController(), new AbortController()];
    const next = () => (controllers[which].abort('why'), gate());
    const channel = (await serve(Contract, { ...service, next })).connect();
    const view = controllers.reduce((each, { signal }) => withOptions(each, { signal }), channel);
    await expect(view.next(1)).rejects.toMatchObject({ code: 'ABORTED', cause: 'why' });
  });

  test('end a call that an interceptor holds, which then sends nothing', async () => {
    const [held, controller, next] = [gate(), new AbortController(), vi.fn()];
    const channel = (await serve(Contract, { ...service, next })).connect();
    let late;
    const interceptors = [(_call, send) => (late = held.then(() => send()))];
    const call = withOptions(channel, { signal: controller.signal, interceptors }).next(1);
    controller.abort();
    await expect(call).rejects.toMatchObject({ code: 'ABORTED' });
    held.open();
    await expect(late).rejects.toMatchObject({ code: 'ABORTED' });
    expect(next).not.toHaveBeenCalled();
  });
});

describe('an address for each call', () => {
  /** Counts the connectors that have been made and not disposed of. */
  function counting(transport, options) {
    const live = new Set();
    const binding = transports[transport].binding(options);
    const createConnector = (settings) => {
      const connector = binding.transport.createConnector(settings);
      const dispose = connector.dispose.bind(connector);
      live.add(connector);
      return Object.assign(connector, { dispose: () => (live.delete(connector), dispose()) });
    };
    transports.counted = {
      ...transports[transport],
      binding: () => ({ ...binding, transport: { ...binding.transport, createConnector } }),
    };
    return live;
  }

  test.each(['http', 'tcp', 'websocket'])('leaves a bounded number of connectors, on %s', async (transport) => {
    const live = counting(transport);
    const channel = (await serve(Contract, service, { transport: 'counted' })).connect({ interceptors: [signed] });
    for (let n = 0; n < 150; n++) expect(await channel.next(n)).toBe(n + 1);
    expect(live.size).toBeLessThan(50);
  });

  test('leaves none after a quiet while', async () => {
    const live = counting('http');
    const channel = (await serve(Contract, service, { transport: 'counted' })).connect({ interceptors: [signed] });
    vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
    onTestFinished(() => vi.useRealTimers());
    await channel.next(1);
    expect(live.size).toBe(2);
    vi.advanceTimersByTime(121_000);
    expect(live.size).toBe(1);
  });

  test.each(['http', 'tcp'])('does not cut a reply that is still being read, on %s', async (transport) => {
    const source = new PassThrough();
    source.write('abc');
    const options = { transport, bindingOptions: { transferMode: 'streamed' } };
    const channel = (await serve(Contract, { ...service, down: () => source }, options)).connect({
      interceptors: [signed],
    });
    const stream = await channel.down();
    for (let n = 0; n < 40; n++) await channel.next(n);
    source.end('def');
    expect(String(Buffer.concat(await Readable.from(stream).toArray()))).toBe('abcdef');
  });
});

test('a stream that stalls is closed when its call ends, on either side', async () => {
  const [sent, returned] = [new PassThrough(), new PassThrough()];
  const { connect } = await serve(Contract, { ...service, down: () => returned }, { transport: 'http' });
  const channel = withOptions(connect(), { timeoutMs: 300 });
  await Promise.allSettled([channel.up(sent), channel.down()]);
  await vi.waitFor(() => expect([sent.destroyed, returned.destroyed]).toEqual([true, true]));
});

test("an interceptor's own stream may fail while another interceptor holds it", async () => {
  const missing = () => createReadStream(`no-such-file-${crypto.randomUUID()}`);
  const slowOnTheWayBack = async (_call, next) => sleep(50, await next());
  const { connect } = await serve(Contract, service, { interceptors: [slowOnTheWayBack, () => missing()] });
  await expect(connect().down()).rejects.toMatchObject({ code: 'FAULT' });
  const interceptors = [
    (call, next) => next({ ...call, args: [missing()] }),
    (_call, next) => sleep(50).then(() => next()),
  ];
  await expect(connect({ interceptors }).up(new Uint8Array(0))).rejects.toMatchObject({ code: 'ENOENT' });
});
