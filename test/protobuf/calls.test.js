import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import {
  ChannelFactory,
  ServiceHost,
  bodyMember,
  dataContract,
  enumContract,
  isFault,
  member,
  messageContract,
  operation,
  param,
  serviceContract,
  t,
} from 'channel-factory';
import { memoryBinding } from 'channel-factory/memory';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { serve, takes, transports } from '../support/hosting.js';
import { failureOf, styles } from '../support/styles.js';
import { Animal, echo, numbered, order, Overdrawn, Shop, shop } from './contracts.js';
import { encoderOf, errorOf, messageOf, wireOf } from './support.js';

const bindingOptions = { encoding: 'protobuf' };
const names = Object.keys(transports);

describe.each(names)('over %s', (transport) => {
  const binding = transports[transport].binding(bindingOptions);
  let worker;
  let address;
  beforeAll(async () => {
    const workerData = { transport, address: transports[transport].address() };
    worker = new Worker(new URL('./host-thread.js', import.meta.url), { workerData });
    [address] = await once(worker, 'message');
  });
  afterAll(() => worker.terminate());

  test.each(Object.keys(styles))('calls of every kind work in the %s style', async (name) => {
    const { create, call } = styles[name];
    const factory = new ChannelFactory(Shop, binding, address);
    onTestFinished(() => factory.abort());
    const channel = create(factory);
    expect(await call(channel.pow, 2, 3)).toBe(8);
    expect(await call(channel.echoOrder, order)).toEqual(order);
    expect(await call(channel.divide, 7, 2)).toEqual({ result: 3, a: -7, rest: 1 });
    expect(await call(channel.submit, { tenant: 'acme', quantity: 2, sku: 'teas' })).toEqual({
      ticket: 7,
      text: '2 teas for acme',
    });
    expect(await call(channel.notify, 'hello')).toBeUndefined();
    const fault = await failureOf(call(channel.withdraw, '1.50'));
    expect(isFault(fault, Overdrawn) && fault.detail).toEqual({ missing: '1.50' });
  });

  test('an XML peer is named as a mismatch, in both directions', async () => {
    const xmlHost = await serve(Shop, shop, { transport });
    for (const [own, at] of [
      [xmlHost.binding, address],
      [binding, xmlHost.address],
    ]) {
      const factory = new ChannelFactory(Shop, own, at);
      onTestFinished(() => factory.abort());
      const error = await failureOf(factory.createChannel().pow(2, 3));
      expect([error.code, error.message]).toEqual(['BINDING_MISMATCH', expect.stringMatching(/protobuf|encoding/)]);
    }
  });
});

test.each(['tcp', 'websocket', 'memory'])('callbacks work over %s', async (transport) => {
  const Asking = serviceContract({
    name: 'IAsking',
    operations: { ask: echo(t.int) },
    callbacks: { twice: echo(t.int) },
  });
  const service = { ask: async (value, { callback }) => 1 + (await callback.twice(value)) };
  const { connect } = await serve(Asking, service, { transport, bindingOptions });
  const channel = connect({ callbacks: { twice: (value) => value * 2 } });
  expect([await channel.ask(1), await channel.ask(2)]).toEqual([3, 5]);
});

test('operations that share an action are told apart', async () => {
  const operations = {
    up: takes({ n: t.int }, t.int, { action: '' }),
    down: takes({ n: t.int }, t.int, { action: '' }),
  };
  const contract = serviceContract({ name: 'IShared', dispatchBy: 'body', operations });
  const channel = (await serve(contract, { up: (n) => n + 1, down: (n) => n - 1 }, { bindingOptions })).connect();
  expect([await channel.up(5), await channel.down(5)]).toEqual([6, 4]);
});

test('a stream travels whole, and is refused where it would not', async () => {
  const Files = serviceContract({ name: 'IFiles', operations: { copy: echo(t.stream) } });
  const copy = async (transferMode) => {
    const options = { transport: 'http', bindingOptions: { ...bindingOptions, transferMode } };
    const { connect } = await serve(Files, { copy: (stream) => stream }, options);
    const pieces = [];
    for await (const piece of await connect().copy(new Blob(['abc']).stream())) pieces.push(piece);
    return String(Buffer.concat(pieces));
  };
  expect(await copy('buffered')).toBe('abc');
  expect((await failureOf(copy('streamed'))).code).toBe('NOT_SUPPORTED');
});

describe('as XML', () => {
  const Untyped = serviceContract({
    name: 'IUntyped',
    operations: {
      send: operation({ action: '*', replyAction: '*', params: [param('m', t.message)], returns: t.message }),
    },
  });
  const action = 'urn:protobuf/IShop/pow';

  test('an interceptor sees each message', async () => {
    const seen = [];
    const watch = (call, next) => (call.observe((message) => seen.push(message.toXml())), next());
    const { connect } = await serve(Shop, shop, { bindingOptions, interceptors: [watch] });
    const channel = connect({ interceptors: [watch] });
    await channel.submit({ tenant: 'acme', quantity: 2, sku: 'tea' });
    await failureOf(channel.withdraw('1.5'));
    const count = (pattern) => seen.filter((xml) => pattern.test(xml)).length;
    const patterns = [/>acme<.*<quantity>2</, /<text>2 tea for acme</, /<amount>1.5</, /:Fault.*<missing>1.5</];
    expect(patterns.map(count)).toEqual([2, 2, 2, 2]);
  });

  test('untyped messages pass between untyped contracts', async () => {
    const { connect } = await serve(Untyped, { send: (message) => message }, { bindingOptions });
    expect(await connect().send({ action, body: '<a>b</a>' })).toMatchObject({ action, body: '<a>b</a>' });
  });

  test.each(names)('a typed host answers an untyped request with XML, over %s', async (transport) => {
    const { factoryOf, connect } = await serve(Shop, shop, { transport, bindingOptions });
    const body = '<pow xmlns="urn:protobuf"><x>2</x><y>3</y></pow>';
    const reply = await factoryOf({}, Untyped).createChannel().send({ action, body });
    expect(reply.body).toBe('<powResponse xmlns="urn:protobuf"><powResult>8</powResult></powResponse>');
    expect(await connect().pow(2, 4)).toBe(16);
  });

  test('an untyped host refuses values before it runs', async () => {
    const calls = [];
    const service = { send: (message) => calls.push(message) };
    const { factoryOf } = await serve(Untyped, service, { bindingOptions });
    expect((await failureOf(factoryOf({}, Shop).createChannel().pow(2, 3))).message).toContain('untyped messages');
    expect(calls).toEqual([]);
  });
});

