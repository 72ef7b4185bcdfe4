import { X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { channelBindingOf } from '../../src/authentication/windows/channel-binding.js';
import { NtlmAcceptor, verifyExchange } from '../../src/authentication/windows/ntlm/acceptor.js';
import { NtlmInitiator } from '../../src/authentication/windows/ntlm/initiator.js';
import {
  channelBindingHash,
  ntHashOf,
  proveResponse,
  responseKeyOf,
  utf16,
} from '../../src/authentication/windows/ntlm/keys.js';
import {
  Attribute,
  Flag,
  MIC_OFFSET,
  readAuthenticate,
  readBlob,
  readChallenge,
  writeBlob,
  writeChallenge,
} from '../../src/authentication/windows/ntlm/messages.js';
import { NtlmProtection } from '../../src/authentication/windows/ntlm/protection.js';
import { Rc4 } from '../../src/authentication/windows/ntlm/rc4.js';
import { createAcceptorFactory } from '../../src/authentication/windows/provider.js';
import { createAuthority } from './support/certificates.js';
import { account, httpTokens, negotiation, ntlmExchange, recorded } from './support/recorded.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const bytes = (text) => Buffer.from(text, 'hex');
const refusal = (pattern) => ({ code: 'SECURITY_FAILED', message: expect.stringMatching(pattern) });

describe('the test vectors', () => {
  test('RFC 6229: the RC4 key stream, also across calls', () => {
    const cipher = new Rc4(bytes('0102030405060708090a0b0c0d0e0f10'));
    expect(hex(cipher.apply(Buffer.alloc(16)))).toBe('9ac7cc9a609d1ef7b2932899cde41b97');
    expect(hex(cipher.apply(Buffer.alloc(16)))).toBe('5248c4959014126a6e8a84f11d1a9e1c');
  });

  test('MS-NLMP 4.2.4: the keys and the response', () => {
    expect(hex(ntHashOf('Password'))).toBe('a4f49c406510bdcab6824ee7c30fd852');
    const responseKey = responseKeyOf(ntHashOf('Password'), 'User', 'Domain');
    expect(hex(responseKey)).toBe('0c868a403bfd7a93a3001ef22ef02e3f');
    const names = new Map([
      [Attribute.domainName, utf16('Domain')],
      [Attribute.computerName, utf16('Server')],
    ]);
    const blob = writeBlob(Buffer.alloc(8), Buffer.alloc(8, 0xaa), names);
    const { proof, sessionBaseKey } = proveResponse(responseKey, bytes('0123456789abcdef'), blob);
    expect(hex(proof)).toBe('68cd0ab851e51c96aabc927bebef6a1c');
    expect(hex(sessionBaseKey)).toBe('8de40ccadbc14a82f15cb0ad0de95ca3');
    expect(hex(new Rc4(sessionBaseKey).apply(Buffer.alloc(16, 0x55)))).toBe('c5dad2544fc9799094ce1ce90bc9d03e');
  });

  test('MS-NLMP 4.2.4.4: a sealed message', () => {
    const token = bytes('010000007fb38ec5c55d49760000000054e50165bf1936dc996020c1811b0f06fb5f');
    const side = (name) => new NtlmProtection(Buffer.alloc(16, 0x55), 0xe28a8233, name);
    expect(hex(side('client').wrap(utf16('Plaintext')))).toBe(hex(token));
    expect(hex(side('host').unwrap(token))).toBe(hex(utf16('Plaintext')));
  });
});

const policy = (changes) => ({
  passwordOf: ({ userName, domain }) => userName === 'alice' && domain === 'TESTDOM' && account.password,
  channelBinding: { expected: undefined, required: false },
  requiresMic: true,
  ...changes,
});

const tcpExchange = (name) => ntlmExchange(negotiation(name, 'client').tokens, negotiation(name, 'host').tokens);
const httpExchange = (name) => ntlmExchange(httpTokens(name, 'client'), httpTokens(name, 'host'));

describe("Microsoft's recorded logons", () => {
  test.each(['nettcp-ntlm', 'nettcp-ntlm-sign', 'nettcp-ntlm-managed'])('%s is accepted', async (name) => {
    const { identity } = await verifyExchange(tcpExchange(name), policy());
    expect(identity).toEqual({
      name: 'TESTDOM\\alice',
      userName: 'alice',
      domain: 'TESTDOM',
      authenticationType: 'ntlm',
    });
  });

  test('an NT hash serves in place of the password', async () => {
    const passwordOf = async () => ntHashOf(account.password);
    expect((await verifyExchange(tcpExchange('nettcp-ntlm'), policy({ passwordOf }))).identity.userName).toBe('alice');
  });

  test.each([
    ['a wrong password', 'nettcp-ntlm-wrong-password', {}, /wrong password/],
    ['an unknown account', 'nettcp-ntlm', { passwordOf: () => undefined }, /no such account/],
    ['a hook that returns nonsense', 'nettcp-ntlm', { passwordOf: () => true }, /must return a password/],
    ['NTLMv1', 'nettcp-ntlmv1-refused', {}, /NTLMv1/],
  ])('%s is refused', async (_, name, changes, pattern) => {
    await expect(verifyExchange(tcpExchange(name), policy(changes))).rejects.toMatchObject(refusal(pattern));
  });

  test.each([
    ['the MIC', 'authenticate', MIC_OFFSET, 1],
    ['the flags that the client asked for', 'negotiate', 12, Flag.seal],
    ['the flags that the client agreed to', 'authenticate', 60, Flag.seal],
  ])('a change to %s is refused, even where a MIC is not demanded', async (_, message, at, bits) => {
    const exchange = tcpExchange('nettcp-ntlm');
    exchange[message][at] ^= bits;
    await expect(verifyExchange(exchange, policy({ requiresMic: false }))).rejects.toMatchObject(refusal(/MIC.*wrong/));
  });

  test.each([
    ['https-ntlm', httpExchange],
    ['nettcp-ntlm-level-none', tcpExchange],
  ])('%s, which is outside SPNEGO, has no MIC, and no place for one', async (name, exchangeOf) => {
    const exchange = exchangeOf(name);
    const fieldOffsets = [12, 20, 28, 36, 44, 52].map((at) => exchange.authenticate.readUInt32LE(at + 4));
    expect(Math.min(...fieldOffsets.filter(Boolean))).toBeLessThanOrEqual(MIC_OFFSET);
    expect((await verifyExchange(exchange, policy({ requiresMic: false }))).identity.userName).toBe('alice');
    await expect(verifyExchange(exchange, policy())).rejects.toMatchObject(refusal(/no MIC/));
  });

  test('the announcement of a MIC cannot be taken out', async () => {
    const exchange = tcpExchange('nettcp-ntlm');
    readBlob(readAuthenticate(exchange.authenticate).ntResponse.subarray(16)).get(Attribute.flags).fill(0);
    await expect(verifyExchange(exchange, policy({ requiresMic: false }))).rejects.toMatchObject(
      refusal(/wrong password/),
    );
  });

  test('a logon cannot be replayed to a new challenge', async () => {
    const { negotiate, authenticate } = tcpExchange('nettcp-ntlm');
    const acceptor = new NtlmAcceptor(policy());
    await acceptor.step(negotiate);
    await expect(acceptor.step(authenticate)).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
    expect(acceptor.identity).toBeUndefined();
  });
});

test.each([
  [{ clientCredential: 'ntlm' }, 'none', {}, true],
  [{ clientCredential: 'windows', protectionLevel: 'none' }, 'none', {}, true],
  [{ clientCredential: 'ntlm' }, 'none', { requireNtlmMic: true }, false],
  [{ clientCredential: 'windows', protectionLevel: 'none' }, 'none', { requireNtlmMic: true }, false],
  [{ clientCredential: 'windows' }, 'none', {}, false],
  [{ clientCredential: 'ntlm' }, 'sign', {}, false],
])('an endpoint with %o at level %s and %o takes a logon without a MIC: %s', async (security, level, more, isTaken) => {
  const options = { passwordOf: policy().passwordOf, ...more };
  const acceptor = (await createAcceptorFactory({ security, options }, level))();
  const { negotiate, authenticate } = httpExchange('https-ntlm');
  const { serverChallenge } = readChallenge(await acceptor.step(negotiate));
  // Microsoft's message, with the proof that it would have had for this challenge.
  const { userName, domain, ntResponse } = readAuthenticate(authenticate);
  const responseKey = responseKeyOf(ntHashOf(account.password), userName, domain);
  ntResponse.set(proveResponse(responseKey, serverChallenge, ntResponse.subarray(16)).proof);
  const outcome = await acceptor.step(authenticate).then(
    () => acceptor.identity.name,
    ({ message }) => message,
  );
  expect(outcome).toMatch(isTaken ? /alice$/ : /no MIC/);
});

describe('channel binding', () => {
  const { serverCertificateDer, channelBindingHash: recordedHash } = recorded('https-negotiate-ntlm');
  const binding = channelBindingOf(Buffer.from(serverCertificateDer, 'base64'));
  const derOf = (options) => new X509Certificate(createAuthority().issue('other', options).cert).raw;

  test("our client sends the hash and the target that Microsoft's did", async () => {
    const theirs = httpExchange('https-negotiate-ntlm');
    const initiator = new NtlmInitiator(account, {
      target: 'HTTP/localhost',
      protectionLevel: 'sign',
      channelBinding: binding,
    });
    await initiator.step();
    const attributesOf = (token) => Object.fromEntries(readBlob(readAuthenticate(token).ntResponse.subarray(16)));
    expect(attributesOf(await initiator.step(theirs.challenge))).toEqual(attributesOf(theirs.authenticate));
    expect(hex(channelBindingHash(binding))).toBe(recordedHash);
  });

  test("a host takes its own certificate's binding, and no other", async () => {
    const verify = (expected) =>
      verifyExchange(httpExchange('https-negotiate-ntlm'), policy({ channelBinding: { expected, required: true } }));
    expect((await verify(binding)).identity.userName).toBe('alice');
    await expect(verify(channelBindingOf(derOf()))).rejects.toMatchObject(refusal(/another certificate/));
  });

  test.each(['nettcp-ntlm', 'nettcp-ntlm-managed'])('%s has none, which only "always" refuses', async (name) => {
    const verify = (required) =>
      verifyExchange(tcpExchange(name), policy({ channelBinding: { expected: binding, required } }));
    expect((await verify(false)).identity.userName).toBe('alice');
    await expect(verify(true)).rejects.toMatchObject(refusal(/no channel binding/));
  });

  test('a certificate that is signed with SHA-384 is hashed with it (RFC 5929, 4.1)', () => {
    expect(channelBindingOf(derOf({ hash: 'sha384' }))).toHaveLength('tls-server-end-point:'.length + 48);
  });
});

test.each([
  ['128-bit keys', Flag.key128],
  ['extended session security', Flag.extendedSessionSecurity],
])('a client refuses to seal without %s', async (_, flag) => {
  const challenge = readChallenge(tcpExchange('nettcp-ntlm').challenge);
  const initiator = new NtlmInitiator(account, { target: 'host/localhost', protectionLevel: 'encryptAndSign' });
  const weakened = writeChallenge({ ...challenge, flags: challenge.flags & ~flag });
  await expect(initiator.step(weakened)).rejects.toMatchObject(refusal(/128-bit/));
});
