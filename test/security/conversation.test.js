// The life of a security context, and what happens when the two sides' message security differs.
import { clientChannel, operation, param, serviceContract, t } from 'channel-factory';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { canonicalXml } from '../../src/protocols/ws-security/xml/canonical-xml.js';
import { ContextStore } from '../../src/protocols/ws-security/host/context-store.js';
import { TRUST_VERSIONS } from '../../src/protocols/ws-security/names.js';
import { trustRequest } from '../../src/protocols/ws-security/trust.js';
import { parseXmlDocument } from '../../src/xml/index.js';
import { factoryFor, hostFor, passTime, refusal, whoAmI } from './support/clients.js';
import { account, hooks, mode, withUserName } from './support/probe.js';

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

test('a client answers a Cancel that the service starts, if it is of its own context, and then logs on anew', async () => {
  const netTcp = withUserName('netTcp');
  const trust = 'http://schemas.xmlsoap.org/ws/2005/02/trust';
  const actions = { action: `${trust}/RST/SCT/Cancel`, replyAction: `${trust}/RSTR/SCT/Cancel` };
  // Our host never starts one, so it is sent as a callback.
  const contract = serviceContract({
    name: 'Probe',
    namespace: 'urn:security',
    operations: { whoAmI: operation({ name: 'WhoAmI', returns: t.string }) },
    callbacks: { cancel: operation({ ...actions, params: [param('request', t.message)], returns: t.message }) },
  });
  let callback;
  const service = { whoAmI: (context) => ((callback = context.callback), 'someone') };
  const authenticate = vi.fn(hooks.authenticate);
  const stored = vi.spyOn(ContextStore.prototype, 'set');
  onTestFinished(() => stored.mockRestore());
  const { address } = await hostFor(netTcp, { authenticate }, { contract, service });
  const onError = vi.fn();
  const channel = factoryFor(netTcp, address, { onError }).createChannel();
  await channel.whoAmI();

  const cancel = (identifier) =>
    callback.cancel({ body: trustRequest(TRUST_VERSIONS.february2005, 'Cancel', { target: { identifier } }).body.xml });
  cancel('urn:another').catch(() => {});
  expect((await cancel(stored.mock.calls[0][0])).body).toContain('RequestedTokenCancelled');
  expect(await channel.whoAmI()).toBe('someone');
  expect(authenticate).toHaveBeenCalledTimes(2);
  expect(onError.mock.calls.map(([error]) => error)).toMatchObject([refusal(/not this channel's/)]);
});

test('a full host takes room from the user who holds most, whose channel then logs on again', async () => {
  const authenticate = ({ userName }) => ({ name: userName });
  const { address } = await hostFor(wsHttp, { authenticate, maxSecurityContexts: 3 });
  const channels = ['bob', 'greedy', 'greedy', 'greedy'].map((name) =>
    factoryFor(wsHttp, address, as(name)).createChannel(),
  );
  for (const channel of channels) await channel.whoAmI();
  expect(await channels[0].whoAmI()).toBe('userName bob');
  expect(await channels[1].whoAmI()).toBe('userName greedy');
});

test('a client is told when the service takes no credentials in the message', async () => {
  const { address } = await hostFor(mode('wsHttp', 'transport', 'none'));
  await expect(whoAmI(wsHttp, address)).rejects.toThrow("use security { mode: 'transport' }");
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
  expect(authenticate).toHaveBeenCalledWith(credentials, expect.anything());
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
