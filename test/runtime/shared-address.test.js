// The rules are .NET Framework's: DispatcherBuilder (one binding, no action twice) and ChannelHandler (a session
// keeps the endpoint of its first message).
import { ChannelFactory, ServiceHost, operation, perSession, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { webHttpBinding } from 'channel-factory/rest';
import { webSocketBinding } from 'channel-factory/websocket';
import { importWsdl } from 'channel-factory/wsdl';
import { describe, expect, onTestFinished, test } from 'vitest';
import { takes, transports } from '../support/hosting.js';

const who = operation({ returns: t.string });
const Orders = serviceContract({ name: 'IOrders', operations: { who } });
const Billing = serviceContract({ name: 'IBilling', namespace: 'urn:billing', operations: { who } });
const Stock = serviceContract({ name: 'IStock', operations: { count: takes({ item: t.string }, t.int) } });
const named = (name) => ({ who: ({ endpointName }) => `${name} ${endpointName}` });

async function open(host) {
  onTestFinished(() => host.abort());
  await host.open();
  return host;
}

function channelTo(contract, { binding, address }, options) {
  const factory = new ChannelFactory(contract, binding, address);
  onTestFinished(() => factory.abort());
  return factory.createChannel(options);
}

function sharing(binding, address, options) {
  const host = new ServiceHost(Orders, { ...named('orders'), count: (item) => item.length }, options);
  host.addEndpoint(binding, address, { name: 'a' });
  host.addEndpoint(binding, address, { name: 'b', contract: Billing, service: named('billing') });
  host.addEndpoint(binding, address, { contract: Stock });
  return open(host);
}

describe.each([
  ...Object.keys(transports).map((name) => [name, {}]),
  ['http', { encoding: 'protobuf' }],
  ['tcp', { transferMode: 'streamed' }],
])('on %s with %j', (transport, options) => {
  test('three contracts answer at one address, each with its own service and endpoint name', async () => {
    const { endpoints } = await sharing(transports[transport].binding(options), transports[transport].address());
    expect(new Set(endpoints.map(({ address }) => address)).size).toBe(1);
    expect(endpoints.map(({ contract }) => contract)).toEqual([Orders, Billing, Stock]);
    expect(await channelTo(Billing, endpoints[0]).who()).toBe('billing b');
    expect(await channelTo(Orders, endpoints[0]).who()).toBe('orders a');
    expect(await channelTo(Stock, endpoints[0]).count('nail')).toBe(4);
  });

  test("addressFilter 'prefix' serves the paths below the endpoint, and no other", async () => {
    const host = new ServiceHost(Orders, { who: ({ to, httpRequest }) => httpRequest?.path ?? new URL(to).pathname });
    const at = new URL('/shop', transports[transport].address());
    const endpoint = host.addEndpoint(transports[transport].binding({ ...options, openTimeoutMs: 5000 }), at, {
      addressFilter: 'prefix',
    });
    await open(host);
    const below = (rest) => channelTo(Orders, { ...endpoint, address: endpoint.address + rest }).who();
    expect([await below(''), await below('/north/7')]).toEqual(['/shop', '/shop/north/7']);
    // A memory client waits two seconds for other threads before it gives up.
    if (transport !== 'memory') await expect(below('ping')).rejects.toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
  });
});

test('a session keeps to the contract of its first call, with that contract’s instances and callbacks', async () => {
  const Chat = serviceContract({
    name: 'IChat',
    operations: { next: operation({ returns: t.int }) },
    callbacks: { step: operation({ returns: t.int }) },
  });
  const counter = () => {
    let total = 0;
    return { next: async ({ callback }) => (total += await callback.step()) };
  };
  const binding = transports.tcp.binding();
  const host = new ServiceHost(Orders, named('orders'));
  const endpoint = host.addEndpoint(binding, transports.tcp.address());
  host.addEndpoint(binding, endpoint.address, { contract: Chat, service: perSession(counter) });
  await open(host);
  const Both = serviceContract({ name: 'IBoth', extends: [Chat, Orders], operations: {} });
  const channel = channelTo(Both, endpoint, { callbacks: { step: () => 2 } });
  expect(await Promise.all([channel.next(), channel.next()])).toEqual([2, 4]);
  await expect(channel.who()).rejects.toThrow(/also serves IOrders, but a session keeps to the contract/);
});

test('closing disposes of each service once', async () => {
  const disposed = [];
  const serviceOf = (name) => ({ ...named(name), count: () => 0, [Symbol.dispose]: () => disposed.push(name) });
  const host = new ServiceHost(Orders, serviceOf('orders'));
  const { binding, address } = host.addEndpoint(transports.memory.binding(), transports.memory.address());
  host.addEndpoint(binding, address, { contract: Stock });
  host.addEndpoint(binding, address, { contract: Billing, service: serviceOf('billing') });
  await (await open(host)).close();
  expect(disposed).toEqual(['orders', 'billing']);
});

test('what cannot share an address is refused when it is added', () => {
  const Derived = serviceContract({ name: 'IDerived', extends: Orders, operations: {} });
  const adding = (first, second, options) => () => {
    const host = new ServiceHost(Orders, named('orders'));
    host.addEndpoint(first, 'http://127.0.0.1:0/shop');
    host.addEndpoint(second, 'http://127.0.0.1:0/Shop/', { contract: Billing, ...options });
  };
  const [http, rest] = [basicHttpBinding(), webHttpBinding()];
  expect(adding(http, basicHttpBinding())).toThrow(/IOrders and IBilling cannot share .* same binding object/);
  expect(adding(http, http, { contract: Derived })).toThrow(/action "http:\/\/tempuri.org\/IOrders\/who"/i);
  expect(adding(http, http, { addressFilter: 'any' })).toThrow(/"addressFilter" holds for the address/);
  expect(adding(http, http, { contract: Stock })).toThrow(/The service for IStock/);
  expect(adding(rest, rest)).toThrow(/serves one contract at an address/);
  expect(adding(http, http, { addressFilter: 'Prefix' })).toThrow(/one of path, prefix, any/);
  expect(adding(http, webSocketBinding())).not.toThrow();
});

test.each(['?wsdl', '?singleWsdl', '/mex'])('%s describes every contract of the address', async (suffix) => {
  const { endpoints } = await sharing(basicHttpBinding(), transports.http.address(), { metadata: true });
  const imported = await importWsdl(endpoints[0].address + suffix);
  const ports = imported.endpoints.map(({ name, address, contract }) => [
    name,
    address,
    contract.description.namespace,
  ]);
  expect(ports).toEqual([
    ['BasicHttpBinding_IOrders', endpoints[0].address, 'http://tempuri.org/'],
    ['BasicHttpBinding_IBilling', endpoints[0].address, 'urn:billing'],
    ['BasicHttpBinding_IStock', endpoints[0].address, 'http://tempuri.org/'],
  ]);
  const { contract } = imported.endpoints[1];
  expect(await channelTo(contract, endpoints[0])[contract.description.operations[0].key]()).toBe('billing b');
});

test('each contract of an address has a help page', async () => {
  const { endpoints } = await sharing(basicHttpBinding(), transports.http.address(), { metadata: true });
  const pageAt = async (query) => (await fetch(endpoints[0].address + query)).text();
  expect(await pageAt('')).toContain(`href="${endpoints[0].address}?contract=IBilling"`);
  expect(await pageAt('?contract=IBilling')).toMatch(/<title>IBilling/);
});

test('an endpoint knows its contract, and still spreads as a binding and an address', () => {
  const host = new ServiceHost(Orders, named('orders'));
  const binding = basicHttpBinding();
  const endpoint = host.addEndpoint(binding, 'http://127.0.0.1:0/a', { contract: Billing });
  expect(host.endpoints[0].contract).toBe(Billing);
  expect({ ...endpoint }).toEqual({ binding, address: 'http://127.0.0.1:0/a' });
});
