import { propagation } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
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

  test('a log that fails does not fail the call', async () => {
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    const log = () => {
      throw new Error('disk full');
    };
    const { connect } = await serve(Ping, { ping: () => 1 }, { interceptors: [logCalls({ log })] });
    expect(await connect().ping()).toBe(1);
    expect(printed).toHaveBeenCalledWith(expect.stringContaining('disk full'));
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
