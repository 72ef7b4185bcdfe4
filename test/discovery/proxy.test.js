import { ChannelFactory, RequestChannel, customBinding } from 'channel-factory';
import { DiscoveryClient, discoveryProxyService, makeDiscoverable } from 'channel-factory/discovery';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { expect, test, vi } from 'vitest';
import { V11, envelope, reference } from './messages.js';
import { Who, closing, eventually, openProxy, rawPeer, tcp, udp } from './support.js';

const http = 'http://127.0.0.1:0/proxy';
const announce = async ({ discovery }, endpoints, options) =>
  closing(await makeDiscoverable(endpoints, { announceTo: [discovery], ...options }));
const knows = ({ service }, ...addresses) =>
  eventually(() => expect(service.endpoints().map(({ address }) => address)).toEqual(addresses));

test.each([
  ['basicHttp', '1.1', basicHttpBinding(), http],
  ['wsHttp', '1.1', wsHttpBinding({ security: 'none' }), http],
  ['net.tcp', '1.1', tcp, undefined],
  ['net.tcp', 'april2005', tcp, undefined],
  ['WebSocket', '1.1', webSocketBinding(), 'ws://127.0.0.1:0/proxy'],
  [
    'August 2004 addressing',
    'april2005',
    customBinding({ transport: httpTransport(), addressing: 'august2004' }),
    http,
  ],
])('a proxy on %s learns, answers and forgets in %s', async (_, version, binding, at) => {
  const proxy = await openProxy({ binding, at, version });
  const client = new DiscoveryClient(proxy.discovery);
  const types = [Who.description, { name: 'Bare', namespace: '' }];
  const publication = await announce(proxy, [{ address: 'urn:a', types, listenUris: ['http://a/?b&c'] }]);
  await announce(proxy, [{ address: 'urn:b' }]);
  await knows(proxy, 'urn:b', 'urn:a');
  expect(await client.find({ contract: Who })).toEqual(publication.endpoints);
  expect(await client.find({ contract: Who, types: [{ name: 'IWho', namespace: 'urn:else' }] })).toEqual([]);
  expect(await client.resolve('urn:a')).toEqual(publication.endpoints[0]);
  await publication.close();
  await knows(proxy, 'urn:b');
  expect(await client.resolve('urn:a')).toBeUndefined();
});

const guid = '98190dc2-0890-4ef8-ac9a-5940995e6119';

// From section 5.1 of WS-Discovery 1.1, and from WCF's ScopeCompiler where that says more.
test.each([
  ['prefix', 'http://example.com/abc', 'http://example.com/abc/def', true],
  ['prefix', 'http://example.com/a', 'http://example.com/abc/def', false],
  ['prefix', 'http://example.com/abc/def', 'http://example.com/abc', false],
  ['prefix', 'HTTP://EXAMPLE.com:80/%61bc/?x#y', 'http://example.com/abc;p=1/def', true],
  ['prefix', 'http://example.com/ABC', 'http://example.com/abc', false],
  ['prefix', 'http://example.com', 'http://example.com:81/', false],
  ['prefix', 'http://example.com', 'http://example.com.evil/', false],
  ['prefix', 'net.tcp://HOST', 'net.tcp://host:808/a', true],
  ['prefix', 'urn:a:b', 'urn:a:b:c', false],
  ['exact', 'http://example.com/abc', 'http://example.com/abc', true],
  ['exact', 'http://example.com/abc', 'http://example.com/abc/def', false],
  ['exact', 'net.tcp://HOST:808', 'net.tcp://host/', true],
  ['uuid', `uuid:${guid.toUpperCase()}`, `urn:uuid:${guid}`, true],
  ['uuid', `uuid:${guid}`, `urn:uuid:${guid.replace('9', '0')}`, false],
  ['ldap', 'ldap:///o=examplecom,c=us', 'ldap:///ou=engineering,o=examplecom,c=us', true],
  ['ldap', 'ldap:///ou=engineering', 'ldap:///ou=engineering,o=examplecom,c=us', false],
  ['ldap', 'ldap://h/a=1+b=2,c=us', 'ldap://H:389/o=x,b=2+a=1,c=us', true],
  ['ldap', 'ldap:///c=us', 'ldap:///o=x%5C,c=us', false],
  ['none', undefined, undefined, true],
  ['none', undefined, 'urn:a', false],
  ['prefix', undefined, 'urn:a', true],
  ['prefix', 'urn:a', undefined, false],
])('by %s, a probe for %s finds %s: %s', async (matchBy, wanted, own, isMatch) => {
  const proxy = await openProxy();
  await announce(proxy, [{ address: 'urn:a', scopes: own && [own] }]);
  await knows(proxy, 'urn:a');
  const found = await new DiscoveryClient(proxy.discovery).find({ matchBy, scopes: wanted && [wanted] });
  expect(found).toHaveLength(isMatch ? 1 : 0);
});

