import { ServiceHost } from 'channel-factory';
import { DiscoveryClient, listenForAnnouncements, makeDiscoverable } from 'channel-factory/discovery';
import { describe, expect, test, vi } from 'vitest';
import { V11, V2005, envelope, reference, replyTo, sequence } from './messages.js';
import { Who, closing, eventually, open, publish, rawPeer, tcp, textOf, udp } from './support.js';

const first = { maxResults: 1, durationMs: 20_000 };
const one = [{ address: 'urn:one', types: [{ name: 'IWho', namespace: 'http://my' }] }];
const answered = ({ received }) => received.map((xml) => textOf(xml, 'RelatesTo'));

describe.each([
  ['1.1', V11],
  ['april2005', V2005],
])('%s', (version, names) => {
  test('a host is found by contract and scope, and resolved', async () => {
    const host = await open(Who, { who: () => '' });
    const scopes = ['http://example.com/a?b&c'];
    const publication = await publish(host, { scopes, extensions: ['<floor xmlns="urn:x">2</floor>'] });
    const client = new DiscoveryClient(udp(publication.address, { version }));
    const { address } = host.endpoints[0];
    const found = await client.find({ contract: Who, scopes: ['http://example.com'], ...first });
    const extensions = [expect.stringMatching(/^<floor .*xmlns="urn:x".*>2<\/floor>$/)];
    const { types } = one[0];
    expect(found).toEqual([{ address, types, scopes, listenUris: [address], metadataVersion: 0, extensions }]);
    expect(await client.resolve(address, { durationMs: 20_000 })).toEqual(found[0]);
    expect(await client.resolve('urn:other', { durationMs: 50 })).toBeUndefined();
    await host.close();
    expect(await client.find({ durationMs: 50 })).toEqual([]);
  });

  test('a probe that comes twice gets one answer, which is sent twice', async () => {
    const [publication, peer] = [await publish(one), await rawPeer()];
    const headers = replyTo(names.anonymous);
    const probe = envelope('Probe', '<wsd:Types>\n my:IWho </wsd:Types>', { names, id: 'urn:id', headers });
    await peer.send(probe, publication);
    await peer.send(probe, publication);
    await eventually(() => expect(peer.received).toHaveLength(2));
    const [answer, repeat] = peer.received;
    expect(repeat).toBe(answer);
    expect(['Action', 'RelatesTo', 'To', 'Address'].map((name) => textOf(answer, name))).toEqual([
      `${names.d}/ProbeMatches`,
      'urn:id',
      names.anonymous,
      'urn:one',
    ]);
    expect(answer).toMatch(/AppSequence .*InstanceId="\d+" .*MessageNumber="\d+"/);
  });

  test('Hello and Bye are addressed to everyone, repeated and numbered', async () => {
    const peer = await rawPeer();
    await (await makeDiscoverable(one, { announceTo: [udp(peer.address, { version })] })).close();
    await eventually(() => expect(peer.received).toHaveLength(4));
    expect(peer.received.map((xml) => textOf(xml, 'Action'))).toEqual(
      ['Hello', 'Hello', 'Bye', 'Bye'].map((kind) => `${names.d}/${kind}`),
    );
    expect(textOf(peer.received[0], 'To')).toBe(names.everyone);
    const [hello, , bye] = peer.received.map((xml) => Number(/MessageNumber="(\d+)"/.exec(xml)[1]));
    expect(bye).toBeGreaterThan(hello);
  });
});

test('bad datagrams get no answer, are explained, and disturb nothing', async () => {
  const ignored = [];
  const publication = await publish(one, { answerOn: udp(undefined, { onIgnored: (error) => ignored.push(error) }) });
  const [peer, other] = [await rawPeer(), await rawPeer()];
  const bad = [
    ['', /./],
    [Buffer.of(0xff, 0xfe, 0), /utf-16/],
    ['<a/>', /SOAP 1.2 Envelope/],
    [`<!DOCTYPE a [<!ENTITY b "c">]>${envelope('Probe', '')}`, /DTD|DOCTYPE/],
    [envelope('Probe', '').slice(0, -5), /./],
    [envelope('Probe', '', { headers: replyTo(other.address) }), /ReplyTo .* not its sender/],
    [envelope('Probe', '', { headers: '<my:Vital env:mustUnderstand="true"/>' }), /"Vital", marked mustUnderstand/],
    [envelope('Probe', '', { id: '' }), /MessageID/],
    [envelope('Probe', '', { id: 'x'.repeat(257) }), /MessageID/],
    [envelope('Probe', '').replace('/Probe ', '/Hello '), /has the action/],
    [envelope('Probe', '<wsd:Types>no:IWho</wsd:Types>'), /declared prefix/],
    [envelope('Probe', `<wsd:Scopes>${'urn:a '.repeat(65)}</wsd:Scopes>`), /at most 64 Scopes/],
    [envelope('Probe', '<a>'.repeat(99) + '</a>'.repeat(99)), /maxDepth/],
    [envelope('Hello', reference('x'.repeat(20_000))), /at most 16384 characters/],
    [envelope('Resolve', ''), /names no endpoint/],
  ];
  for (const [bytes] of bad) await peer.send(bytes, publication);
  await peer.send(Buffer.from(`\ufeff${envelope('Probe', '', { id: 'urn:good' })}`, 'utf16le'), publication);
  await eventually(() => expect(answered(peer)).toEqual(['urn:good', 'urn:good']));
  expect(ignored.map(({ message }) => message)).toEqual(bad.map(([, reason]) => expect.stringMatching(reason)));
  expect(other.received).toEqual([]);
});

