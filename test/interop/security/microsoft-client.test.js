// Microsoft's WCF client calls our host in every mode.
import { once } from 'node:events';
import { connect, createServer } from 'node:tls';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { perSession, serviceContract, t } from 'channel-factory';
import { createAuthority } from '../../security/support/certificates.js';
import { authority, ca, certificate, hostFor, hostTls } from '../../security/support/clients.js';
import { account, Caller, caller, hooks, mode, modes, withUserName } from '../../security/support/probe.js';
import { takes } from '../../support/hosting.js';
import { principal, startRealm } from './support.js';

let realm, dotnet;
beforeAll(async () => {
  realm = await startRealm();
  dotnet = await realm.startPeer();
});
afterAll(() => realm?.stop());

function call({ binding, security, transferMode }, address, changes, peer = dotnet) {
  const credentials = security.clientCredential === 'basic' ? { ...account, domain: null } : account;
  return peer({ call: { binding, security, transferMode, address, credentials, certificate, ...changes } });
}

const credentialIs =
  (...types) =>
  ({ security }) =>
    types.includes(security.clientCredential);
const isDuplex = ({ binding, transferMode }) => ['netTcp', 'webSocket'].includes(binding) && !transferMode;
// .NET's client has no bearer credential, and does not stream a request under HTTP authentication.
const dotnetModes = modes.filter(
  (it) => !credentialIs('bearer')(it) && !(it.binding === 'basicHttp' && it.transferMode),
);
const tcpWindows = mode('netTcp', 'transport', 'windows');

describe.each(dotnetModes)('$name', (mode) => {
  test('the handler knows the caller and the mechanism', async () => {
    const { address, refusals } = await hostFor(mode);
    expect(await call(mode, address)).toBe(mode.caller);
    expect(refusals).toEqual([]);
  });

  if (credentialIs('none')(mode)) return;

  test('wrong credentials are refused', async () => {
    const { address, refusals } = await hostFor(mode);
    const wrong = {
      credentials: { ...account, password: 'wrong' },
      certificate: createAuthority('Another').issue('alice'),
    };
    await expect(call(mode, address, wrong)).rejects.toThrow(
      /^(MessageSecurity|SecurityNegotiation|SecurityAccessDenied|Communication)Exception/,
    );
    expect(refusals[0].message).toMatch(/refused the caller|wrong password|certificate/);
  });

  if (!isDuplex(mode)) return;

  test('the host can call back', async () => {
    const { address } = await hostFor(mode, {}, { contract: Caller, service: caller });
    expect(await call(mode, address, { operation: 'CallBack' })).toMatch(/^Hello, .*alice$/);
  });
});

describe('Kerberos', () => {
  // At protection level None, .NET's client uses NTLM alone.
  const kerberosModes = dotnetModes
    .filter(credentialIs('windows'))
    .filter((it) => it.security.protectionLevel !== 'none');
  const kerberosOnly = () => ({ kerberos: { keytab: realm.keytab }, passwordOf: undefined });

  test.each(kerberosModes)('$name', async (mode) => {
    const { address } = await hostFor(mode, kerberosOnly());
    expect(await call(mode, address, { credentials: principal })).toBe('kerberos alice@EXAMPLE.TEST');
  });

  test('a host that takes both gives each caller its own mechanism', async () => {
    const { address } = await hostFor(tcpWindows, { kerberos: { keytab: realm.keytab } });
    expect(await call(tcpWindows, address, { credentials: principal })).toBe('kerberos alice@EXAMPLE.TEST');
    expect(await call(tcpWindows, address)).toBe('ntlm TESTDOM\\alice');
  });

  test('a host without Kerberos talks a client that prefers it into NTLM', async () => {
    const { address } = await hostFor(tcpWindows, { passwordOf: () => account.password });
    expect(await call(tcpWindows, address, { credentials: principal })).toBe('ntlm EXAMPLE.TEST\\alice');
  });

  test('a host without passwordOf refuses the silent fall back on NTLM', async () => {
    const { address, refusals } = await hostFor(tcpWindows, kerberosOnly());
    await expect(call(tcpWindows, address)).rejects.toThrow('SecurityNegotiationException');
    expect(refusals[0].message).toContain('offers ntlm');
  });
});

test('Digest with a name and a password outside ASCII', async () => {
  const digest = mode('basicHttp', 'transportCredentialOnly', 'digest');
  const credentials = { userName: 'jürgen', password: 'pa£word' };
  const { address } = await hostFor(digest, { passwordOf: () => credentials.password });
  expect(await call(digest, address, { credentials })).toBe('digest jürgen');
});

