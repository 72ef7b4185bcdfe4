// Microsoft's client calls our host with a certificate or a Windows logon in the message, inside TLS.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { keys } from '../../message-security/support.js';
import { ca, hostFor, hostTls } from '../../security/support/clients.js';
import { account, Caller, caller, mode } from '../../security/support/probe.js';
import { principal, startRealm } from '../security/support.js';

let realm, dotnet;
beforeAll(async () => {
  realm = await startRealm();
  dotnet = await realm.startPeer();
});
afterAll(() => realm?.stop());

const call = ({ binding, security }, address, changes) =>
  dotnet({ call: { binding, security, address, credentials: account, certificate: keys.client, ...changes } });

// XML signatures need RSA, which the recordings' certificates have.
const trusting = { tls: { ...hostTls, ca: [ca, keys.ca] } };

const mixed = (binding, credential, details) => mode(binding, 'transportWithMessageCredential', credential, details);
const callerIn = ({ caller }) => caller.replace('CN=alice', 'CN=client.example.test');
const modes = [
  mixed('basicHttp', 'certificate'),
  mixed('wsHttp', 'certificate', { algorithmSuite: 'basic256Sha256' }),
  ...['certificate', 'windows'].flatMap((credential) => [
    mixed('wsHttp', credential),
    mixed('wsHttp', credential, { trustVersion: '1.3' }),
    mixed('wsHttp', credential, { establishSecurityContext: false }),
    mixed('netTcp', credential),
  ]),
];

describe.each(modes)('$name', (mode) => {
  const isWindows = mode.security.clientCredential === 'windows';

  test('the handler knows the caller', async () => {
    const { address, refusals } = await hostFor(mode, trusting);
    expect(await call(mode, address)).toBe(callerIn(mode));
    expect(refusals).toEqual([]);
  });

  test('a wrong password, or a certificate of another authority, is refused', async () => {
    const { address, refusals } = await hostFor(mode);
    const wrong = { credentials: { ...account, password: 'wrong' } };
    await expect(call(mode, address, wrong)).rejects.toThrow(/^(MessageSecurity|SecurityNegotiation)Exception/);
    expect(refusals[0].message).toMatch(isWindows ? /wrong password/ : /certificate/);
  });

  if (isWindows) {
    test('with Kerberos', async () => {
      const { address } = await hostFor(mode, { kerberos: { keytab: realm.keytab }, passwordOf: undefined });
      expect(await call(mode, address, { credentials: principal })).toBe('kerberos alice@EXAMPLE.TEST');
    });
  }

  if (mode.binding === 'netTcp') {
    test('the host can call back', async () => {
      const { address } = await hostFor(mode, trusting, { contract: Caller, service: caller });
      expect(await call(mode, address, { operation: 'CallBack' })).toMatch(
        isWindows ? /^Hello, .*alice$/ : /^Hello, CN=client/,
      );
    });
  }
});

test.each(['certificate', 'windows'])('a context that a logon with %s began is renewed', async (credential) => {
  const renewing = mixed('wsHttp', credential);
  const { address, refusals } = await hostFor(renewing, trusting);
  expect(await call(renewing, address, { renewAfterMs: 500 })).toBe(callerIn(renewing));
  expect(refusals).toEqual([]);
});
