// Message security and federation in config files. The defaults are those of .NET Framework's configuration classes.
import { parseConfig } from 'channel-factory/config';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { expect, onTestFinished, test } from 'vitest';
import { account, direct, keys, Pow } from './support.js';

const load = (xml, options) =>
  parseConfig(`<configuration><system.serviceModel>${xml}</system.serviceModel></configuration>`, options);
const bindings = (kind, inner, more = '') =>
  `<bindings><${kind}><binding>${inner}</binding>${more}</${kind}></bindings>`;
const bindingOf = (kind, inner, options) => load(bindings(kind, inner), options).binding(kind);
const message = (clientCredential, details) => ({ mode: 'message', clientCredential, ...details });
const mixed = (clientCredential, details) => ({ mode: 'transportWithMessageCredential', clientCredential, ...details });
const standard = (mode, attributes = '', inner = '') =>
  `<security mode="${mode}"><message ${attributes}>${inner}</message></security>`;
const ONCE = { establishSecurityContext: false };

test.each([
  ['wsHttpBinding', '', wsHttpBinding, message('windows')],
  ['ws2007HttpBinding', '', wsHttpBinding, message('windows', { trustVersion: '1.3' })],
  ['netTcpBinding', standard('Message'), netTcpBinding, message('windows')],
  ['netTcpBinding', standard('TransportWithMessageCredential'), netTcpBinding, mixed('windows')],
  ['wsFederationHttpBinding', '', wsHttpBinding, message('issuedToken')],
  ['wsHttpBinding', standard('Message', 'negotiateServiceCredential="false"'), wsHttpBinding, direct('windows')],
  [
    'wsHttpBinding',
    standard('Message', 'negotiateServiceCredential="false" algorithmSuite="Default"'),
    wsHttpBinding,
    direct('windows', { algorithmSuite: 'basic256' }),
  ],
  [
    'wsHttpBinding',
    standard('Message', 'clientCredentialType="None" establishSecurityContext="false" algorithmSuite="Basic192Sha256"'),
    wsHttpBinding,
    message('none', { ...ONCE, algorithmSuite: 'basic192Sha256' }),
  ],
  [
    'basicHttpBinding',
    standard('Message', 'clientCredentialType="Certificate"'),
    basicHttpBinding,
    message('certificate'),
  ],
  [
    'basicHttpBinding',
    standard('TransportWithMessageCredential', 'clientCredentialType="Certificate"'),
    basicHttpBinding,
    mixed('certificate'),
  ],
])('%s with %s', (kind, inner, make, security) => {
  const binding = bindingOf(kind, inner);
  expect([binding.name, binding.security]).toEqual([make.name, make({ security }).security]);
});

const WSS10 = 'WSSecurity10WSTrustFebruary2005WSSecureConversationFebruary2005WSSecurityPolicy11BasicSecurityProfile10';

test.each([
  ['', message('windows', ONCE)],
  ['authenticationMode="Kerberos"', direct('windows', ONCE)],
  ['authenticationMode="AnonymousForCertificate"', direct('none', ONCE)],
  ['authenticationMode="UserNameForSslNegotiated"', message('userName', ONCE)],
  ['authenticationMode="MutualSslNegotiated"', message('certificate', ONCE)],
  ['authenticationMode="MutualCertificateDuplex"', direct('certificate', { ...ONCE, asymmetric: true })],
  [
    `authenticationMode="MutualCertificate" messageSecurityVersion="${WSS10}" messageProtectionOrder="SignBeforeEncrypt"`,
    direct('certificate', { ...ONCE, securityVersion: '1.0', protectionOrder: 'signBeforeEncrypt' }),
  ],
  [
    'authenticationMode="UserNameForCertificate" requireDerivedKeys="false" requireSignatureConfirmation="true"',
    direct('userName', { ...ONCE, requireDerivedKeys: false, requireSignatureConfirmation: true }),
  ],
  ['authenticationMode="SecureConversation"', message('windows')],
  ['authenticationMode="SecureConversation" requireSecurityContextCancellation="false"', message('windows')],
  ['authenticationMode="IssuedTokenForCertificate"', direct('issuedToken', ONCE)],
  ['authenticationMode="CertificateOverTransport"', mixed('certificate', ONCE)],
  ['authenticationMode="SspiNegotiatedOverTransport"', mixed('windows', ONCE)],
])('a custom binding with <security %s>', (attributes, security) => {
  const transport = security.mode === 'message' ? '<httpTransport/>' : '<httpsTransport/>';
  expect(bindingOf('customBinding', `<security ${attributes}/>${transport}`).security).toEqual(
    wsHttpBinding({ security }).security,
  );
});

