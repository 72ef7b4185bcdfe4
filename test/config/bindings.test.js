// The defaults are those of .NET's binding classes.
import { expect, test } from 'vitest';
import { bindings, configOf } from './support.js';

const bindingOf = (kind, rest) => configOf(bindings(kind, rest)).binding(kind);
const security = (mode, content = '') => `><security mode="${mode}">${content}</security>`;
const MESSAGE = 'TransportWithMessageCredential';
const USER = '<message clientCredentialType="UserName"/>';

test('limits, timeouts, encoding and streaming are taken over', () => {
  const attributes =
    'sendTimeout="00:01:30.5" openTimeout="1.02:00" receiveTimeout="Infinite" closeTimeout="10675199.02:48:05.4775807"';
  const binding = bindingOf(
    'basicHttpBinding',
    `${attributes} maxReceivedMessageSize="4294967296" transferMode="streamedResponse" messageEncoding="Mtom"><readerQuotas maxDepth="40"/>`,
  );
  expect(binding).toMatchObject({
    sendTimeoutMs: 90_500,
    openTimeoutMs: 26 * 3_600_000,
    receiveTimeoutMs: 2 ** 31 - 1,
    closeTimeoutMs: 2 ** 31 - 1,
    maxMessageBytes: 2 ** 31 - 1,
    maxStreamBytes: 2 ** 32,
    maxDepth: 40,
    transferMode: 'streamedResponse',
    encoding: { name: 'mtom', version: { envelope: 'soap11' } },
  });
});

test.each([
  ['basicHttpBinding', '>', ['none', 'none']],
  ['basicHttpsBinding', '>', ['transport', 'none']],
  ['netTcpBinding', '>', ['transport', 'windows']],
  ['wsHttpBinding', security('Transport'), ['transport', 'windows']],
  [
    'wsHttpBinding',
    security('None', '<transport clientCredentialType="Digest"/><message algorithmSuite="TripleDes"/>'),
    ['none', 'none'],
  ],
  [
    'basicHttpBinding',
    security('Transport', '<transport clientCredentialType="Digest" realm="shop"/>'),
    ['transport', 'digest', { realm: 'shop' }],
  ],
  [
    'basicHttpBinding',
    security('TransportCredentialOnly', '<transport clientCredentialType="Basic" realm="shop"/>'),
    ['transportCredentialOnly', 'basic', { realm: 'shop' }],
  ],
  [
    'basicHttpBinding',
    security(
      'Transport',
      '<transport clientCredentialType="Ntlm"><extendedProtectionPolicy policyEnforcement="Always"/></transport>',
    ),
    ['transport', 'ntlm', { extendedProtection: 'always' }],
  ],
  [
    'netTcpBinding',
    security('Transport', '<transport protectionLevel="Sign"/>'),
    ['transport', 'windows', { protectionLevel: 'sign' }],
  ],
  [
    'netTcpBinding',
    security('Transport', '<transport clientCredentialType="Certificate" sslProtocols="Tls11, Tls12"/>'),
    ['transport', 'certificate'],
  ],
  [
    'basicHttpBinding',
    security(MESSAGE),
    ['transportWithMessageCredential', 'userName', { establishSecurityContext: false }],
  ],
  [
    'netTcpBinding',
    security(MESSAGE, USER),
    ['transportWithMessageCredential', 'userName', { establishSecurityContext: true }],
  ],
  [
    'ws2007HttpBinding',
    security(MESSAGE, USER),
    ['transportWithMessageCredential', 'userName', { trustVersion: '1.3' }],
  ],
  [
    'wsHttpBinding',
    security(MESSAGE, USER.replace('/', ' algorithmSuite="Basic256Sha256"/')),
    ['transportWithMessageCredential', 'userName', { algorithmSuite: 'basic256Sha256' }],
  ],
  ['customBinding', '><httpTransport authenticationScheme="Negotiate"/>', ['transportCredentialOnly', 'windows']],
  ['customBinding', '><httpsTransport requireClientCertificate="true"/>', ['transport', 'certificate']],
  ['customBinding', '><windowsStreamSecurity/><tcpTransport/>', ['transport', 'windows']],
  [
    'customBinding',
    '><security authenticationMode="UserNameOverTransport" includeTimestamp="false"><localClientSettings maxClockSkew="00:10:00"/></security><httpsTransport/>',
    [
      'transportWithMessageCredential',
      'userName',
      { includeTimestamp: false, maxClockSkewMs: 600_000, establishSecurityContext: false },
    ],
  ],
  [
    'customBinding',
    '><security authenticationMode="SecureConversation"><secureConversationBootstrap authenticationMode="UserNameOverTransport"/></security><sslStreamSecurity/><tcpTransport/>',
    ['transportWithMessageCredential', 'userName', { establishSecurityContext: true }],
  ],
])('security %# of %s', (kind, rest, [mode, clientCredential, details]) => {
  expect(bindingOf(kind, rest).security).toMatchObject({ mode, clientCredential, ...details });
});

