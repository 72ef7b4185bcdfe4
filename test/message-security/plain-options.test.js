// The options for services other than WCF's. test/interop/plain-security has the same against `soap` and zeep.
import { ServiceHost, operation, serviceContract, t } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { basicHttpBinding as browserBinding } from '../../transports/http/browser.js';
import { failureOf, styles } from '../support/styles.js';
import { account, between, direct, factoryOf, hostOf, keys, post, Pow } from './support.js';

const Who = serviceContract({ name: 'IWho', operations: { who: operation({ returns: t.string }) } });
const who = { who: ({ identity }) => [identity.name, identity.certificate?.subject].join(' ').trim() };
const passwordOf = ({ userName }) => userName === account.userName && account.password;
const authenticate = ({ userName, password }) => password === account.password && { name: userName };
const hooks = { passwordOf, authenticate };

const userName = (details) => ({ mode: 'transportWithMessageCredential', allowInsecureTransport: true, ...details });
const signed = (details) => ({ mode: 'message', protectionLevel: 'sign', ...details });
const withUserName = { supportingCredential: 'userName' };
const inClear = { ...withUserName, allowInsecureTransport: true };

function clientOptionsOf({ security }, more) {
  const certificate = security.clientCredential === 'certificate' ? keys.client : undefined;
  const hasUserName = security.supportingCredential || !certificate;
  const credentials = { certificate, ...(hasUserName && account), ...more };
  return { tls: undefined, credentials, ...(security.mode !== 'message' && { identity: undefined }) };
}

/** Makes one call on basicHttp, and gives what travelled. */
async function exchange(security, hostSecurity = security) {
  const binding = basicHttpBinding({ security });
  const host = await hostOf(Pow, { POW: Math.pow }, basicHttpBinding({ security: hostSecurity }), hooks);
  const seen = {};
  const address = await between(host.address, async (xml, forward) => {
    const answer = await forward((seen.request = xml));
    seen.reply = answer.xml;
    return answer;
  });
  const channel = factoryOf(Pow, binding, address, clientOptionsOf(binding)).createChannel();
  const outcome = await channel.POW(2, 3).catch((error) => error);
  return { ...host, ...seen, outcome, channel };
}

const digest = { passwordType: 'digest' };
test.each([
  ['a digest', basicHttpBinding, userName(digest)],
  ['a digest for a context', wsHttpBinding, userName(digest)],
  ['a digest on net.tcp', netTcpBinding, userName(digest)],
  ['a digest in Message security', wsHttpBinding, direct('userName', digest)],
  ['a nonce', basicHttpBinding, userName({ includeNonce: true })],
  ['both, signed', basicHttpBinding, signed({ ...inClear, ...digest })],
  ['both, encrypted', basicHttpBinding, { mode: 'message', ...withUserName }],
  ['both, for a context', wsHttpBinding, direct('certificate', withUserName)],
  ['both, by TLSNego', wsHttpBinding, { mode: 'message', clientCredential: 'certificate', ...withUserName }],
  ['both, in the mixed mode', wsHttpBinding, userName({ clientCredential: 'certificate', ...withUserName })],
])('%s lets in the right password alone', async (_, bindingOf, security) => {
  const binding = bindingOf({ security });
  const { address } = await hostOf(Who, who, binding, hooks);
  const factory = factoryOf(Who, binding, address, clientOptionsOf(binding));
  for (const { create, call } of [styles.promise, styles.callback])
    expect(await call(create(factory).who)).toMatch(security.supportingCredential ? /^alice .*CN=/s : /^alice$/);
  const stranger = factoryOf(Who, binding, address, clientOptionsOf(binding, { password: 'wrong' }));
  expect((await failureOf(stranger.createChannel().who())).message).toMatch(/FailedAuthentication/);
});

