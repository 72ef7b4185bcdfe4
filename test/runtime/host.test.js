import { once } from 'node:events';
import { connect as dial, createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  ChannelFactory,
  ExceptionDetail,
  FaultError,
  RequestChannel,
  ServiceHost,
  clientChannel,
  header,
  isFault,
  messageContract,
  operation,
  param,
  serviceContract,
  t,
  withOptions,
} from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { z } from 'zod';
import { gate, serve, takes, transports } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';

const contractOf = (types) => serviceContract({ name: 'IMath', operations: { subtract: takes(types, t.int) } });
const Maths = contractOf({ a: t.int, b: t.int });
const maths = { subtract: (a, b) => a - b };

/** A handler that waits to be released. */
function slow() {
  const [started, release] = [gate(), gate()];
  const subtract = (a, b, context) => (started.open(context), release.then(() => a - b));
  return { started, release, service: { subtract } };
}

describe.each(Object.keys(transports))('%s', (transport) => {
  test('closing lets a running call finish, and then nothing answers', async () => {
    const { started, release, service } = slow();
    const { host, connect } = await serve(Maths, service, { transport, bindingOptions: { openTimeoutMs: 1500 } });
    const running = connect().subtract(5, 3);
    await started;
    const closing = host.close();
    expect(host.state).toBe('closing');
    release.open();
    expect(await running).toBe(2);
    await closing;
    expect(host.state).toBe('closed');
    expect(await failureOf(connect().subtract(1, 1))).toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
  });

  test.each(['abort', 'closeTimeoutMs'])('%s ends a call that does not finish, and aborts its signal', async (how) => {
    const { started, service } = slow();
    const bindingOptions = { closeTimeoutMs: how === 'abort' ? 60_000 : 30 };
    const { host, connect } = await serve(Maths, service, { transport, bindingOptions });
    const running = failureOf(connect().subtract(5, 3));
    const aborted = once((await started).signal, 'abort');
    await (how === 'abort' ? host.abort() : host.close());
    expect(await running).toMatchObject({ code: 'CONNECTION_LOST' });
    await aborted;
  });

  test("a caller that goes away aborts its handler's signal", async () => {
    const { started, service } = slow();
    const channel = (await serve(Maths, service, { transport })).connect();
    const running = failureOf(channel.subtract(5, 3));
    const { signal } = await started;
    clientChannel(channel).abort();
    await Promise.all([running, once(signal, 'abort')]);
    expect(signal.reason).toMatchObject({ code: 'CONNECTION_LOST' });
  });

  test('a channel reconnects to a restarted host', async () => {
    const { host, connect, address } = await serve(Maths, maths, { transport });
    const channel = connect();
    await channel.subtract(1, 1);
    await host.close();
    await serve(Maths, { subtract: () => 42 }, { transport, address });
    expect(await channel.subtract(1, 1)).toBe(42);
  });

  test('past maxConcurrentCalls a call is turned away, and later ones are served', async () => {
    const { started, release, service } = slow();
    const channel = (await serve(Maths, service, { transport, maxConcurrentCalls: 1 })).connect();
    const running = channel.subtract(5, 3);
    await started;
    const refusal = await failureOf(channel.subtract(1, 1));
    expect(refusal).toMatchObject({ code: 'SERVER_TOO_BUSY', message: expect.stringContaining('maxConcurrentCalls') });
    release.open();
    expect([await running, await channel.subtract(4, 1)]).toEqual([2, 3]);
  });
});

test.each(['tcp', 'websocket', 'memory'])(
  '%s: past maxConcurrentSessions a client is turned away',
  async (transport) => {
    const { connect } = await serve(Maths, maths, { transport, maxConcurrentSessions: 1 });
    await connect().subtract(1, 1);
    expect(await failureOf(connect().subtract(1, 1))).toMatchObject({ code: 'SERVER_TOO_BUSY' });
  },
);

test.each(['tcp', 'websocket', 'memory'])('%s: a flood of one-way calls is slowed, not lost', async (transport) => {
  const Log = serviceContract({ name: 'ILog', operations: { add: takes({ n: t.int }, undefined, { oneWay: true }) } });
  const seen = [];
  const all = gate();
  const add = (n) => new Promise(setImmediate).then(() => seen.push(n) === 5000 && all.open());
  const channel = (await serve(Log, { add }, { transport, concurrency: 'single', maxConcurrentCalls: 50 })).connect();
  const numbers = Array.from({ length: 5000 }, (_, n) => n);
  await Promise.all(numbers.map((n) => channel.add(n)));
  await clientChannel(channel).close();
  await all;
  expect(seen).toEqual(numbers);
});

