// The life of a security context, and what happens when the two sides' message security differs.
import { clientChannel } from 'channel-factory';
import { describe, expect, test, vi } from 'vitest';
import { createEncoder, decodePacket } from '../../src/channel/packets.js';
import { canonicalXml } from '../../src/security/message/canonical-xml.js';
import { TRUST_VERSIONS } from '../../src/security/message/names.js';
import { trustRequest } from '../../src/security/message/trust.js';
import { parseXmlDocument } from '../../src/xml/index.js';
import { factoryFor, hostFor, passTime, refusal } from './support/clients.js';
import { account, bindingOf, hooks, Probe, withUserName } from './support/probe.js';

const HOUR_MS = 3_600_000;
const wsHttp = withUserName('wsHttp');
const as = (userName) => ({ credentials: { userName, password: account.password } });

describe.each([wsHttp, withUserName('netTcp')])('$name', (mode) => {
  test('calls that start together share one logon, which is renewed in time and also after the key ran out', async () => {
    const authenticate = vi.fn(hooks.authenticate);
    const { address, refusals } = await hostFor(mode, { authenticate });
    const channel = factoryFor(mode, address).createChannel();
    for (const [hours, logons] of [
      [0, 1],
      [8, 1],
      [2, 2],
      [20, 3],
    ]) {
      passTime(hours * HOUR_MS);
      expect(await Promise.all([channel.whoAmI(), channel.whoAmI()])).toEqual([mode.caller, mode.caller]);
      expect(authenticate).toHaveBeenCalledTimes(logons);
    }
    expect(refusals).toEqual([]);
  });

  test('a renewal asks for the password again, once', async () => {
    const authenticate = vi.fn().mockReturnValueOnce({ name: 'alice' });
    const channel = factoryFor(mode, (await hostFor(mode, { authenticate })).address).createChannel();
    await channel.whoAmI();
    passTime(10 * HOUR_MS);
    await expect(channel.whoAmI()).rejects.toMatchObject(refusal(/FailedAuthentication/));
    expect(authenticate).toHaveBeenCalledTimes(2);
  });

  test('closing a channel cancels its context, which makes room', async () => {
    const factory = factoryFor(mode, (await hostFor(mode, { maxSecurityContexts: 2 })).address);
    const oldest = factory.createChannel();
    await oldest.whoAmI();
    for (let count = 0; count < 3; count++) {
      const channel = factory.createChannel();
      await channel.whoAmI();
      await clientChannel(channel).close();
    }
    expect(await oldest.whoAmI()).toBe(mode.caller);
  });
});

test('a client answers a Cancel that the service starts, and then logs on anew', async () => {
  const netTcp = withUserName('netTcp');
  const { protocol, encoding } = bindingOf(netTcp);
  const { version } = encoding;
  const client = protocol.createClient({ address: 'a', version, options: as('alice') });
  const host = protocol.createHost({ version, options: hooks });
  const encoder = createEncoder(bindingOf(wsHttp), Probe.description, 'host');
  const carried = (message) => decodePacket(encoder, encoder.encode(message));
  const send = vi.fn(async (request) => carried((await host.received(carried(request), {})).reply));
  await client.prepare(send);
  const [, identifier] = /Identifier>([^<]+)/.exec((await send.mock.results[0].value).toXml());

  const cancel = (identifier) =>
    carried(trustRequest(TRUST_VERSIONS.february2005, 'Cancel', { target: { identifier } }));
  expect(() => client.answer(cancel('urn:another'))).toThrow("not this channel's");
  const answer = carried(client.answer(cancel(identifier)));
  expect(answer.action).toBe('http://schemas.xmlsoap.org/ws/2005/02/trust/RSTR/SCT/Cancel');
  expect(answer.toXml()).toContain('RequestedTokenCancelled');
  expect((await host.received(answer, {})).identity.name).toBe('alice');
  expect(client.closing(send)).toBeUndefined();
  await client.prepare(send);
  expect(send.mock.calls.map(([{ action }]) => action.split('/').at(-1))).toEqual(['SCT', 'SCT']);
});

