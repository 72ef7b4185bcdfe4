// SPNEGO and TLSNego between our own two sides.
import { X509Certificate } from 'node:crypto';
import { ChannelFactory, ServiceHost, customBinding } from 'channel-factory';
import { wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding, tcpTransport } from 'channel-factory/tcp';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createInitiator } from '../../src/authentication/windows/provider.js';
import { TRUST_VERSIONS } from '../../src/protocols/ws-security/names.js';
import { Legs } from '../../src/protocols/ws-security/negotiation/legs.js';
import { callStyles, passTime, refusal } from '../security/support/clients.js';
import { hostInThread } from '../security/support/host-thread.js';
import { account, bindingOf, hooks, mode, probe, Probe } from '../security/support/probe.js';
import { between, hostOf, keys, post } from './support.js';

const CREDENTIALS = ['windows', 'userName', 'certificate', 'none'];
const MIXED = 'transportWithMessageCredential';
const { subject } = new X509Certificate(keys.client.cert);
const CALLERS = {
  windows: 'ntlm TESTDOM\\alice',
  userName: 'userName alice',
  certificate: `certificate ${subject}`,
  none: 'anonymous',
};
const trusting = { tls: { ca: keys.ca }, identity: { dns: 'localhost' } };
const OPTIONS = {
  windows: { credentials: account },
  userName: { ...trusting, credentials: { userName: account.userName, password: account.password } },
  certificate: { ...trusting, tls: { ca: keys.ca, ...keys.client } },
  none: trusting,
};

const http = (clientCredential, details, limits) =>
  wsHttpBinding({ security: { mode: 'message', clientCredential, ...details }, ...limits });

function factoryOf(binding, address, options) {
  const { mode, clientCredential } = binding.security;
  const all = { ...OPTIONS[clientCredential], ...(mode === MIXED && trusting), ...options };
  const factory = new ChannelFactory(Probe, binding, address, all);
  onTestFinished(() => factory.abort());
  return factory;
}

const whoAmI = (...args) =>
  factoryOf(...args)
    .createChannel()
    .whoAmI();

const serve = (binding, options) =>
  hostOf(Probe, probe, binding, {
    ...(binding.security.clientCredential === 'windows' && { passwordOf: hooks.passwordOf }),
    ...options,
  });

const isFirstLeg = (xml) => xml.includes('/RST/Issue<');

/** A relay that keeps the requests that it passes on. */
async function watch(address) {
  const requests = [];
  const relay = await between(address, (xml, forward) => (requests.push(xml), forward(xml)));
  return { address: relay, requests, negotiations: () => requests.filter(isFirstLeg).length };
}

