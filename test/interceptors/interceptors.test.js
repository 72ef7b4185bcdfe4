import { INVALID_SPAN_CONTEXT, SpanStatusCode, context, propagation, trace } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import {
  ATTR_RPC_METHOD,
  ATTR_RPC_STATUS_CODE,
  ATTR_RPC_SYSTEM_NAME,
  ATTR_SERVER_ADDRESS,
  ATTR_SERVER_PORT,
} from '@opentelemetry/semantic-conventions';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  ChannelFactory,
  FaultError,
  ServiceModelError,
  dataContract,
  member,
  operation,
  param,
  serviceContract,
  t,
  withOptions,
} from 'channel-factory';
import { logCalls, retry } from 'channel-factory/interceptors';
import { traceCalls } from 'channel-factory/opentelemetry';
import { serve, takes } from '../support/hosting.js';
import { failureOf, styles } from '../support/styles.js';

const Store = serviceContract({
  name: 'IStore',
  operations: { read: takes({}, t.int, { idempotent: true }), write: takes({}, t.int) },
});

const failures = {
  throws() {
    throw new Error('disk full');
  },
  rejects: () => Promise.reject(new Error('disk full')),
  stalls: () => new Promise(() => {}),
};

describe.each(Object.keys(styles))('retry, %s', (style) => {
  const { create, call } = styles[style];
  /** Stands where the network would: it fails with each code in turn, and then answers. */
  async function outcome(key, codes, options) {
    let sent = 0;
    const network = () => {
      if (sent++ < codes.length) throw new ServiceModelError(codes[sent - 1], 'failed');
      return 7;
    };
    const factory = (await serve(Store, { read() {}, write() {} })).factoryOf({
      interceptors: [retry({ delayMs: 2, ...options }), network],
    });
    return [await call(create(factory)[key]).catch(({ code }) => code), sent];
  }

  test('sends again what may have run only if it is idempotent', async () => {
    expect(await outcome('read', ['CONNECTION_LOST', 'TIMEOUT'])).toEqual([7, 3]);
    expect(await outcome('write', ['CONNECTION_LOST'])).toEqual(['CONNECTION_LOST', 1]);
    expect(await outcome('write', ['ENDPOINT_NOT_FOUND', 'SERVER_TOO_BUSY'])).toEqual([7, 3]);
  });

  test('stops at a fault, and after its attempts', async () => {
    expect(await outcome('read', ['FAULT'])).toEqual(['FAULT', 1]);
    expect(await outcome('read', ['TIMEOUT', 'TIMEOUT', 'TIMEOUT'], { attempts: 2 })).toEqual(['TIMEOUT', 2]);
  });
});

test('retry gets through a dropped connection, and its pause ends with the signal', async () => {
  let runs = 0;
  const read = ({ session }) => (++runs === 2 ? runs : (session.abort(), 0));
  const { connect } = await serve(Store, { read, write() {} }, { transport: 'tcp' });
  expect(await connect({ interceptors: [retry({ delayMs: 1 })] }).read()).toBe(2);
  const patient = connect({ interceptors: [retry({ delayMs: 600_000, maxDelayMs: 600_000 })] });
  expect(await failureOf(withOptions(patient, { signal: AbortSignal.timeout(200) }).read())).toMatchObject({
    code: 'ABORTED',
  });
});

test('logCalls hides secrets on both sides, also one that the caller renamed', async () => {
  const Card = dataContract({
    name: 'Card',
    namespace: 'urn:a',
    members: { pin: member(t.string, { secret: true }), holder: t.string },
  });
  const contractWith = (code) =>
    serviceContract({
      name: 'IPay',
      operations: {
        pay: operation({
          params: [param(code, t.string, { secret: true }), param(`${code}Card`, Card)],
          returns: t.dictionary(t.string, t.string),
        }),
      },
    });
  const entries = [];
  const interceptors = [logCalls({ log: (entry) => entries.push(entry), hide: ['Tenant'] })];
  const pay = () =>
    new Map([
      ['accessToken', 'hidden-1'],
      ['shop', 'shown'],
    ]);
  const { factoryOf } = await serve(contractWith('code'), { pay }, { transport: 'tcp', interceptors });
  const headers = ['Tenant', 'Password'].map((name) => ({ name, namespace: 'urn:a', value: 'hidden-2' }));
  for (const name of ['code', 'other']) {
    const channel = withOptions(factoryOf({ interceptors }, contractWith(name)).createChannel(), { headers });
    await channel.pay('hidden-3', { pin: 'hidden-4', holder: 'Ada' });
  }
  expect(entries.slice(0, 6).map(({ side, event }) => `${side} ${event}`)).toEqual([
    'client request',
    'host request',
    'host succeeded',
    'host reply',
    'client reply',
    'client succeeded',
  ]);
  expect(JSON.stringify(entries)).not.toContain('hidden');
  expect([entries[1].xml, entries[3].xml]).toEqual([expect.stringContaining('Ada'), expect.stringContaining('shown')]);
});