describe('a PasswordDigest', () => {
  test('hides the password, and is taken once', async () => {
    const { request, address, refusals } = await exchange(userName(digest));
    expect(request).not.toContain(account.password);
    expect((await post(address, request)).status).toBe(500);
    expect(refusals).toEqual([expect.stringMatching(/replay/)]);
  });

  test('is not taken when it is old, even without a timestamp', async () => {
    const { request, address, refusals } = await exchange(userName({ ...digest, includeTimestamp: false }));
    vi.useFakeTimers({ toFake: ['Date'] }).setSystemTime(Date.now() + 11 * 60_000);
    onTestFinished(() => vi.useRealTimers());
    await post(address, request);
    expect(refusals).toEqual([expect.stringMatching(/has expired/)]);
  });

  test.each([
    ['its nonce', /<o:Nonce.*Nonce>/, '', /needs a Nonce/],
    ['its time', /(?<=Nonce>)<u:Created>.*?Created>/, '', /needs a Created/],
    ['its own nonce', /(?<=Base64Binary">)[^<]+/, 'AAAA', /wrong password/],
    ['a known user', '>alice<', '>mallory<', /"passwordOf" refused/],
    ['its type', '#PasswordDigest', '#PasswordText', /only a PasswordDigest/],
  ])('is refused without %s', async (_, part, replacement, cause) => {
    const { request, address, refusals } = await exchange(userName(digest));
    expect((await post(address, request.replace(part, replacement))).status).toBe(500);
    expect(refusals).toEqual([expect.stringMatching(cause)]);
  });

  test('is refused by name in a browser', () => {
    expect(() => browserBinding({ security: userName(digest) })).toThrow(/browser has no "passwordType"/);
  });
});

describe('a signed body', () => {
  const referencesIn = (xml) => xml.match(/<Reference /g).length;

  test.each([
    [{}, 2],
    [{ signedParts: ['body'] }, 1],
    [{ includeTimestamp: false }, 1],
    [{ signedParts: ['body', 'timestamp', 'token'] }, 3],
    [inClear, 3],
    [{ ...inClear, signedParts: ['body', 'timestamp'] }, 2],
  ])('with %j has %i references, and may be sent again', async (details, count) => {
    const { request, outcome, channel } = await exchange(signed(details));
    expect([outcome, referencesIn(request), await channel.POW(2, 3)]).toEqual([8, count, 8]);
  });

  test.each(['thumbprint', 'subjectKeyIdentifier', 'issuerSerial'])('named by %s needs a pin', async (keyReference) => {
    const binding = basicHttpBinding({ security: signed({ keyReference }) });
    const call = async (ca) => {
      const { address } = await hostOf(Pow, { POW: Math.pow }, binding, { tls: { ...keys.service, ca } });
      return factoryOf(Pow, binding, address).createChannel().POW(2, 3);
    };
    expect(await call(keys.client.cert)).toBe(8);
    await expect(call(keys.ca)).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
  });

  test.each([
    ['an unsigned user name', { ...inClear, signedParts: ['body', 'timestamp'] }, inClear, /needs a UsernameToken/],
    ['no user name', {}, inClear, /needs a UsernameToken/],
    ['an unsigned certificate', {}, { signedParts: ['body', 'token'] }, /BinarySecurityToken is not signed/],
    ['an unsigned timestamp', { signedParts: ['body'] }, {}, /Timestamp is not signed/],
    ['an unsigned body', { signedParts: ['timestamp'] }, {}, /Body is not signed/],
    ['another hash', { digestHash: 'sha512' }, {}, /DigestMethod/],
    ['another actor', { actor: 'urn:other' }, { actor: 'urn:gate' }, /no Security header/],
  ])('is refused with %s', async (_, ours, theirs, cause) => {
    const { outcome, refusals } = await exchange(signed(ours), signed(theirs));
    expect([outcome.code, refusals]).toEqual(['SECURITY_FAILED', [expect.stringMatching(cause)]]);
  });

  test("has a reply that only names the service's certificate, unless keyReference sends it", async () => {
    const call = async (details, ca) => {
      const binding = basicHttpBinding({ security: signed(details) });
      const { address } = await hostOf(Pow, { POW: Math.pow }, binding);
      const options = { identity: { dns: 'localhost' }, tls: { ...keys.client, ca } };
      return factoryOf(Pow, binding, address, options).createChannel().POW(2, 3);
    };
    await expect(call({}, keys.ca)).rejects.toThrow(/only named must be in "tls.ca"/);
    expect(await call({}, keys.service.cert)).toBe(8);
    expect(await call({ keyReference: 'binarySecurityToken' }, keys.ca)).toBe(8);
  });

  test('is answered unsigned only if both sides say so', async () => {
    const unsecured = signed({ enableUnsecuredResponse: true });
    const { outcome, reply } = await exchange(unsecured);
    expect([outcome, reply.includes('Security')]).toEqual([8, false]);
    expect((await exchange(signed(), unsecured)).outcome.message).toMatch(/not signed.*"enableUnsecuredResponse"/);
    expect((await exchange(unsecured, signed())).outcome).toBe(8);
  });

  test('needs no certificate at a host that only verifies', async () => {
    const binding = basicHttpBinding({ security: signed({ enableUnsecuredResponse: true }) });
    const { address } = await hostOf(Pow, { POW: Math.pow }, binding, { tls: { ca: keys.ca } });
    expect(await factoryOf(Pow, binding, address, { identity: undefined }).createChannel().POW(2, 3)).toBe(8);
  });
});

test.each([userName, signed])('the header has the chosen actor, lifetime and mustUnderstand (%#)', async (mode) => {
  const { request, outcome } = await exchange(
    mode({ actor: 'urn:a&b', mustUnderstand: false, timestampValidityMs: 60_000 }),
  );
  const [created, expires] = request.match(/(?<=<u:(Created|Expires)>)[^<]+/g).map(Date.parse);
  expect([outcome, expires - created]).toEqual([8, 60_000]);
  expect(/<o:Security [^>]*>/.exec(request)[0]).toMatch(/^(?!.*mustUnderstand).* s:actor="urn:a&amp;b"/);
});

test.each([
  [signed({ signedParts: [] }), /nothing of the message would be signed/],
  [signed({ signedParts: ['headers', 'token'] }), /nothing of the message would be signed/],
  [signed({ protectionLevel: 'none', includeTimestamp: false }), /nothing of the message would be signed/],
  [signed({ signedParts: ['timestamp'], includeTimestamp: false }), /has 'timestamp', but/],
  [signed({ signedParts: ['body', 'token'], keyReference: 'thumbprint' }), /has 'token', but/],
  [signed({ signedParts: ['body', 'userName'] }), /has 'userName', but/],
  [signed(digest), /"passwordType" is for a user name/],
  [signed({ allowInsecureTransport: true }), /"allowInsecureTransport" is for a password/],
  [signed({ timestampValidityMs: Infinity }), /"timestampValidityMs" must be/],
  [userName({ ...digest, includeNonce: false }), /replay a digest/],
  [userName(withUserName), /"supportingCredential" goes with/],
  [userName({ keyReference: 'thumbprint' }), /"keyReference" is for/],
])('%j is refused', (security, message) => {
  expect(() => basicHttpBinding({ security })).toThrow(message);
});

test('a security context is not issued in an unsecured reply', () => {
  const security = direct('certificate', { enableUnsecuredResponse: true });
  expect(() => wsHttpBinding({ security })).toThrow(/"establishSecurityContext: false"/);
});

test.each([
  [userName(digest), { authenticate }, /"passwordOf"/],
  [signed(inClear), { passwordOf }, /"authenticate"/],
  [signed(withUserName), hooks, /password would travel unencrypted/],
  [userName({ ...digest, allowInsecureTransport: false }), hooks, /password would travel unencrypted/],
])('a host with %j does not start', (security, options, message) => {
  const host = new ServiceHost(Who, who, { tls: { ...keys.service, ca: keys.ca }, ...options });
  expect(() => host.addEndpoint(basicHttpBinding({ security }), 'http://127.0.0.1:0/')).toThrow(message);
});
