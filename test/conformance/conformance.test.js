// What holds on every binding, in every call style.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  ChannelFactory,
  RequestChannel,
  clientChannel,
  isFault,
  operation,
  param,
  serviceContract,
  t,
  withOptions,
} from 'channel-factory';
import { failureOf, styles } from '../support/styles.js';
import { Conformance, Overdrawn, bindings } from './service.js';

const namespace = 'urn:conformance';
const chain = (length) => (length === 0 ? null : { next: chain(length - 1) });
const order = {
  id: 2n ** 63n - 1n,
  key: '0f8fad5b-d9cb-469f-a165-70867728950e',
  placed: new Date('2024-02-29T13:14:15.123Z'),
  status: 'Shipped',
  note: null,
  label: new Uint8Array([0, 1, 254, 255]),
  lines: [{ sku: '<a & b> "Zoë" 🚚\r\n', quantity: -3, price: '1.50' }],
};

let worker;
let addresses;
beforeAll(async () => {
  worker = new Worker(new URL('host-thread.js', import.meta.url), { execArgv: [] });
  [addresses] = await once(worker, 'message');
});
afterAll(() => worker.terminate());

describe.each(Object.keys(bindings))('%s', (name) => {
  const factories = [];
  const factoryOf = (contract = Conformance, bindingOptions = {}, options = {}, address = addresses[name]) => {
    const factory = new ChannelFactory(contract, bindings[name][1](bindingOptions), address, options);
    factories.push(factory);
    return factory;
  };
  afterAll(() => factories.forEach((factory) => factory.abort()));

  describe.each(Object.keys(styles))('%s', (style) => {
    const { create, call } = styles[style];
    const key = (word) => `${name} ${style} ${word}`;
    let channel;
    beforeAll(() => void (channel = create(factoryOf())));

    test('carries values, inherited operations, overloads and void', async () => {
      expect(await call(channel.pow, 2, 3)).toBe(8);
      expect(await call(channel.echoOrder, order)).toEqual(order);
      expect(await call(channel.add, 1, 2)).toBe(3);
      expect(await call(channel.add, '1', '2')).toBe('1|2');
      expect(await call(channel.add.AddInt, 3, 4)).toBe(7);
      expect(await call(channel.close)).toBeUndefined();
      const text = 'é'.repeat(100_000);
      expect(await call(channel.echoText, text)).toBe(text);
    });

    test('delivers a one-way call', async () => {
      expect(await call(channel.post, key('post'))).toBeUndefined();
      expect(await call(channel.awaitPost, key('post'))).toBe(key('post'));
    });

    test('gives declared and untyped faults', async () => {
      const declared = await failureOf(call(channel.withdraw, '50.25'));
      expect(isFault(declared, Overdrawn)).toBe(true);
      expect(declared).toMatchObject({ code: 'FAULT', message: 'Not enough money', detail: { missing: '50.25' } });
      const untyped = await failureOf(call(channel.refuse, 'Closed <today>'));
      expect([isFault(untyped), isFault(untyped, Overdrawn)]).toEqual([true, false]);
      expect(untyped.reason).toBe('Closed <today>');
      expect(untyped.codes.at(-1)).toEqual({ name: 'Holiday', namespace: 'urn:codes' });
    });

    test('hides an exception or a wrong result, and goes on working', async () => {
      for (const method of [channel.crash, channel.wrongResult]) {
        const fault = await failureOf(call(method));
        expect(fault.codes.at(-1).name).toBe('InternalServiceFault');
        expect(`${fault.message} ${fault.detailXml}`).not.toMatch(/hunter2|seven/);
        expect(await call(channel.pow, 2, 3)).toBe(8);
      }
    });

    test('refuses wrong arguments without connecting', async () => {
      const fresh = create(factoryOf());
      for (const args of [['2', 3], [2], [2, 3, 4], [2, null]]) {
        expect(await failureOf(call(fresh.pow, ...args))).toMatchObject({ code: 'INVALID_VALUE' });
      }
      expect((await failureOf(call(fresh.add, 1, 'x'))).message).toMatch(/AddInt.*AddString/s);
      const wrongLine = { ...order, lines: [{ ...order.lines[0], quantity: 1.5 }] };
      expect((await failureOf(call(fresh.echoOrder, wrongLine))).message).toContain('lines[0].quantity');
      expect(clientChannel(fresh).state).toBe('created');
      expect(await call(fresh.echoOrder, order)).toEqual(order);
    });

    test('carries headers both ways, and faults on one that is not understood', async () => {
      let ticket;
      const header = { name: 'Tenant', namespace, value: 'a&b' };
      const onReplyHeaders = (headers) => (ticket = headers.get('Ticket', namespace, t.int));
      expect(await call(withOptions(channel, { headers: [header], onReplyHeaders }).echoHeader)).toBe('a&b');
      expect(ticket).toBe(7);
      const strict = withOptions(channel, { headers: [{ ...header, mustUnderstand: true }] });
      expect((await failureOf(call(strict.echoHeader))).codes[0].name).toBe('MustUnderstand');
    });

    test('times out or aborts one call, and serves the next', async () => {
      const hurried = withOptions(channel, { timeoutMs: 20 });
      expect(await failureOf(call(hurried.awaitPost, key('late')))).toMatchObject({ code: 'TIMEOUT' });
      await call(channel.post, key('late'));
      const aborted = withOptions(channel, { signal: AbortSignal.abort('enough') });
      expect(await failureOf(call(aborted.pow, 2, 3))).toMatchObject({ code: 'ABORTED', cause: 'enough' });
      expect(await call(channel.pow, 2, 5)).toBe(32);
    });

    test("names the option to raise at either side's limits", async () => {
      const text = 'x'.repeat(5000);
      const small = create(factoryOf(Conformance, { maxMessageBytes: 2000 }));
      const ours = await failureOf(call(small.echoText, text));
      expect(ours).toMatchObject({ code: 'QUOTA_EXCEEDED', message: expect.stringContaining('maxMessageBytes') });
      expect((await failureOf(call(channel.echoText, 'x'.repeat(310_000)))).message).toContain('maxMessageBytes');
      expect((await failureOf(call(channel.countLinks, chain(60)))).message).toContain('maxDepth');
      expect(await call(channel.countLinks, chain(20))).toBe(20);
    });

    test('makes a manual call', async () => {
      const manual = create(factoryOf(RequestChannel));
      const body = '<pow xmlns="urn:base"><x>2</x><y>10</y></pow>';
      const reply = await call(manual.request, { action: 'urn:base/IBase/pow', body });
      expect(reply.body).toBe('<powResponse xmlns="urn:base"><powResult>1024</powResult></powResponse>');
      const unknown = await failureOf(call(manual.request, { action: 'urn:unknown', body }));
      expect(unknown.codes.at(-1).name).toBe('ActionNotSupported');
      const unreadable = await failureOf(
        call(manual.request, { action: 'urn:base/IBase/pow', body: body.replace('2', 'two') }),
      );
      expect(unreadable.codes.at(-1).name).toBe('DeserializationFailed');
    });

    test('runs interceptors', async () => {
      const double = (each, next) => next({ ...each, args: [each.args[0] * 2, each.args[1]] }).then((r) => r + 0.5);
      expect(await call(create(factoryOf(Conformance, {}, { interceptors: [double] })).pow, 2, 3)).toBe(64.5);
    });

    test('opens, closes, and then refuses calls', async () => {
      const fresh = create(factoryOf());
      const seen = [];
      for (const event of ['opening', 'opened', 'closing', 'closed'])
        clientChannel(fresh).on(event, () => seen.push(event));
      await clientChannel(fresh).open();
      expect(clientChannel(fresh).state).toBe('opened');
      await clientChannel(fresh).close();
      expect(seen).toEqual(['opening', 'opened', 'closing', 'closed']);
      expect(await failureOf(call(fresh.pow, 2, 3))).toMatchObject({ code: 'CHANNEL_CLOSED' });
    });

    test('says that nothing is at a wrong path', async () => {
      const lost = create(
        factoryOf(Conformance, name.startsWith('memory') ? { openTimeoutMs: 50 } : {}, {}, `${addresses[name]}x`),
      );
      expect(await failureOf(call(lost.pow, 2, 3))).toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
    });
  });

  test('has many calls in flight, answered in any order', async () => {
    const channel = factoryOf().createChannel();
    const keys = Array.from({ length: 20 }, (_, index) => `${name} ${index}`);
    const replies = keys.map((key) => channel.awaitPost(key));
    for (const [index, key] of [...keys.entries()].reverse()) {
      await channel.post(key);
      expect(await replies[index]).toBe(key);
    }
  });

  test('aborts running calls by signal and by abort()', async () => {
    const channel = factoryOf().createChannel();
    const controller = new AbortController();
    const signalled = failureOf(withOptions(channel, { signal: controller.signal }).awaitPost('never'));
    const running = failureOf(channel.awaitPost('never'));
    await channel.pow(1, 1);
    controller.abort();
    expect(await signalled).toMatchObject({ code: 'ABORTED' });
    clientChannel(channel).abort();
    expect(await running).toMatchObject({ code: 'ABORTED' });
    expect(clientChannel(channel).state).toBe('closed');
  });

  test('lets a running call finish when its factory closes', async () => {
    const factory = factoryOf();
    const running = factory.createChannel().awaitPost(`${name} closing`);
    const closing = factory.close();
    await factoryOf().createChannel().post(`${name} closing`);
    expect(await running).toBe(`${name} closing`);
    await closing;
  });

  test('needs only the wire names to agree, and names both reply actions when they do not', async () => {
    const contractWith = (rest) =>
      serviceContract({
        name: 'Anything',
        namespace: 'urn:base',
        operations: {
          raise: operation({
            name: 'pow',
            action: 'urn:base/IBase/pow',
            params: [param('x', t.double), param('y', t.double)],
            returns: t.double,
            ...rest,
          }),
        },
      });
    expect(
      await factoryOf(contractWith({ replyAction: 'urn:base/IBase/powResponse' }))
        .createChannel()
        .raise(3, 2),
    ).toBe(9);
    const wrong = factoryOf(contractWith({ replyAction: 'urn:other' }));
    const outcome = wrong.createChannel().raise(3, 2);
    // Without addressing a reply carries no action.
    if (wrong.binding.encoding.version.addressing === 'none') expect(await outcome).toBe(9);
    else expect((await failureOf(outcome)).message).toMatch(/"urn:other".*"urn:base\/IBase\/powResponse"/);
  });
});