describe('NTLM', () => {
  test('a client that is set to Ntlm gets in at a windows endpoint, as at IIS', async () => {
    const { address } = await hostFor(mode('basicHttp', 'transport', 'windows'));
    expect(await call(mode('basicHttp', 'transport', 'ntlm'), address)).toBe('ntlm TESTDOM\\alice');
  });

  test('the managed client, a second implementation, is accepted too', async () => {
    const managed = await realm.startPeer(['managed-ntlm'], { GSS_MECH_CONFIG: '/dev/null' });
    const bound = { extendedProtection: 'always' };
    for (const each of [
      tcpWindows,
      mode('basicHttp', 'transport', 'windows', bound),
      mode('basicHttp', 'transport', 'ntlm', bound),
    ]) {
      expect(await call(each, (await hostFor(each, { requireNtlmMic: true })).address, {}, managed)).toBe(
        'ntlm TESTDOM\\alice',
      );
    }
  });

  test.each([
    mode('basicHttp', 'transport', 'ntlm'),
    mode('netTcp', 'transport', 'windows', { protectionLevel: 'none' }),
  ])('gss-ntlmssp sends no MIC, so requireNtlmMic refuses it: $name', async (mode) => {
    const { address, refusals } = await hostFor(mode, { requireNtlmMic: true });
    await expect(call(mode, address)).rejects.toThrow(/Exception/);
    expect(refusals[0].message).toContain('no MIC');
  });

  test('NTLMv1 is refused', async () => {
    const old = await realm.startPeer([], { LM_COMPAT_LEVEL: '1' });
    const { address, refusals } = await hostFor(tcpWindows);
    await expect(call(tcpWindows, address, {}, old)).rejects.toThrow('SecurityNegotiationException');
    expect(refusals[0].message).toContain('NTLMv1');
  });

  test.each(['sign', 'none'])('protection level %s is refused by a host that seals', async (protectionLevel) => {
    const { address, refusals } = await hostFor(tcpWindows);
    const weak = mode('netTcp', 'transport', 'windows', { protectionLevel });
    await expect(call(weak, address)).rejects.toThrow('SecurityNegotiationException');
    expect(refusals[0].message).toMatch(/protectionLevel|no MIC/);
  });
});

describe('channel binding', () => {
  /** A proxy with a good certificate of its own, which passes everything on to the host. */
  async function proxyFor(address) {
    const url = new URL(address);
    const port = Number(url.port);
    const server = createServer(authority.issue('proxy', { hosts: ['localhost'] }), (outer) => {
      const inner = connect({ host: 'localhost', port, ca });
      outer
        .on('error', () => inner.destroy())
        .pipe(inner.on('error', () => outer.destroy()))
        .pipe(outer);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close());
    url.port = server.address().port;
    return url.href;
  }

  test.each([
    ['NTLM', account, /another certificate/],
    ['Kerberos', principal, /channel bindings/i],
  ])('a relayed %s logon is refused, unless the check is switched off', async (_, credentials, reason) => {
    const open = (details) =>
      hostFor(mode('basicHttp', 'transport', 'windows', details), { kerberos: { keytab: realm.keytab } });
    const windows = mode('basicHttp', 'transport', 'windows');
    const { address, refusals } = await open();
    await expect(call(windows, await proxyFor(address), { credentials })).rejects.toThrow('MessageSecurityException');
    expect(refusals[0].message).toMatch(reason);
    const trusting = await open({ extendedProtection: 'never' });
    expect(await call(windows, await proxyFor(trusting.address), { credentials })).toContain('alice');
  });

  test('a certificate that is signed with SHA-384 binds too', async () => {
    const bound = mode('basicHttp', 'transport', 'windows', { extendedProtection: 'always' });
    const { address } = await hostFor(bound, {
      tls: authority.issue('localhost', { hosts: ['localhost'], hash: 'sha384' }),
    });
    expect(await call(bound, address)).toBe(bound.caller);
  });
});

test.each(
  dotnetModes.filter(
    (it) =>
      ['wsHttp', 'netTcp'].includes(it.binding) &&
      credentialIs('userName')(it) &&
      it.security.establishSecurityContext !== false,
  ),
)('a security context is renewed: $name', async (mode) => {
  const authenticate = vi.fn(hooks.authenticate);
  const { address, refusals } = await hostFor(mode, { authenticate });
  expect(await call(mode, address, { renewAfterMs: 300 })).toBe(mode.caller);
  expect(authenticate.mock.calls.length).toBeGreaterThanOrEqual(3);
  expect(refusals).toEqual([]);
});

test.each([tcpWindows, mode('wsHttp', 'transportWithMessageCredential', 'userName')])(
  'access is denied: $name',
  async (mode) => {
    const { address } = await hostFor(mode);
    await expect(call(mode, address, { operation: 'Forbidden' })).rejects.toThrow(/^SecurityAccessDeniedException/);
  },
);

test('net.tcp serves a PFX, under a DNS identity apart from its host name', async () => {
  const tls = mode('netTcp', 'transport', 'none');
  const pfx = authority.issuePfx('svc.example.test', 'a-passphrase', { hosts: ['svc.example.test'] });
  const { address } = await hostFor(tls, { tls: pfx });
  expect(await call(tls, address, { dns: 'svc.example.test' })).toBe('anonymous');
  await expect(
    call(tls, (await hostFor(tls, { tls: hostTls })).address, { dns: 'other.example.test' }),
  ).rejects.toThrow(/identity/i);
});

test.each(['february2005', '1.3'])(
  'on wsHttp each channel has a session and an instance, with trust %s',
  async (trustVersion) => {
    const operations = { Add: takes({ amount: t.int }, t.int) };
    const contract = serviceContract({ name: 'Cart', namespace: 'urn:security', session: 'required', operations });
    const disposed = [];
    const cart = (total) => ({ Add: (amount) => (total += amount), [Symbol.dispose]: () => void disposed.push(total) });
    const wsHttp = withUserName('wsHttp', { trustVersion });
    const { address, refusals } = await hostFor(wsHttp, {}, { contract, service: perSession(() => cart(0)) });
    expect(await call(wsHttp, address, { operation: 'Add' })).toBe('10,1,15,3');
    await vi.waitFor(() => expect(disposed).toEqual([3, 15]));
    expect(refusals).toEqual([]);
  },
);