describe('every mode, in every call style', () => {
  const modes = [
    ...CREDENTIALS.flatMap((credential) => [
      { ...mode('wsHttp', 'message', credential), scheme: 'http' },
      {
        ...mode('wsHttp', 'message', credential, { trustVersion: '1.3', establishSecurityContext: false }),
        scheme: 'http',
      },
      mode('netTcp', 'message', credential),
    ]),
    { ...mode('wsHttp', 'message', 'windows', { algorithmSuite: 'basic128Sha256' }), scheme: 'http' },
    mode('wsHttp', MIXED, 'windows', { establishSecurityContext: false }),
    mode('wsHttp', MIXED, 'windows', { extendedProtection: 'always' }),
    mode('netTcp', MIXED, 'windows'),
    mode('netTcp', MIXED, 'windows', { extendedProtection: 'always' }),
  ].map((each) => ({ ...each, name: `${each.security.mode} ${each.name}` }));
  let thread;
  beforeAll(async () => void (thread = await hostInThread(modes, { tls: { ...keys.service, ca: keys.ca } })));
  afterAll(() => thread.stop());

  test.each(modes)('$name', async (each) => {
    for (const style of Object.values(callStyles)) {
      const factory = factoryOf(bindingOf(each), thread.addresses[each.name]);
      const call = style(factory);
      expect([await call('whoAmI'), await call('echo', 'é')]).toEqual([CALLERS[each.security.clientCredential], 'é']);
      await factory.close();
    }
  });

  test('a blocking channel takes a parsed certificate, and hears why a handshake failed', () => {
    const each = modes.find(({ security }) => security.clientCredential === 'none');
    const pinning = (cert) =>
      factoryOf(bindingOf(each), thread.addresses[each.name], { identity: { certificate: new X509Certificate(cert) } });
    expect(pinning(keys.service.cert).createSyncChannel().whoAmI()).toBe('anonymous');
    expect(() => pinning(keys.sts.cert).createSyncChannel().whoAmI()).toThrow(
      expect.objectContaining(refusal(/negotiation with .* failed.*"identity/)),
    );
  });
});

test('net.tcp does without a security context too', async () => {
  const security = { mode: 'message', clientCredential: 'windows', establishSecurityContext: false };
  const binding = customBinding({ transport: tcpTransport(), encoding: 'binary', security });
  expect(await whoAmI(binding, (await serve(binding)).address)).toBe(CALLERS.windows);
});

describe('NTLM without SPNEGO, as Windows sends it outside a domain', () => {
  async function logOn(protectionLevel) {
    const { address, refusals } = await serve(http('windows'));
    const ntlm = await createInitiator({ address, options: OPTIONS.windows }, { service: 'host', protectionLevel });
    const legs = new Legs(TRUST_VERSIONS.february2005, 'spnego', 'uuid-1');
    const ask = async ({ action, body }) => {
      const namespaces =
        'xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:a="http://www.w3.org/2005/08/addressing"';
      const headers = `<a:Action>${action}</a:Action><a:MessageID>urn:uuid:${crypto.randomUUID()}</a:MessageID>`;
      const envelope = `<s:Envelope ${namespaces}><s:Header>${headers}</s:Header><s:Body>${body.xml}</s:Body></s:Envelope>`;
      return /<s:Body>(.*)<\/s:Body>/.exec((await post(address, envelope)).xml)[1];
    };
    const { token } = legs.readAnswer(await ask(legs.writeRequest(await ntlm.step(), 32)));
    return { last: await ask(legs.writeResponse(await ntlm.step(token))), legs, ntlm, refusals };
  }

  test('gets its key in a last leg that has no token', async () => {
    const { last, legs, ntlm } = await logOn('encryptAndSign');
    const { token, grant } = legs.readAnswer(last);
    expect(token).toBeUndefined();
    expect(grant.contextWith(ntlm.protection.unwrap(grant.wrappedKey)).secret).toHaveLength(32);
  });

  test('gets none if it would come unencrypted', async () => {
    const { last, refusals } = await logOn('sign');
    expect(last).toContain('FailedAuthentication');
    expect(refusals).toEqual([expect.stringContaining('not agreed to encrypt')]);
  });
});

describe('who is refused', () => {
  test('a wrong password, of which only the host hears the cause', async () => {
    const binding = http('windows');
    const { address, refusals } = await serve(binding);
    const error = await whoAmI(binding, address, { credentials: { ...account, password: 'wrong' } }).catch((it) => it);
    expect(error).toMatchObject(refusal(/FailedAuthentication.*Check "credentials"/));
    expect(error.cause.codes.at(-1).namespace).toBe('http://schemas.xmlsoap.org/ws/2005/02/trust');
    expect(error.message).not.toContain('wrong password');
    expect(refusals).toEqual([expect.stringContaining('a wrong password')]);
  });

  test.each([
    ['untrusted', { tls: { ca: keys.client.cert } }, /not trusted/],
    ['of another name', { identity: { dns: 'other.example.test' } }, /other\.example\.test/],
    ['not the pinned one', { identity: { certificate: keys.sts.cert } }, /"identity/],
  ])('a service whose certificate is %s, before it gets the password', async (_, options, pattern) => {
    const binding = http('userName');
    const { address, requests } = await watch((await serve(binding)).address);
    await expect(whoAmI(binding, address, options)).rejects.toMatchObject(refusal(pattern));
    expect(requests).toHaveLength(2);
  });

  test.each([
    ['that is not trusted', 'certificate', { tls: { ...keys.service, ca: keys.sts.cert } }, /not trusted/],
    ['that the hook turns down', 'certificate', { authenticateCertificate: () => false }, /refused the caller/],
    ['that is missing', 'none', {}, /no certificate/],
  ])("a caller's certificate %s", async (_, credential, options, pattern) => {
    const { address, refusals } = await serve(http('certificate'), options);
    await expect(whoAmI(http(credential), address)).rejects.toMatchObject(refusal(/FailedAuthentication/));
    expect(refusals).toEqual([expect.stringMatching(pattern)]);
  });

  test.each([
    ['windows', 'passwordOf'],
    ['certificate', 'authenticateCertificate'],
  ])('the hook of %s sees the request, and shapes the refusal', async (credential, name) => {
    const hook = (_, context) => void (context.replyHttpStatus = context.httpRequest.method === 'POST' ? 403 : 400);
    const { address } = await serve(http(credential), { [name]: hook });
    let reply;
    const relay = await between(address, async (xml, forward) => (reply = await forward(xml)));
    await expect(whoAmI(http(credential), relay)).rejects.toThrow();
    expect(reply.status).toBe(403);
  });

  test.each([
    ['another credential', http('none'), /"clientCredential" must be the same/],
    ['another trust version', http('windows', { trustVersion: '1.3' }), /"trustVersion" is "1.3"/],
    ['a shorter key', http('windows', { algorithmSuite: 'basic128' }), /"algorithmSuite", basic256/],
  ])('a client with %s is told so', async (_, binding, pattern) => {
    await expect(whoAmI(binding, (await serve(http('windows'))).address)).rejects.toMatchObject(refusal(pattern));
  });

  test('a service that does not negotiate gets advice', async () => {
    const { address } = await serve(http('none', { negotiateServiceCredential: false }));
    await expect(whoAmI(http('none'), address)).rejects.toMatchObject(refusal(/"negotiateServiceCredential"/));
  });

  test('TLS 1.0 needs "tls.minVersion" on each side, and the errors say so', async () => {
    const binding = http('none');
    const only = { minVersion: 'TLSv1', maxVersion: 'TLSv1' };
    const oldClient = { tls: { ca: keys.ca, ...only } };
    const [current, old] = [await serve(binding), await serve(binding, { tls: { ...keys.service, ...only } })];
    await expect(whoAmI(binding, old.address)).rejects.toMatchObject(refusal(/minVersion/));
    await expect(whoAmI(binding, current.address, oldClient)).rejects.toThrow(/FailedAuthentication/);
    expect(current.refusals).toEqual([expect.stringContaining('minVersion')]);
    expect(await whoAmI(binding, old.address, { tls: { ca: keys.ca, minVersion: 'TLSv1' } })).toBe('anonymous');
  });

  test('a host that allows only TLS 1.3 negotiates with it', async () => {
    const binding = http('certificate');
    const only = { ca: keys.ca, minVersion: 'TLSv1.3' };
    const { address } = await serve(binding, { tls: { ...keys.service, ...only } });
    expect(await whoAmI(binding, address, { tls: { ...keys.client, ...only } })).toBe(CALLERS.certificate);
  });

  test('a logon that is not tied to the certificate, or is tied to another', async () => {
    const mixed = (extendedProtection) =>
      netTcpBinding({ security: { mode: MIXED, clientCredential: 'windows', extendedProtection } });
    const strict = await serve(mixed('always'));
    await expect(whoAmI(mixed(), strict.address)).rejects.toThrow(/FailedAuthentication/);
    expect(strict.refusals).toEqual([expect.stringContaining('no channel binding')]);

    const SNICallback = (_, use) => use(null, process.getBuiltinModule('node:tls').createSecureContext(keys.service));
    const relayed = await serve(mixed('whenSupported'), { tls: { ...keys.sts, SNICallback } });
    await expect(whoAmI(mixed('always'), relayed.address)).rejects.toThrow(/FailedAuthentication/);
    expect(relayed.refusals).toEqual([expect.stringContaining('another certificate')]);
  });

  test('a host for direct Kerberos that has no "kerberos"', () => {
    const host = new ServiceHost(Probe, probe, { passwordOf: hooks.passwordOf });
    const binding = http('windows', { negotiateServiceCredential: false });
    expect(() => host.addEndpoint(binding, 'http://127.0.0.1:0/')).toThrow(/only Kerberos/);
  });
});

describe.each(['windows', 'none'])('a changed leg with %s', (credential) => {
  const same = (xml) => xml;
  const flipFirst = (name) => (xml) =>
    xml.replace(new RegExp(`(?<=${name}>)\\w|(?<=${name}>)[+/]`), (it) => (it === 'A' ? 'B' : 'A'));
  test.each([
    ['the first request', (xml) => xml.replace('<t:TokenType>', '<t:TokenType> '), same, /CombinedHash is wrong/],
    ['the lifetime', same, (xml) => xml.replace('<u:Expires>2', '<u:Expires>3'), /CombinedHash is wrong/],
    ['the hash', same, flipFirst('<t:CombinedHash'), /CombinedHash is wrong/],
    ['no hash', same, (xml) => xml.replaceAll('t:Authenticator', 't:Other'), /no CombinedHash/],
    ['the key', same, flipFirst('<e:CipherValue'), /negotiation with .* failed/],
    ['an unwrapped key', same, (xml) => xml.replace('_Wrap', '_None'), /no key that the handshake has encrypted/],
    ['the Context', same, (xml) => xml.replaceAll('Context="', 'Context="x'), /another negotiation/],
  ])('%s', async (_, changeRequest, changeReply, pattern) => {
    const binding = http(credential);
    const relay = await between((await serve(binding)).address, async (request, forward) => {
      const { status, xml } = await forward(changeRequest(request));
      return { status, xml: changeReply(xml) };
    });
    await expect(whoAmI(binding, relay)).rejects.toMatchObject(refusal(pattern));
  });
});

describe('without a security context', () => {
  const binding = http('windows', { establishSecurityContext: false });

  test('calls share one negotiation, until its token is near its end', async () => {
    const { address, negotiations } = await watch((await serve(binding)).address);
    const channel = factoryOf(binding, address).createChannel();
    expect(await Promise.all(['a', 'b', 'c'].map((text) => channel.echo(text)))).toEqual(['a', 'b', 'c']);
    passTime(8 * 3_600_000);
    await channel.whoAmI();
    expect(negotiations()).toBe(1);
    vi.setSystemTime(Date.now() + 1.5 * 3_600_000);
    await channel.whoAmI();
    expect(negotiations()).toBe(2);
  });

  test('they share its failure too, and the next call tries again', async () => {
    const passwordOf = vi.fn().mockReturnValueOnce(undefined).mockReturnValue(account.password);
    const channel = factoryOf(binding, (await serve(binding, { passwordOf })).address).createChannel();
    const errors = await Promise.all([1, 2, 3].map(() => channel.whoAmI().catch((error) => error)));
    expect(errors).toMatchObject(Array(3).fill(refusal(/FailedAuthentication/)));
    expect(await channel.whoAmI()).toBe(CALLERS.windows);
    expect(passwordOf).toHaveBeenCalledTimes(2);
  });

  test('a call whose token the host has lost did not run, and the next one negotiates', async () => {
    const factory = factoryOf(binding, (await serve(binding, { maxSecurityContexts: 1 })).address);
    const [first, second] = [factory.createChannel(), factory.createChannel()];
    await first.whoAmI();
    await second.whoAmI();
    await expect(first.whoAmI()).rejects.toMatchObject(refusal(/BadContextToken.*did not run/));
    expect(await first.whoAmI()).toBe(CALLERS.windows);
  });
});

test('the renewal of a security context negotiates again', async () => {
  const binding = http('certificate');
  const { address, requests, negotiations } = await watch((await serve(binding)).address);
  const channel = factoryOf(binding, address).createChannel();
  await channel.whoAmI();
  passTime(11 * 3_600_000);
  expect(await channel.whoAmI()).toBe(CALLERS.certificate);
  expect([negotiations(), requests.filter((xml) => xml.includes('/SCT/Renew')).length]).toEqual([2, 1]);
});

describe('negotiations in progress', () => {
  /** Calls through a relay that runs `meanwhile` before the second leg. */
  async function interrupted(binding, options, meanwhile) {
    const { address, refusals } = await serve(binding, options);
    const legs = [];
    const relay = await between(address, async (xml, forward) => {
      if (legs.push(xml) === 2) await meanwhile(address, legs);
      return forward(xml);
    });
    const outcome = await whoAmI(http('windows'), relay).catch((error) => error);
    return { outcome, refusals, address, legs };
  }
  const beginOthers =
    (count) =>
    async (address, [first]) => {
      for (let index = 0; index < count; index++) await post(address, first.replace('Context="', `Context="${index}`));
    };

  test('the oldest gives way at maxPendingHandshakes', async () => {
    const options = { maxPendingHandshakes: 3 };
    expect((await interrupted(http('windows'), options, beginOthers(2))).outcome).toBe(CALLERS.windows);
    const { outcome, refusals } = await interrupted(http('windows'), options, beginOthers(3));
    expect(outcome).toMatchObject(refusal(/FailedAuthentication/));
    expect(refusals).toEqual([expect.stringContaining('no negotiation in progress')]);
  });

  test('one that outlasts openTimeoutMs is dropped', async () => {
    const setTimer = vi.spyOn(globalThis, 'setTimeout');
    onTestFinished(() => setTimer.mockRestore());
    const openTimeoutMs = 54_321;
    const expire = () => setTimer.mock.calls.findLast(([, ms]) => ms === openTimeoutMs)[0]();
    const { refusals } = await interrupted(http('windows', {}, { openTimeoutMs }), {}, expire);
    expect(refusals).toEqual([expect.stringContaining('no negotiation in progress')]);
  });

  test('a first leg that comes twice disturbs nobody, and a last leg gives only one token', async () => {
    const again = async (address, [first]) => expect((await post(address, first)).status).toBe(500);
    const { outcome, address, legs } = await interrupted(http('windows'), {}, again);
    expect(outcome).toBe(CALLERS.windows);
    expect((await post(address, legs[1])).xml).toContain('FailedAuthentication');
  });
});