describe('logCalls', () => {
  const Ping = serviceContract({ name: 'IPing', operations: { ping: operation({ returns: t.int }) } });

  test("hides a secret's attributes, settings named like one, and an address's query", async () => {
    const entries = [];
    const { binding, address } = await serve(Ping, { ping: () => 1 }, { transport: 'tcp' });
    const interceptors = [logCalls({ log: (entry) => entries.push(entry) })];
    const headers = [
      '<Credentials xmlns="urn:a" user="ada" pin="hidden-1"/>',
      '<Settings xmlns="urn:a"><Item name="password">hidden-2</Item><Item name="colour">shown</Item></Settings>',
      '<Setting xmlns="urn:a"><Name>ApiKey</Name><Value>hidden-3</Value></Setting>',
    ].map((xml) => ({ xml }));
    const factory = new ChannelFactory(Ping, binding, `${address}?code=hidden-4`, { interceptors });
    await withOptions(factory.createChannel(), { headers }).ping();
    await factory.close();
    expect(JSON.stringify(entries)).not.toContain('hidden');
    expect([entries[0].address, entries[0].xml]).toEqual([`${address}?***`, expect.stringContaining('shown')]);
    expect(() => logCalls({ hide: 'Tenant' })).toThrow(/a list as hide/);
  });

  function consoleErrors() {
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    return () => printed.mock.calls.map((args) => args.join(' ')).join('\n');
  }

  test.each(Object.keys(failures))('a log that %s does not fail the call', async (how) => {
    const printed = consoleErrors();
    const { connect } = await serve(Ping, { ping: () => 1 }, { interceptors: [logCalls({ log: failures[how] })] });
    expect(await connect().ping()).toBe(1);
    expect(printed().includes('disk full')).toBe(how !== 'stalls');
  });

  const Say = serviceContract({
    name: 'ISay',
    operations: { say: operation({ params: [param('text', t.string), param('pin', t.string, { secret: true })] }) },
  });

  test("a peer's text cannot forge an entry, command the terminal or show a query", async () => {
    const printed = consoleErrors();
    const { connect } = await serve(Say, { say() {} }, { interceptors: [logCalls()] });
    await connect().say('see https://ada:hidden@a.example/b?key=hidden\n[host] forged \u009b2J\u202e', '');
    expect(printed()).toContain('https://***@a.example/b?***');
    expect(printed()).toContain('[host] forged \\u009b2J\\u202e');
    expect(printed()).not.toMatch(/hidden|^\[host\] forged/m);
  });

  test('hides a secret that a fault quotes, and leaves out a huge message', async () => {
    const entries = [];
    const interceptors = [logCalls({ log: (entry) => entries.push(entry) })];
    const say = (_text, pin) => Promise.reject(new FaultError(`${pin} is wrong`));
    const { connect } = await serve(Say, { say }, { interceptors });
    await failureOf(connect({ interceptors }).say('', 'hidden<1>'));
    const faults = entries.filter(({ event }) => event === 'fault').map(({ xml }) => xml);
    expect(faults).toEqual(Array(2).fill(expect.stringContaining('>*** is wrong<')));
    entries.length = 0;
    await failureOf(connect().say('x'.repeat(600_000), ''));
    const headers = [{ xml: `<Many xmlns="urn:a">${'<a/>'.repeat(17_000)}</Many>` }];
    await failureOf(withOptions(connect(), { headers }).say('', ''));
    const requests = entries.filter(({ event }) => event === 'request').map(({ xml }) => xml);
    expect(requests).toEqual(Array(2).fill(expect.stringMatching(/^\(cannot be shown: the log takes/)));
  });

  test('gives up on the XML of a huge reply long before its end', async () => {
    const Item = dataContract({ name: 'Item', members: { text: t.string } });
    const List = serviceContract({ name: 'IList', operations: { list: operation({ returns: t.array(Item) }) } });
    let reads = 0;
    const item = {
      get text() {
        reads++;
        return 'x'.repeat(1000);
      },
    };
    const entries = [];
    const interceptors = [logCalls({ log: (entry) => entries.push(entry) })];
    const { connect } = await serve(List, { list: () => Array(8000).fill(item) }, { interceptors });
    expect(await connect().list()).toHaveLength(8000);
    expect(entries.find(({ event }) => event === 'reply').xml).toMatch(/^\(cannot be shown: the log takes/);
    expect(reads).toBeLessThan(8000 + 2000);
  });
});

describe('traceCalls', () => {
  async function spanOf(address, outcome = () => 1) {
    const exporter = new InMemorySpanExporter();
    const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
    const interceptors = [(call, next) => next({ ...call, address }), traceCalls({ tracerProvider }), outcome];
    const { connect } = await serve(Store, { read() {}, write() {} });
    await connect({ interceptors })
      .read()
      .catch(() => {});
    return exporter.getFinishedSpans()[0];
  }

  test.each([
    ['http://[::1]/a', '::1', 80],
    ['wss://localhost/a', 'localhost', 443],
    ['net.tcp://localhost/a', 'localhost', 808],
    ['https://localhost:8443/a', 'localhost', 8443],
  ])('names the server of %s', async (address, host, port) => {
    const { attributes } = await spanOf(address);
    expect(attributes).toMatchObject({ [ATTR_SERVER_ADDRESS]: host, [ATTR_SERVER_PORT]: port });
  });

  const old = { 'rpc.system': 'dotnet_wcf', 'rpc.service': 'IStore' };
  test.each([
    ['', { ...old, [ATTR_RPC_METHOD]: 'read' }],
    ['http, rpc', { [ATTR_RPC_METHOD]: 'IStore/read' }],
    ['rpc,rpc/dup', { ...old, [ATTR_RPC_METHOD]: 'IStore/read' }],
  ])('follows OTEL_SEMCONV_STABILITY_OPT_IN=%s', async (optIn, expected) => {
    vi.stubEnv('OTEL_SEMCONV_STABILITY_OPT_IN', optIn);
    onTestFinished(() => vi.unstubAllEnvs());
    const { attributes } = await spanOf('memory://a');
    expect(attributes).toEqual({ ...expected, [ATTR_RPC_SYSTEM_NAME]: 'dotnet_wcf', [ATTR_SERVER_ADDRESS]: 'a' });
  });

  test.each([
    ['Receiver', 'Receiver'],
    ['hidden', undefined],
  ])('a fault with the code %s shows no secret', async (code, shown) => {
    const fail = () => Promise.reject(new FaultError('hidden', { codes: [code] }));
    const { name, attributes, status, events } = await spanOf('http://ada:hidden@localhost/a?key=hidden', fail);
    expect([attributes[ATTR_RPC_STATUS_CODE], status]).toEqual([shown, { code: SpanStatusCode.ERROR }]);
    expect(JSON.stringify([name, attributes, events])).not.toContain('hidden');
  });

  const steps = ['startSpan', 'setAttribute', 'setStatus', 'end', 'inject', 'extract', 'active', 'with'];
  test.each(Object.keys(failures))('a tracer, propagator or context manager that %s changes no call', async (how) => {
    vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => vi.restoreAllMocks());
    const span = trace.wrapSpanContext(INVALID_SPAN_CONTEXT);
    const tracer = { startSpan: () => span };
    const interceptors = [traceCalls({ tracerProvider: { getTracer: () => tracer } })];
    let reads = 0;
    const service = { read: () => ++reads, write: () => Promise.reject(new FaultError('No')) };
    const channel = (await serve(Store, service, { interceptors })).connect({ interceptors });
    for (const [at, step] of steps.entries()) {
      const owner = [tracer, span, propagation, context].find((each) => step in each);
      const spy = vi.spyOn(owner, step).mockImplementation(failures[how]);
      expect([await channel.read(), (await failureOf(channel.write())).reason]).toEqual([at + 1, 'No']);
      expect(spy).toHaveBeenCalled();
      spy.mockRestore();
    }
  });
});

test.each(['http', 'tcp'])("%s: traceCalls makes the host's span a child of the client's", async (transport) => {
  propagation.setGlobalPropagator(new W3CTraceContextPropagator());
  const exporter = new InMemorySpanExporter();
  const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const interceptors = [traceCalls({ tracerProvider })];
  const service = { read: () => 1, write: () => Promise.reject(new FaultError('No')) };
  const channel = (await serve(Store, service, { transport, interceptors })).connect({ interceptors });
  await channel.read();
  await failureOf(channel.write());
  const [host, client, ...failed] = exporter.getFinishedSpans();
  expect(host.parentSpanContext).toMatchObject({
    traceId: client.spanContext().traceId,
    spanId: client.spanContext().spanId,
  });
  expect([client.name, client.attributes['rpc.method']]).toEqual(['IStore/read', 'read']);
  expect(failed.map(({ attributes }) => attributes['error.type'])).toEqual(['FAULT', 'FAULT']);
});

test('traceCalls starts a new trace for a call whose trace header is not text', async () => {
  propagation.setGlobalPropagator(new W3CTraceContextPropagator());
  const exporter = new InMemorySpanExporter();
  const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const { connect } = await serve(
    Store,
    { read: () => 1, write() {} },
    { interceptors: [traceCalls({ tracerProvider })] },
  );
  const headers = [{ xml: '<traceparent xmlns="https://www.w3.org/TR/trace-context/"><id/></traceparent>' }];
  expect(await withOptions(connect(), { headers }).read()).toBe(1);
  expect(exporter.getFinishedSpans().map((span) => span.parentSpanContext)).toEqual([undefined]);
});