test('a full host takes room from the user who holds most, whose channel then logs on again', async () => {
  const authenticate = ({ userName }) => ({ name: userName });
  const { address } = await hostFor(wsHttp, { authenticate, maxSecurityContexts: 3 });
  const channels = ['bob', 'greedy', 'greedy', 'greedy'].map((name) =>
    factoryFor(wsHttp, address, as(name)).createChannel(),
  );
  for (const channel of channels) await channel.whoAmI();
  expect(await channels[0].whoAmI()).toBe('userName bob');
  await expect(channels[1].whoAmI()).rejects.toMatchObject(refusal(/BadContextToken.*did not run/));
  expect(await channels[1].whoAmI()).toBe('userName greedy');
});

test('a context cannot be renewed into another user', async () => {
  const authenticate = vi.fn(() => ({ name: 'admin' })).mockReturnValueOnce({ name: 'alice' });
  const { address, refusals } = await hostFor(wsHttp, { authenticate });
  const channel = factoryFor(wsHttp, address).createChannel();
  await channel.whoAmI();
  passTime(10 * HOUR_MS);
  await channel.whoAmI();
  expect(refusals).toMatchObject([refusal(/only for the same user/)]);
});

test.each([
  [{}, { establishSecurityContext: false }, /establishSecurityContext: true/],
  [{ establishSecurityContext: false }, {}, /establishSecurityContext: false/],
  [{}, { trustVersion: '1.3' }, /trustVersion/],
  [{}, { algorithmSuite: 'basic256Sha256' }, /algorithmSuite/],
  [
    { establishSecurityContext: false },
    { establishSecurityContext: false, includeTimestamp: false },
    /includeTimestamp/,
  ],
])('a host with %o names what a client with %o must change', async (ofHost, ofClient, pattern) => {
  const { address } = await hostFor(withUserName('wsHttp', ofHost));
  await expect(factoryFor(withUserName('wsHttp', ofClient), address).createChannel().whoAmI()).rejects.toMatchObject(
    refusal(pattern),
  );
});

test.each([
  withUserName('basicHttp', { allowInsecureTransport: true }),
  withUserName('netTcp', { allowInsecureTransport: true }),
])('any text is a password: $name', async (mode) => {
  const credentials = { userName: ' <a>&"é ', password: ' ]]></o:Password>\r\n\t\x01😀 ' };
  const authenticate = vi.fn(() => ({ name: 'someone', roles: ['admin'] }));
  const whoAmI = ({ identity, headers }) => JSON.stringify([identity, [...headers].map(({ name }) => name)]);
  const { address } = await hostFor(mode, { authenticate }, { service: { whoAmI, echo() {}, forbidden() {} } });
  const factory = factoryFor(mode, address, { credentials });
  expect(JSON.parse(await factory.createChannel().whoAmI())).toEqual([
    { name: 'someone', roles: ['admin'], authenticationType: 'userName' },
    [],
  ]);
  expect(authenticate).toHaveBeenCalledWith(credentials);
});

test('Exclusive XML Canonicalization, section 2.2', () => {
  const document = parseXmlDocument(
    '<n2:pdu xmlns:n1="http://example.com" xmlns:n2="http://foo.example" xml:lang="fr" xml:space="retain">' +
      '<n1:elem2 xmlns:n1="http://example.net" xml:lang="en">\n <n3:stuff xmlns:n3="ftp://example.org"/>\n</n1:elem2></n2:pdu>',
  );
  expect(canonicalXml(document.element())).toBe(
    '<n1:elem2 xmlns:n1="http://example.net" xml:lang="en">\n <n3:stuff xmlns:n3="ftp://example.org"></n3:stuff>\n</n1:elem2>',
  );
});
