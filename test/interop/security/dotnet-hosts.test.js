// Our client authenticates to .NET's NegotiateStream, SslStream and Kestrel, which pass its calls on to a plain host.
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createAcceptorFactory, createInitiator } from '../../../src/authentication/windows/provider.js';
import { createAuthority } from '../../security/support/certificates.js';
import { ca, callStyles, factoryFor, hostFor, hostTls } from '../../security/support/clients.js';
import { hostInThread } from '../../security/support/host-thread.js';
import { account, mode } from '../../security/support/probe.js';
import { principal, startRealm } from './support.js';

const plain = (binding, scheme, transferMode) => ({ ...mode(binding, 'none', 'none', { transferMode }), scheme });
const backs = [
  plain('netTcp', 'net.tcp'),
  plain('netTcp', 'net.tcp', 'streamed'),
  plain('basicHttp', 'http'),
  plain('webSocket', 'ws'),
];

let realm, dotnet, thread;
beforeAll(async () => {
  realm = await startRealm();
  [dotnet, thread] = await Promise.all([realm.startPeer(), hostInThread(backs)]);
});
afterAll(() => Promise.all([realm?.stop(), thread?.stop()]));

/** Starts .NET's front for a mode, and gives its address. */
async function frontFor({ binding, scheme, security, usesTls, transferMode }, changes) {
  const back = backs.find((it) => it.binding === binding && (binding !== 'netTcp' || it.transferMode === transferMode));
  const options = {
    backPort: Number(new URL(thread.addresses[back.name]).port),
    certificate: usesTls ? hostTls : null,
    protectionLevel: usesTls ? null : (security.protectionLevel ?? 'encryptAndSign'),
    demandsCertificate: security.clientCredential === 'certificate',
    ...changes,
  };
  return `${scheme}://localhost:${await dotnet({ [binding === 'netTcp' ? 'tcpFront' : 'webFront']: options })}/probe`;
}

const lastCaller = () => dotnet({});
const text = 'é'.repeat(70_000);

/** Calls in every style, and gives whom .NET took each caller for. */
async function callersOf(mode, address, options) {
  const callers = new Set();
  for (const style of Object.values(callStyles)) {
    const factory = factoryFor(mode, address, options);
    const call = style(factory);
    expect(await Promise.all([call('echo', text), call('echo', 'again')])).toEqual([text, 'again']);
    callers.add(await lastCaller());
    await factory.close();
  }
  return [...callers];
}

const failureOf = (mode, address, options) =>
  factoryFor(mode, address, options)
    .createChannel()
    .whoAmI()
    .catch((error) => error);
const refusal = (pattern) => ({ code: 'SECURITY_FAILED', message: expect.stringMatching(pattern) });
const kerberos = { credentials: { ...principal, allowNtlm: false } };
const tcpWindows = mode('netTcp', 'transport', 'windows');

describe('NegotiateStream', () => {
  test.each([
    [{}, 'encryptAndSign'],
    [{ protectionLevel: 'sign' }, 'sign'],
    [{ protectionLevel: 'none' }, 'none'],
    [{ transferMode: 'streamed' }, 'encryptAndSign'],
  ])('NTLM with %o', async (details, level) => {
    const windows = mode('netTcp', 'transport', 'windows', details);
    expect(await callersOf(windows, await frontFor(windows))).toEqual([`NTLM TESTDOM\\alice ${level}`]);
  });

  test.each([{}, { protectionLevel: 'sign' }, { transferMode: 'streamed' }])('Kerberos with %o', async (details) => {
    const windows = mode('netTcp', 'transport', 'windows', details);
    // MIT Kerberos offers to seal whatever was asked for.
    expect(await callersOf(windows, await frontFor(windows), kerberos)).toEqual([
      'Kerberos alice@EXAMPLE.TEST encryptAndSign',
    ]);
  });

  test.each([{ spn: 'HTTP/localhost' }, { upn: 'orders@EXAMPLE.TEST' }, { dns: 'svc.example.test' }])(
    'Kerberos for the identity %o',
    async (identity) => {
      const channel = factoryFor(tcpWindows, await frontFor(tcpWindows), { ...kerberos, identity }).createChannel();
      expect(await channel.echo('hello')).toBe('hello');
      expect(await lastCaller()).toMatch(/^Kerberos alice/);
    },
  );

  test("Kerberos with the process's own ticket, and without one", async () => {
    const address = await frontFor(tcpWindows);
    const noPassword = { credentials: undefined };
    expect(await failureOf(tcpWindows, address, noPassword)).toMatchObject(refusal(/No credentials.*kinit/));
    await realm.kinit();
    onTestFinished(realm.kdestroy);
    expect(await callersOf(tcpWindows, address, noPassword)).toEqual(['Kerberos alice@EXAMPLE.TEST encryptAndSign']);
  });

  test.each([
    ['a wrong NTLM password', { credentials: { ...account, password: 'wrong' } }, /refused it with status/],
    ['a wrong Kerberos password', { credentials: { ...kerberos.credentials, password: 'wrong' } }, /could not log on/],
    ['an unknown service', { ...kerberos, identity: { spn: 'host/nobody' } }, /not found in Kerberos database/],
    [
      'Kerberos only, for an account that only NTLM knows',
      { credentials: { ...account, allowNtlm: false } },
      /could not log on/,
    ],
  ])('%s fails, and nothing falls back', async (_, options, pattern) => {
    expect(await failureOf(tcpWindows, await frontFor(tcpWindows), options)).toMatchObject(refusal(pattern));
  });

  test('too little protection is named', async () => {
    const signing = mode('netTcp', 'transport', 'windows', { protectionLevel: 'sign' });
    expect(await failureOf(signing, await frontFor(tcpWindows))).toMatchObject(refusal(/higher "protectionLevel"/));
  });
});