describe('a connection', () => {
  const { request } = Shop.description.operations[0];
  const pair = () => ['client', 'host'].map((side) => encoderOf(Shop, side, { inSession: true }));
  const to = 'net.tcp://localhost/shop';

  test('carries an action and an address once, and a failed write does not count', () => {
    const [client, host] = pair();
    expect(() => client.encode(messageOf(request, ['x', 1], { to }))).toThrow('Cannot write x');
    const packets = [1, 2].map(() => client.encode(messageOf(request, [2, 3], { to })));
    for (const packet of packets)
      expect(host.decode(packet, packet.body)).toMatchObject({ action: request.action, to });
    expect(packets[1].body.length).toBe(2 + 2 + 2 + 2 * 9);
    expect(() => pair()[1].decode(packets[1], packets[1].body)).toThrow('which this connection has not carried');
  });

  test('stays in step when its table is full', () => {
    const [client, host] = pair();
    for (let sent = 0; sent < 700; sent++) {
      const action = `urn:${sent % 300}`;
      const packet = client.encode(messageOf(request, [2, 3], { action }));
      expect(host.decode(packet, packet.body).action).toBe(action);
    }
  });
});

describe('a contract is refused', () => {
  const Loose = dataContract({
    name: 'Loose',
    members: { a: t.int, b: member(t.int, { order: 0 }), c: member(t.int, { order: 1 }) },
  });
  const sub = (fieldNumber) => ({ knownTypes: [numbered('Cat', {}, { base: Animal, fieldNumber })] });
  const ordered = (...orders) =>
    dataContract({
      name: 'X',
      members: Object.fromEntries(orders.map((order, at) => [`m${at}`, member(t.int, { order })])),
    });

  test.each([
    [t.array(Loose), {}, 'Loose needs an order from 1 up on a, b'],
    [ordered(1, 1), {}, 'X gives the number 1 to m0, m1'],
    [ordered(19000), {}, 'X gives m0 the number 19000, which is reserved'],
    [Animal, sub(), 'Cat needs a fieldNumber'],
    [Animal, sub(1), 'Animal gives the number 1 to name, its subtype Cat'],
    [enumContract({ name: 'E', members: { A: 1, B: 1 } }), {}, 'the enum E gives the number 1 to B'],
    [
      messageContract({ name: 'M', body: { a: t.int, b: bodyMember(t.int, { order: 1 }) } }),
      {},
      'M needs an order from 1 up on a',
    ],
  ])('with its members named: %#', (type, options, message) => {
    const error = errorOf(() => wireOf(type, options));
    expect([error.code, error.message]).toEqual(['INVALID_CONTRACT', expect.stringContaining(message)]);
  });

  test('when a factory or an endpoint is made', () => {
    const contract = serviceContract({ name: 'ILoose', operations: { echo: echo(Loose) } });
    const binding = memoryBinding(bindingOptions);
    expect(() => new ChannelFactory(contract, binding, 'memory://loose')).toThrow('Loose needs');
    expect(() => new ServiceHost(contract, { echo() {} }).addEndpoint(binding, 'memory://loose')).toThrow(
      'Loose needs',
    );
  });
});

test('it works where code cannot be made from text', () => {
  const script = `
    import { deepStrictEqual } from 'node:assert';
    import { Dog, Order, order } from './contracts.js';
    import { wireOf } from './support.js';
    deepStrictEqual(wireOf(Order, { knownTypes: [Dog] }).echo(order), order);
    console.log('equal');`;
  const args = ['--disallow-code-generation-from-strings', '--input-type=module', '-e', script];
  expect(String(execFileSync(process.execPath, args, { cwd: import.meta.dirname }))).toBe('equal\n');
});

test('values that would fill the heap are refused', () => {
  const script = `
    import { t } from 'channel-factory';
    import { numbered } from './contracts.js';
    import { delimited, envelopeOf, errorOf, wireOf } from './support.js';
    const size = 16_000_000;
    for (const [item, fields] of [[numbered('E', {}), Buffer.alloc(size, Buffer.of(10, 0))], [t.int, delimited(1, Buffer.alloc(size))]])
      console.log(errorOf(() => wireOf(t.array(item)).read(envelopeOf(fields))).code);`;
  const args = ['--max-old-space-size=128', '--input-type=module', '-e', script];
  expect(String(execFileSync(process.execPath, args, { cwd: import.meta.dirname }))).toBe('QUOTA_EXCEEDED\n'.repeat(2));
});