test.each([
  ['<security authenticationMode="IssuedToken"/>', /authenticationMode IssuedToken is not supported/],
  ['<security authenticationMode="SecureConversation" defaultAlgorithmSuite="Basic128"/>', /another algorithm suite/],
  ['<security keyEntropyMode="ServerEntropy"/>', /keyEntropyMode/],
])('%s is refused by name', (security, reason) => {
  expect(() => bindingOf('customBinding', `${security}<httpTransport/>`)).toThrow(reason);
});

test("a weak suite needs the program's word", () => {
  const inner = standard('Message', 'algorithmSuite="TripleDesRsa15"');
  expect(() => bindingOf('wsHttpBinding', inner)).toThrow(/weak.*allowWeakAlgorithms/);
  expect(bindingOf('wsHttpBinding', inner, { allowWeakAlgorithms: true }).security.algorithmSuite).toBe(
    'tripleDesRsa15',
  );
});

test('a federated binding has its issuer, claims and parameters', () => {
  const inner = `<claimTypeRequirements><add claimType="urn:role" isOptional="true"/></claimTypeRequirements>
    <issuer address="http://localhost/issuer" binding="ws2007HttpBinding">
      <identity><userPrincipalName value="issuer@EXAMPLE.TEST"/></identity>
    </issuer>
    <issuerMetadata address="http://localhost/mex"/>
    <tokenRequestParameters><xmlElement><Wish xmlns="urn:wishes">more</Wish></xmlElement></tokenRequestParameters>`;
  const { security } = bindingOf(
    'ws2007FederationHttpBinding',
    standard('Message', 'issuedKeyType="BearerKey"', inner),
  );
  expect(security.trustVersion).toBe('1.3');
  expect(security.issuedToken).toMatchObject({
    keyType: 'bearer',
    claims: [{ type: 'urn:role', isOptional: true }],
    issuerAddress: 'http://localhost/issuer',
    issuerBinding: { security: message('windows', { trustVersion: '1.3' }) },
    issuerIdentity: { upn: 'issuer@EXAMPLE.TEST' },
    issuerMetadataAddress: 'http://localhost/mex',
    requestParameters: ['<Wish xmlns="urn:wishes">more</Wish>'],
  });
});

test('an issuer that is its own issuer is refused', () => {
  const inner = standard('Message', '', '<issuer address="http://localhost/a" binding="wsFederationHttpBinding"/>');
  expect(() => bindingOf('wsFederationHttpBinding', inner)).toThrow(/issuer's binding cannot be used/);
});

const DIRECT = bindings(
  'wsHttpBinding',
  standard('Message', 'clientCredentialType="UserName" negotiateServiceCredential="false"'),
);
const client = (identity = '') =>
  `<client><endpoint name="a" address="http://localhost/a" binding="wsHttpBinding" contract="IPow">${identity}</endpoint></client>`;

test('a host and a client from one file, which has the certificate', async () => {
  const encoded = keys.service.cert.replace(/-.*-|\s/g, '');
  const config = load(`${DIRECT}${client(`<identity><certificate encodedValue="${encoded}"/></identity>`)}
    <services><service name="Pow"><endpoint address="http://127.0.0.1:0/a" binding="wsHttpBinding" contract="IPow"/></service></services>
    <behaviors><serviceBehaviors><behavior>
      <serviceCredentials><serviceCertificate findValue="localhost"/></serviceCredentials>
    </behavior></serviceBehaviors></behaviors>`);
  const authenticate = ({ userName }) => ({ name: userName });
  expect(() => config.createHost(Pow, { POW: Math.pow }, { authenticate })).toThrow(/Windows' store.*"tls: \{ cert/);
  const host = config.createHost(Pow, { POW: Math.pow }, { authenticate, serviceCertificate: keys.service });
  await host.open();
  onTestFinished(() => host.abort());
  const factory = config.createChannelFactory(Pow, 'a', { address: host.endpoints[0].address, credentials: account });
  onTestFinished(() => factory.abort());
  expect(await factory.createChannel().POW(2, 3)).toBe(8);
});

test.each([
  client('<identity><certificateReference findValue="localhost"/></identity>'),
  `${client()}<behaviors><endpointBehaviors><behavior><clientCredentials><serviceCertificate>
    <defaultCertificate findValue="localhost"/>
  </serviceCertificate></clientCredentials></behavior></endpointBehaviors></behaviors>`,
])("a service's certificate in Windows' store needs the option that is named (%#)", (xml) => {
  const config = load(DIRECT + xml);
  expect(() => config.clientEndpoint('a')).toThrow('Give the option "identity: { certificate }"');
  const identity = { certificate: keys.service.cert };
  expect(config.clientEndpoint('a', { identity }).options.identity).toEqual(identity);
});

test.each([
  [65_536, []],
  [65_537, [expect.stringContaining('a host reads 65536 bytes')]],
])('maxSessionSize="%i"', (size, notices) => {
  const config = load(bindings('customBinding', `<binaryMessageEncoding maxSessionSize="${size}"/><tcpTransport/>`));
  expect(config.notices.map((notice) => notice.message)).toEqual(notices);
});