test('an unknown matching rule and a wrong body are faults of the sender', async () => {
  const channel = closing(new ChannelFactory(RequestChannel, tcp, (await openProxy()).address)).createChannel();
  const probe = (body) => channel.request({ action: `${V11.d}/Probe`, body });
  await expect(probe(`<Probe xmlns="${V11.d}"><Scopes MatchBy="urn:mine"/></Probe>`)).rejects.toMatchObject({
    codes: [{ name: 'Sender' }, { name: 'MatchingRuleNotSupported', namespace: V11.d }],
  });
  await expect(probe('<Other/>')).rejects.toThrow(/has the action .* but holds/);
});

test('a full proxy keeps what it knows, and accept chooses whom it believes', async () => {
  const onError = vi.fn();
  const accept = ({ address }, context) => address !== 'urn:liar' && context !== undefined;
  const proxy = await openProxy({ maxEndpoints: 2, accept, onError });
  await announce(
    proxy,
    ['urn:a', 'urn:liar', 'urn:b', 'urn:a', 'urn:c'].map((address) => ({ address })),
  );
  await eventually(() => expect(onError.mock.calls[0][0].message).toMatch(/Raise maxEndpoints/));
  await knows(proxy, 'urn:a', 'urn:b');
});

test('an endpoint outlives lifetimeMs only by saying Hello again', async () => {
  const proxy = await openProxy({ lifetimeMs: 200 });
  await announce(proxy, [{ address: 'urn:alive' }], { announceEveryMs: 20 });
  await announce(proxy, [{ address: 'urn:silent' }]);
  await knows(proxy, 'urn:alive');
});

test('a proxy learns over UDP, but nothing that would spoil its answers', async () => {
  const [proxy, peer] = [await openProxy(), await rawPeer()];
  const listener = await proxy.service.listenOn(udp());
  await peer.send(envelope('Hello', `${reference('urn:bad')}<wsd:Types>xml:lang</wsd:Types>`), listener);
  await peer.send(envelope('Hello', `${reference('urn:good')}<wsd:Scopes>relative</wsd:Scopes>`), listener);
  await knows(proxy, 'urn:good');
  expect(await new DiscoveryClient(proxy.discovery).find()).toHaveLength(1);
});

test('a proxy that is down is an error, and a failed Hello is taken back elsewhere', async () => {
  const onBye = vi.fn();
  const [up, down] = [await openProxy({ onBye }), await openProxy()];
  await down.host.close();
  const notFound = { code: 'ENDPOINT_NOT_FOUND' };
  await expect(new DiscoveryClient(down.discovery).find()).rejects.toMatchObject(notFound);
  const announceTo = [up.discovery, down.discovery];
  await expect(makeDiscoverable([{ address: 'urn:a' }], { announceTo })).rejects.toMatchObject(notFound);
  await eventually(() => expect(onBye).toHaveBeenCalledOnce());
});

test('an accept that rejects believes nothing, and ends no process', async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  const service = discoveryProxyService({ accept: () => Promise.reject(new Error('down')) });
  const address = '<EndpointReference><Address>urn:a</Address></EndpointReference>';
  service.hello({ action: `${V11.d}/Hello`, body: `<Hello xmlns="${V11.d}">${address}</Hello>` });
  await eventually(() => expect(printed).toHaveBeenCalledWith('channel-factory: accept failed:', new Error('down')));
  expect(service.endpoints()).toEqual([]);
  printed.mockRestore();
});

test('a proxy refuses a huge probe before it reads it', async () => {
  const body = `<Probe xmlns="${V11.d}"><Scopes>ldap://a/${'b,'.repeat(200_000)}</Scopes></Probe>`;
  await expect(discoveryProxyService().probe({ action: `${V11.d}/Probe`, body })).rejects.toThrow(/at most 262144/);
});