test('hosts share a port by path, HTTP and WebSocket together', async () => {
  const first = await serve(Maths, { subtract: () => 1 }, { transport: 'http' });
  const { port } = new URL(first.address);
  const second = await serve(
    Maths,
    { subtract: () => 2 },
    { transport: 'websocket', address: `ws://127.0.0.1:${port}/b` },
  );
  expect([await first.connect().subtract(0, 0), await second.connect().subtract(0, 0)]).toEqual([1, 2]);
  await first.host.close();
  expect(await second.connect().subtract(0, 0)).toBe(2);
});

test('a host that cannot open one endpoint leaves none open', async () => {
  const { address } = await serve(Maths, maths, { transport: 'http' });
  const host = new ServiceHost(Maths, maths);
  const free = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/free');
  host.addEndpoint(basicHttpBinding(), address);
  expect(await failureOf(host.open())).toMatchObject({ code: 'LISTEN_FAILED' });
  expect(host.state).toBe('faulted');
  const channel = ChannelFactory.createChannel(Maths, basicHttpBinding(), free.address);
  expect(await failureOf(channel.subtract(1, 1))).toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
  await host.close();
});

test.each(['tcp', 'websocket'])('%s works behind a port forward, with or without via', async (transport) => {
  const seen = [];
  const { address, binding } = await serve(Maths, { subtract: (_a, _b, { to }) => seen.push(to) }, { transport });
  const forward = createServer((socket) => {
    const onward = dial(Number(new URL(address).port), '127.0.0.1');
    for (const each of [socket, onward]) each.on('error', () => {});
    socket.pipe(onward).pipe(socket);
  });
  await once(forward.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void forward.close());
  const via = address.replace(/:\d+/, `:${forward.address().port}`);
  const own = address.replace(/:\d+/, ':1');
  for (const channel of [
    ChannelFactory.createChannel(Maths, binding, via),
    ChannelFactory.createChannel(Maths, binding, own, { via }),
  ]) {
    await channel.subtract(1, 1);
    await channel[Symbol.asyncDispose]();
  }
  expect(seen).toEqual([via, own]);
});

test('a To header with another path is refused, unless the endpoint takes any', async () => {
  const binding = wsHttpBinding({ security: 'none' });
  const host = new ServiceHost(Maths, maths);
  const strict = host.addEndpoint(binding, 'http://127.0.0.1:0/strict');
  const open = host.addEndpoint(binding, 'http://127.0.0.1:0/open', { addressFilter: 'any' });
  await host.open();
  onTestFinished(() => host.abort());
  const through = (via) => ChannelFactory.createChannel(Maths, binding, 'http://127.0.0.1:1/elsewhere', { via });
  expect(await failureOf(through(strict.address).subtract(2, 1))).toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
  expect(await through(open.address).subtract(2, 1)).toBe(1);
});

describe('parameters that the caller named differently', () => {
  const call = (served, types) => served.factoryOf({}, contractOf(types)).createChannel().subtract(5, 3);

  test('are taken by position, which is reported once', async () => {
    const served = await serve(Maths, maths);
    expect([await call(served, { x: t.int, y: t.int }), await call(served, { x: t.int, y: t.int })]).toEqual([2, 2]);
    expect(served.warnings.map(({ message }) => message)).toEqual([expect.stringMatching(/\(x, y\).*\(a, b\)/)]);
  });

  test('go by name where the names say so', async () => {
    expect(await call(await serve(Maths, maths), { b: t.int, a: t.int })).toBe(-2);
  });

  test('take their defaults, as in .NET, when only names count', async () => {
    expect(await call(await serve(Maths, maths, { matchParametersBy: 'name' }), { x: t.int, b: t.int })).toBe(-3);
  });
});

test('the * operation takes what no other does, one-way requests too', async () => {
  const any = operation({ action: '*', replyAction: '*', params: [param('message', t.message)], returns: t.message });
  const Open = serviceContract({ name: 'IOpen', extends: [Maths], operations: { any } });
  for (const transport of ['http', 'tcp']) {
    const posted = gate();
    const handle = ({ action, body }) =>
      action === 'urn:post' ? posted.open(body) : { action: `${action}Response`, body: `<echo>${body}</echo>` };
    const { connect, factoryOf } = await serve(Open, { ...maths, any: handle }, { transport });
    const manual = factoryOf({}, RequestChannel).createChannel();
    expect(await connect().subtract(3, 1)).toBe(2);
    expect((await manual.request({ action: 'urn:x', body: '<a/>' })).body).toBe('<echo><a/></echo>');
    await manual.send({ action: 'urn:post', body: '<b/>' });
    expect(await posted).toBe('<b/>');
  }
});

