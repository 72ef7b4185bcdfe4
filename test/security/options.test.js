import { inspect } from 'node:util';
import { ChannelFactory, secretsEqual, ServiceHost } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { describe, expect, test } from 'vitest';
import { Probe, probe } from './support/probe.js';

const MESSAGE = 'transportWithMessageCredential';
const credentials = { userName: 'alice', password: 'Top-Secret' };
const basicHttp = (mode, clientCredential, details) =>
  basicHttpBinding({ security: { mode, clientCredential, ...details } });

function errorOf(action) {
  try {
    action();
  } catch (error) {
    expect(inspect(error)).not.toContain('Top-Secret');
    return error;
  }
  return undefined;
}

const failure = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });

describe('a binding', () => {
  test("has .NET's default credential for its mode", () => {
    expect(netTcpBinding({ security: { mode: 'transport' } }).security).toEqual({
      mode: 'transport',
      clientCredential: 'windows',
    });
    expect(basicHttpBinding({ security: 'transport' }).security).toEqual({
      mode: 'transport',
      clientCredential: 'none',
    });
    expect(wsHttpBinding({ security: MESSAGE }).security).toEqual({
      mode: MESSAGE,
      clientCredential: 'userName',
      establishSecurityContext: true,
    });
  });

  test.each([
    [netTcpBinding, 'Both', /mode Both/],
    [wsHttpBinding, { mode: MESSAGE, transactionFlow: true }, /Transaction flow/],
  ])('refuses what is not supported by name (%#)', (binding, security, pattern) => {
    expect(errorOf(() => binding({ security }))).toMatchObject(failure('NOT_SUPPORTED', pattern));
  });

  test.each([
    [netTcpBinding, undefined, /needs the option "security"/],
    [netTcpBinding, null, /takes an object/],
    [netTcpBinding, 'transportCredentialOnly', /no security mode/],
    [netTcpBinding, { mode: 'transport', clientCredential: 'basic' }, /It takes: windows/],
    [netTcpBinding, { mode: 'none', clientCredential: 'windows' }, /It takes: none/],
    [netTcpBinding, { mode: 'transport', ...credentials }, /no option "userName"/],
    [netTcpBinding, { mode: 'transport', protectionLevel: 'Sign' }, /one of none, sign/],
    [netTcpBinding, { mode: 'transport', includeTimestamp: false }, /is for the mode message or/],
    [netTcpBinding, { mode: MESSAGE, establishSecurityContext: false }, /always uses/],
    [basicHttpBinding, { mode: MESSAGE, establishSecurityContext: true }, /never uses/],
    [basicHttpBinding, { mode: MESSAGE, maxClockSkewMs: NaN }, /milliseconds/],
    [basicHttpBinding, { mode: 'transport', clientCredential: 'basic', realm: 'a\r\nb' }, /printable/],
    [wsHttpBinding, { mode: MESSAGE, includeTimestamp: false }, /signs the timestamp/],
  ])('refuses a wrong option (%#)', (binding, security, pattern) => {
    expect(errorOf(() => binding({ security }))).toMatchObject(failure('INVALID_CONFIGURATION', pattern));
  });
});

describe('a factory', () => {
  const [http, https] = ['http://localhost/probe', 'https://localhost/probe'];
  const windows = netTcpBinding({ security: 'transport' });

  test.each([
    [basicHttp('transport', 'basic'), http, { credentials }, /needs an https or wss address/],
    [basicHttp('transport', 'basic'), https, { credentials, via: http }, /needs an https or wss address/],
    [basicHttp(MESSAGE), http, { credentials }, /unencrypted.*allowInsecureTransport/],
    [basicHttp(MESSAGE), https, { credentials, via: http }, /unencrypted/],
    [basicHttp('transport', 'basic'), https, {}, /credentials: \{ userName, password \}/],
    [basicHttp('transport', 'basic'), https, { credentials: { ...credentials, userName: 'a:b' } }, /colon/],
    [basicHttp('transport', 'basic'), https, { credentials: 'alice:Top-Secret' }, /must be an object/],
    [basicHttp('transport', 'basic'), https, { credentials: { username: 'alice' } }, /no option "username"/],
    [
      basicHttp('transport', 'basic'),
      https,
      { credentials: { ...credentials, password: ['Top-Secret'] } },
      /must be a string/,
    ],
    [basicHttp('transport', 'bearer'), https, { credentials: {} }, /\{ token \}/],
    [basicHttp('transport', 'ntlm'), https, { credentials: { ...credentials, allowNtlm: false } }, /would not be used/],
    [basicHttp('transport', 'certificate'), https, {}, /needs a client certificate/],
    [basicHttpBinding(), http, { credentials }, /would not be used/],
    [basicHttpBinding(), http, { tls: {} }, /has no TLS/],
    [basicHttpBinding(), http, { identity: { dns: 'a' } }, /cannot be checked/],
    [basicHttpBinding(), 'http://alice:Top-Secret@localhost/probe', {}, /password|credentials/],
    [windows, 'net.tcp://localhost/probe', { credentials: { userName: 'alice' } }, /userName, password/],
    [windows, 'net.tcp://localhost/probe', { identity: { spn: 'a', upn: 'b' } }, /exactly one/],
  ])('refuses what cannot work, or would expose a password (%#)', (binding, address, options, pattern) => {
    const error = errorOf(() => new ChannelFactory(Probe, binding, address, options));
    expect(error).toMatchObject(failure('INVALID_CONFIGURATION', pattern));
  });

  test.each([
    [basicHttp('transport', 'bearer'), { credentials: { token: () => 'Top-Secret' } }, /credentials\.token/],
    [basicHttp('transport', 'none'), { tls: { checkServerIdentity() {} } }, /tls\.checkServerIdentity/],
  ])('refuses a blocking channel what cannot reach its thread (%#)', (binding, options, pattern) => {
    const factory = new ChannelFactory(Probe, binding, https, options);
    expect(errorOf(() => factory.createSyncChannel().whoAmI())).toMatchObject(failure('NOT_SUPPORTED', pattern));
  });
});

test.each([
  [basicHttp('transport', 'basic'), {}, /"authenticate"/],
  [basicHttp(MESSAGE), {}, /"authenticate"/],
  [basicHttp('transport', 'bearer'), { authenticate() {} }, /"authenticateToken"/],
  [basicHttp('transport', 'ntlm'), { kerberos: {} }, /"passwordOf"/],
  [basicHttp('transport', 'windows'), {}, /"passwordOf" for NTLM, "kerberos"/],
  [basicHttp('transport', 'certificate'), { tls: {} }, /"tls\.ca"/],
  [basicHttp('transport', 'basic'), { authenticate: true }, /must be a function/],
  [basicHttp('transport', 'none'), { maxSecurityContexts: 0 }, /positive/],
])('a host refuses an endpoint whose callers it cannot check (%#)', (binding, options, pattern) => {
  const error = errorOf(() => new ServiceHost(Probe, probe, options).addEndpoint(binding, 'https://localhost:0/probe'));
  expect(error).toMatchObject(failure('INVALID_CONFIGURATION', pattern));
});

test('secretsEqual compares text and bytes of any length', () => {
  expect([
    secretsEqual('é', Buffer.from('é')),
    secretsEqual('a', 'b'),
    secretsEqual('a', 'aa'),
    secretsEqual('', ''),
  ]).toEqual([true, false, false, true]);
});