describe('SslStream', () => {
  test.each([
    ['none', 'Tls12', 'Tls12'],
    ['none', 'Tls13', 'Tls13'],
    ['certificate', 'Tls12', 'Tls12 CN=alice'],
    ['certificate', 'Tls13', 'Tls13 CN=alice'],
  ])('credential %s on %s', async (credential, protocols, expected) => {
    const tls = mode('netTcp', 'transport', credential);
    expect(await callersOf(tls, await frontFor(tls, { protocols }))).toEqual([expected]);
  });

  test('each side refuses a certificate that it does not trust', async () => {
    const tls = mode('netTcp', 'transport', 'certificate');
    const address = await frontFor(tls);
    const stranger = createAuthority('Another');
    const own = stranger.issue('alice');
    expect(await failureOf(tls, address, { tls: { ca, ...own } })).toMatchObject(refusal(/certificate/));
    expect(await failureOf(tls, address, { tls: { ca: stranger.ca, ...own } })).toMatchObject(refusal(/tls: \{ ca \}/));
  });
});

describe.each([
  mode('basicHttp', 'transport', 'windows'),
  mode('basicHttp', 'transport', 'windows', { transferMode: 'streamedRequest' }),
  mode('basicHttp', 'transportCredentialOnly', 'windows'),
  mode('webSocket', 'transport', 'windows'),
])('Kestrel Negotiate: $name', (windows) => {
  let address;
  beforeAll(async () => (address = await frontFor(windows)));

  test('NTLM', async () => {
    expect(await callersOf(windows, address)).toEqual(['NTLM TESTDOM\\alice']);
  });

  test('Kerberos', async () => {
    expect(await callersOf(windows, address, kerberos)).toEqual(['Kerberos alice@EXAMPLE.TEST']);
  });

  test('the credential "ntlm" answers under the scheme that is offered', async () => {
    const ntlm = { ...windows, security: { ...windows.security, clientCredential: 'ntlm' } };
    expect(await factoryFor(ntlm, address).createChannel().echo('hello')).toBe('hello');
    expect(await lastCaller()).toBe('NTLM TESTDOM\\alice');
  });
});

describe('Kerberos between our own two sides', () => {
  test.each([tcpWindows, mode('basicHttp', 'transport', 'windows', { extendedProtection: 'always' })])(
    '$name serves many callers at once',
    async (windows) => {
      const { address } = await hostFor(windows, { kerberos: { keytab: realm.keytab } });
      const factory = factoryFor(windows, address, kerberos);
      const callers = await Promise.all(Array.from({ length: 30 }, () => factory.createChannel().whoAmI()));
      expect(new Set(callers)).toEqual(new Set(['kerberos alice@EXAMPLE.TEST']));
    },
  );

  test('a changed or replayed message is refused', async () => {
    const settings = { address: 'net.tcp://localhost/', security: tcpWindows.security };
    const logon = { service: 'host', spnego: true, protectionLevel: 'encryptAndSign' };
    const initiator = await createInitiator({ ...settings, options: kerberos }, logon);
    const acceptor = (await createAcceptorFactory({ ...settings, options: { kerberos: { keytab: realm.keytab } } }))();
    await initiator.step(await acceptor.step(await initiator.step()));
    const [first, second] = ['first', 'second'].map((word) => initiator.protection.wrap(Buffer.from(word)));
    expect(first.includes('first')).toBe(false);
    expect(String(acceptor.protection.unwrap(first))).toBe('first');
    expect(() => acceptor.protection.unwrap(first)).toThrow(/could not verify/);
    second[20] ^= 1;
    expect(() => acceptor.protection.unwrap(second)).toThrow(/could not verify/);
    for (const context of [initiator, acceptor]) context.dispose();
  });

  test('a keytab that cannot be read stops the host from opening', async () => {
    await expect(hostFor(tcpWindows, { kerberos: { keytab: `${realm.keytab}.missing` } })).rejects.toThrow(/keytab/);
  });

  test('a KDC that does not answer holds up nothing else', async () => {
    const { address } = await hostFor(tcpWindows);
    const asked = once(realm.silentKdc, 'connection');
    const stalled = failureOf(tcpWindows, address, { credentials: { ...kerberos.credentials, domain: 'SILENT.TEST' } });
    const [socket] = await asked;
    expect(await factoryFor(tcpWindows, address).createChannel().whoAmI()).toBe(tcpWindows.caller);
    socket.destroy();
    expect(await stalled).toMatchObject(refusal(/could not log on/));
  });
});