test('ExceptionDetail is sent only when the host opts in', async () => {
  const subtract = () => Promise.reject(new RangeError('The vault is stuck', { cause: 'rust' }));
  const { connect, errors } = await serve(Maths, { subtract }, { includeExceptionDetailInFaults: true });
  const fault = await failureOf(connect().subtract(1, 1));
  expect(isFault(fault, ExceptionDetail)).toBe(true);
  expect(fault.detail).toMatchObject({
    Type: 'RangeError',
    Message: 'The vault is stuck',
    InnerException: { Message: 'rust' },
  });
  expect(errors).toHaveLength(1);
});

test('a fault whose detail cannot be written becomes an internal error', async () => {
  const subtract = () => Promise.reject(new FaultError('No', { type: t.int, detail: 'text' }));
  const { connect, errors } = await serve(Maths, { subtract });
  expect((await failureOf(connect().subtract(1, 1))).codes[1].name).toBe('InternalServiceFault');
  expect(errors).toMatchObject([{ code: 'INVALID_VALUE' }]);
});

test('validators and authorize stop a call before its handler', async () => {
  const Checked = contractOf({ a: t.validated(t.int, z.number().min(10)), b: t.validated(t.int, z.number().max(0)) });
  let runs = 0;
  const authorize = async ({ headers }) => headers.get('Key', 'urn:test') === 'open';
  const channel = (await serve(Checked, { subtract: () => ++runs }, { authorize })).connect();
  const allowed = withOptions(channel, { headers: [{ name: 'Key', namespace: 'urn:test', value: 'open' }] });
  expect((await failureOf(channel.subtract(10, 0))).codes[1].name).toBe('FailedAuthentication');
  expect((await failureOf(allowed.subtract(1, 1))).reason).toMatch(/a: .*; b: /);
  expect(await allowed.subtract(10, 0)).toBe(1);
});

test("a message contract's header in another namespace is an error that names both", async () => {
  const contractWith = (namespace) => {
    const Request = messageContract({ name: 'Request', headers: { id: header(t.int, { namespace }) }, body: {} });
    return serviceContract({ name: 'IOrders', operations: { submit: takes({ request: Request }) } });
  };
  const { factoryOf } = await serve(contractWith('urn:ours'), { submit() {} });
  const channel = factoryOf({}, contractWith('urn:theirs')).createChannel();
  expect((await failureOf(channel.submit({ id: 5 }))).reason).toMatch(/"urn:theirs".*"urn:ours"/);
});

test.each([
  ['http://www.w3.org/2003/05/soap-envelope/role/next', ' s:actor="http://schemas.xmlsoap.org/soap/actor/next"'],
  ['http://www.w3.org/2003/05/soap-envelope/role/ultimateReceiver', ''],
])('a header written for SOAP 1.2 with the role %s leaves as SOAP 1.1 has it', async (role, actor) => {
  let received;
  const subtract = (_a, _b, { headers }) => ([received] = headers) && 0;
  const channel = (await serve(Maths, { subtract }, { transport: 'http' })).connect();
  const xml = `<Hop xmlns:e="http://www.w3.org/2003/05/soap-envelope" e:role="${role}"/>`;
  await withOptions(channel, { headers: [{ xml }] }).subtract(1, 1);
  expect(received.xml.replace(/ xmlns:s="[^"]*"/, '')).toBe(`<Hop${actor}/>`);
});

test('mistakes in setting up are named at once', () => {
  expect(() => new ServiceHost(Maths, {})).toThrow(/no function for: subtract/);
  expect(() => new ServiceHost(Maths, class {})).toThrow(/perCall/);
  expect(() => new ServiceHost(Maths, maths, { maxCalls: 1 })).toThrow(/no option "maxCalls"/);
  expect(() => new ServiceHost(Maths, maths).addEndpoint(basicHttpBinding(), 'net.tcp://a/b')).toThrow(/netTcpBinding/);
  expect(() => new ChannelFactory(Maths, basicHttpBinding(), 'http://me:secret@a/')).toThrow(
    /^(?!.*secret).*credentials/,
  );
  expect(() => basicHttpBinding({ maxMessageBytes: -1 })).toThrow(/above 0/);
  expect(() => wsHttpBinding({ security: 'none', reliableSession: true })).toThrow(/Reliable sessions/);
});