test.each(['24', '24:00:00'])('the time %s is that many days, as in .NET, and is reported', (time) => {
  const config = configOf(bindings('basicHttpBinding', `sendTimeout="${time}">`));
  expect(config.binding('basicHttpBinding').sendTimeoutMs).toBe(24 * 86_400_000);
  expect(config.notices[0].message).toContain('means 24 days');
});

test('a custom binding is the sum of its elements', () => {
  expect(
    bindingOf('customBinding', '><textMessageEncoding messageVersion="Soap11WSAddressing10"/><httpTransport/>').encoding
      .version,
  ).toEqual({ envelope: 'soap11', addressing: 'addressing10' });
  expect(
    bindingOf(
      'customBinding',
      '><binaryMessageEncoding compressionFormat="GZip"/><tcpTransport transferMode="Streamed"/>',
    ),
  ).toMatchObject({ name: 'netTcpBinding', compression: 'gzip', transferMode: 'streamed' });
  expect(
    bindingOf('customBinding', '><httpTransport><webSocketSettings transportUsage="Always"/></httpTransport>'),
  ).toMatchObject({ name: 'webSocketBinding', encoding: { name: 'text' } });
});

test.each([
  [
    'clientCredentialTyp="Basic" of <transport>',
    'basicHttpBinding',
    security('Transport', '<transport clientCredentialTyp="Basic"/>'),
  ],
  ['securityMode="Transport" of <binding>', 'basicHttpBinding', 'securityMode="Transport">'],
  [
    '<customServiceNames>',
    'wsHttpBinding',
    security(
      'Transport',
      '<transport><extendedProtectionPolicy><customServiceNames/></extendedProtectionPolicy></transport>',
    ),
  ],
  ['reliable session', 'netTcpBinding', '><reliableSession enabled="true"/>'],
  ['Transaction flow', 'netTcpBinding', 'transactionFlow="true">'],
  ['named pipe', 'netNamedPipeBinding', '>'],
  ['<gzipEncoding>', 'customBinding', '><gzipEncoding/><httpTransport/>'],
  [
    'allowInsecureTransport',
    'customBinding',
    '><security authenticationMode="UserNameOverTransport"/><httpTransport/>',
  ],
])('a binding loads, but is an error on use for: %s', (reason, kind, rest) => {
  const config = configOf(bindings(kind, rest));
  expect(config.notices).toEqual([expect.objectContaining({ line: 2, message: expect.stringContaining(reason) })]);
  expect(() => config.binding(kind)).toThrow(reason);
});

test('a harmless setting is reported once, when it is first used', () => {
  const heard = [];
  const config = configOf(bindings('basicHttpBinding', 'maxBufferPoolSize="0" useDefaultWebProxy="true">'), (notice) =>
    heard.push(notice),
  );
  expect(heard).toEqual([]);
  config.binding('basicHttpBinding');
  config.binding('basicHttpBinding');
  const message = 'App.config:2: maxBufferPoolSize="0" of <binding> is ignored.';
  expect(heard).toEqual([{ source: 'App.config', line: 2, severity: 'ignored', message }]);
  expect(config.notices).toEqual(heard);
});

test.each([
  'sendTimeout="60s"',
  'sendTimeout="00:90:00"',
  'maxReceivedMessageSize="1,024"',
  'allowCookies="yes"',
  'transferMode="Chunked"',
])('the wrong value %s is an error at its line', (attribute) => {
  expect(() => configOf(`\n${bindings('basicHttpBinding', `${attribute}>`)}`)).toThrow(
    `App.config:3: ${attribute.split('=')[0]} of <binding> must be`,
  );
});
