import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { serviceContract, withOptions } from 'channel-factory';
import { discoverFactory } from 'channel-factory/discovery';
import { basicHttpBinding } from 'channel-factory/http';
import { expect, onTestFinished, test } from 'vitest';
import { Pow } from '../../examples/pow/contract.js';
import { root } from '../../scripts/entry-points.js';
import { envelope, reference } from './messages.js';
import { Who, closing, eventually, open, openProxy, publish, rawPeer, tcp, textOf, udp } from './support.js';

const patient = { durationMs: 20_000 };
const addressOf = (host) => host.endpoints[0].address;
const openWho = (name, contract = Who) => open(contract, { who: () => name });

/** Answers every probe with whatever `offered` then holds, and counts them. */
async function oracle(...offered) {
  const probes = new Set();
  const peer = await rawPeer((xml) => {
    probes.add(textOf(xml, 'MessageID'));
    const content = `${reference('urn:service')}<wsd:XAddrs>${offered.join(' ')}</wsd:XAddrs>`;
    const headers = `<wsa:RelatesTo>${textOf(xml, 'MessageID')}</wsa:RelatesTo>`;
    return [envelope('ProbeMatches', `<wsd:ProbeMatch>${content}</wsd:ProbeMatch>`, { headers })];
  });
  return { offered, probes, discovery: udp(peer.address) };
}

test('a channel follows its service, and calls that fail together search once', async () => {
  const [first, second] = [await openWho('first'), await openWho('second')];
  const { discovery, probes } = await oracle('http://127.0.0.1/other', 'junk', addressOf(first), addressOf(second));
  const channel = closing(await discoverFactory(Who, tcp, discovery, patient)).createChannel();
  expect(await channel.who()).toBe('first');
  await first.close();
  expect(await Promise.all([channel.who(), channel.who(), channel.who()])).toEqual(['second', 'second', 'second']);
  expect(probes.size).toBe(2);
});

test('a call that may have run is not sent again, but the next one searches first', async () => {
  const [stuck, second] = [await open(Who, { who: () => new Promise(() => {}) }), await openWho('second')];
  const { discovery, offered } = await oracle(addressOf(stuck));
  const channel = closing(await discoverFactory(Who, tcp, discovery, patient)).createChannel();
  offered[0] = addressOf(second);
  await expect(withOptions(channel, { timeoutMs: 50 }).who()).rejects.toMatchObject({ code: 'TIMEOUT' });
  expect(await channel.who()).toBe('second');
  await stuck.abort();
});

test('a session stays where it began, and a new one follows', async () => {
  const Session = serviceContract({ name: 'ISession', session: 'required', extends: [Who] });
  const [first, second] = [await openWho('first', Session), await openWho('second', Session)];
  const { discovery } = await oracle(addressOf(first), addressOf(second));
  const factory = closing(await discoverFactory(Session, tcp, discovery, patient));
  const channel = factory.createChannel();
  expect(await channel.who()).toBe('first');
  await first.close();
  expect(await factory.createChannel().who()).toBe('second');
  await expect(channel.who()).rejects.toMatchObject({ code: 'CHANNEL_FAULTED' });
});

test('a match with no address to call is resolved', async () => {
  const host = await openWho('found');
  const peer = await rawPeer((xml) => {
    const kind = textOf(xml, 'Action').split('/').at(-1);
    const content = reference('urn:device') + (kind === 'Probe' ? '' : `<wsd:XAddrs>${addressOf(host)}</wsd:XAddrs>`);
    const headers = `<wsa:RelatesTo>${textOf(xml, 'MessageID')}</wsa:RelatesTo>`;
    return [envelope(`${kind}Matches`, `<wsd:${kind}Match>${content}</wsd:${kind}Match>`, { headers })];
  });
  const factory = closing(await discoverFactory(Who, tcp, udp(peer.address), patient));
  expect(await factory.createChannel().who()).toBe('found');
});

test('credentials go only where accept allows', async () => {
  const binding = basicHttpBinding({ security: { mode: 'transportCredentialOnly', clientCredential: 'basic' } });
  const seen = [];
  const openAs = (name) =>
    open(Who, { who: () => name }, binding, `http://127.0.0.1:0/${name}`, {
      authenticate: () => (seen.push(name), { name }),
    });
  const [stranger, friend] = [await openAs('stranger'), await openAs('friend')];
  const { discovery, service } = await openProxy();
  const listenUris = [addressOf(stranger), addressOf(friend)];
  await publish([{ address: 'urn:service', types: [Who.description], listenUris }], { announceTo: [discovery] });
  await eventually(() => expect(service.endpoints()).toHaveLength(1));
  const credentials = { userName: 'user', password: 'secret' };
  await expect(discoverFactory(Who, binding, discovery, { credentials })).rejects.toThrow(/an accept function/);

  const accept = ({ href }) => href === addressOf(friend);
  const factory = closing(await discoverFactory(Who, binding, discovery, { credentials, accept, ...patient }));
  expect(await factory.createChannel().who()).toBe('friend');
  await friend.close();
  await expect(factory.createChannel().who()).rejects.toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
  expect(seen).toEqual(['friend']);
});

test('finding nothing, and wrong options, are told apart', async () => {
  const discovery = udp((await publish(await openWho(''))).address);
  await expect(discoverFactory(Pow, tcp, discovery, { durationMs: 50 })).rejects.toThrow(
    /No usable endpoint of Pow_service was found through soap.udp/,
  );
  await expect(discoverFactory(Who, tcp, discovery, { scope: [] })).rejects.toThrow(/no option "scope"/);
  await expect(discoverFactory(Who, tcp, discovery, { via: 'net.tcp://a/' })).rejects.toThrow(/no via/);
});

test('a blocking channel uses the known address, and refuses to wait for another', async () => {
  const start = async () => {
    const child = spawn(process.execPath, ['test/discovery/host-program.js'], { cwd: root });
    onTestFinished(() => void child.kill('SIGKILL'));
    return { child, address: String((await once(child.stdout, 'data'))[0]).trim() };
  };
  const [first, second] = await Promise.all([start(), start()]);
  const { discovery } = await oracle(first.address, second.address);
  const factory = closing(await discoverFactory(Pow, tcp, discovery, patient));
  expect(factory.createSyncChannel().pow(2, 3)).toBe(8);
  first.child.kill('SIGKILL');
  await once(first.child, 'exit');
  const channel = factory.createSyncChannel();
  expect(() => channel.pow(2, 4)).toThrow(/a blocking channel cannot wait for discovery/);
  await eventually(() => expect(channel.pow(2, 4)).toBe(16));
});

test('the example', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['examples/discovery/main.js'], { cwd: root });
  expect(stdout.trim().split('\n')).toEqual([
    ...['first says hello', 'first raises 2 to 3', 'first says bye'],
    ...['second says hello', 'second raises 2 to 4', 'second says bye'],
  ]);
});