test('only so many answers wait out their delay, and closing drops them', async () => {
  const onIgnored = vi.fn();
  const many = Array.from({ length: 257 }, (_, index) => ({ address: `urn:${index}` }));
  const publication = await publish(many, { answerOn: udp(undefined, { maxDelayMs: 2e9, onIgnored }) });
  const peer = await rawPeer();
  await peer.send(envelope('Probe', ''), publication);
  await eventually(() => expect(onIgnored.mock.calls).toMatchObject([[{ code: 'SERVER_TOO_BUSY' }]]));
  await publication.close();
  expect(peer.received).toEqual([]);
});

test('a client takes only answers to its own probe, each endpoint once, and no more than it asked for', async () => {
  const matches = (id, ...addresses) =>
    envelope('ProbeMatches', addresses.map((each) => `<wsd:ProbeMatch>${reference(each)}</wsd:ProbeMatch>`).join(''), {
      headers: `<wsa:RelatesTo>${id}</wsa:RelatesTo>`,
    });
  const peer = await rawPeer((probe) => {
    const id = textOf(probe, 'MessageID');
    return ['junk', matches('urn:else', 'urn:x'), matches(id, '', 'urn:a'), matches(id, 'urn:a', 'urn:b', 'urn:c')];
  });
  const found = await new DiscoveryClient(udp(peer.address)).find({ maxResults: 2, durationMs: 20_000 });
  expect(found.map(({ address }) => address)).toEqual(['urn:a', 'urn:b']);
});

test('a signal ends a search', async () => {
  const controller = new AbortController();
  const peer = await rawPeer(() => (controller.abort(), []));
  const search = new DiscoveryClient(udp(peer.address)).find({ signal: controller.signal, durationMs: 2e9 });
  await expect(search).rejects.toMatchObject({ code: 'ABORTED' });
});

test('announcements are heard once and in order, even by a listener that throws', async () => {
  const heard = [];
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  const onBye = async ({ address }) => {
    heard.push(`bye ${address}`);
    throw new Error('oops');
  };
  const listener = closing(await listenForAnnouncements(udp(), { onHello: (e) => heard.push(e.address), onBye }));
  const peer = await rawPeer();
  const say = (kind, address, ...numbers) => envelope(kind, reference(address), { headers: sequence(...numbers) });
  const bye = say('Bye', 'urn:a', 5, 2);
  const overtaken = [say('Hello', 'urn:a', 5, 1), say('Hello', 'urn:a', 4, 9)];
  for (const each of [bye, bye, ...overtaken, say('Hello', 'urn:b', 1, 1), say('Hello', 'urn:a', 6, 1)]) {
    await peer.send(each, listener);
  }
  await eventually(() => expect(heard).toEqual(['bye urn:a', 'urn:b', 'urn:a']));
  expect(logged.mock.calls).toEqual([['channel-factory: onBye failed:', new Error('oops')]]);
  logged.mockRestore();
});

test('a host on every interface is offered under a name', async () => {
  const host = new ServiceHost(Who, { who: () => '' });
  const endpoints = [{ binding: tcp, address: 'net.tcp://0.0.0.0:1700/who' }];
  Object.defineProperties(host, { state: { value: 'opened' }, endpoints: { value: endpoints } });
  const publication = await publish(host, { hostName: 'who.example' });
  expect(publication.endpoints[0].listenUris).toEqual(['net.tcp://who.example:1700/who']);
});

test.each([
  [() => udp('udp://127.0.0.1:1'), /takes soap.udp:\/\/IP:PORT/],
  [() => udp(undefined, { version: 'cd1' }), /"1.1" or "april2005"/],
  [() => udp(undefined, { timeToLive: 2 }), /for a multicast address/],
  [() => new DiscoveryClient('soap.udp://127.0.0.1:1'), /what udpDiscovery\(\)/],
  [() => new DiscoveryClient(udp()).find({ scope: [] }), /no option "scope"/],
  [() => new DiscoveryClient(udp()).find({ scopes: ['urn:a b'] }), /no white space/],
  [() => new DiscoveryClient(udp()).find({ scopes: ['urn:a'], matchBy: 'ldap' }), /can never match/],
  [() => new DiscoveryClient(udp()).find(), /Cannot send to soap.udp:\/\/127.0.0.1:0/],
  [() => makeDiscoverable(one, {}), /needs answerOn, announceTo/],
  [() => publish(one, { extensions: ['<a>'] }), /cannot be described/],
  [() => publish(new ServiceHost(Who, { who: () => '' })), /needs an open host/],
  [async () => publish(one, { answerOn: udp((await rawPeer()).address) }), /Cannot use .*EADDRINUSE/],
])('mistake %# is refused', async (attempt, message) => {
  await expect(async () => attempt()).rejects.toThrow(message);
});
