// The assertions are those that .NET's binding elements export.
import { expect, test } from 'vitest';
import { ChannelFactory, RequestChannel } from 'channel-factory';
import { parseDocument } from '../../tools/wsdl/loading/parse.js';
import { bindingCode, createBinding, describeBinding } from '../../tools/wsdl/policy/index.js';

const MS = 'http://schemas.microsoft.com';
const PREFIXES = Object.entries({
  soap11: 'http://schemas.xmlsoap.org/wsdl/soap/',
  soap12: 'http://schemas.xmlsoap.org/wsdl/soap12/',
  p: 'http://schemas.xmlsoap.org/ws/2004/09/policy',
  sp: 'http://schemas.xmlsoap.org/ws/2005/07/securitypolicy',
  a: 'http://www.w3.org/2006/05/addressing/wsdl',
  a04: 'http://schemas.xmlsoap.org/ws/2004/08/addressing/policy',
  msb: `${MS}/ws/06/2004/mspolicy/netbinary1`,
  msf: `${MS}/ws/2006/05/framing/policy`,
  msw: `${MS}/soap/websocket/policy`,
  http: `${MS}/ws/06/2004/policy/http`,
  mtom: 'http://schemas.xmlsoap.org/ws/2004/09/policy/optimizedmimeserialization',
  x: 'urn:other',
}).map(([prefix, namespace]) => `xmlns:${prefix}="${namespace}"`);

const ENDPOINTS = {
  http: ['soap11', 'http://schemas.xmlsoap.org/soap/http', 'http://localhost/a'],
  https: ['soap11', 'http://schemas.xmlsoap.org/soap/http', 'https://localhost/a'],
  http12: ['soap12', 'http://schemas.xmlsoap.org/soap/http', 'http://localhost/a'],
  https12: ['soap12', 'http://schemas.xmlsoap.org/soap/http', 'https://localhost/a'],
  tcp: ['soap12', `${MS}/soap/tcp`, 'net.tcp://localhost/a'],
  ws: ['soap12', `${MS}/soap/websocket`, 'ws://localhost/a'],
  pipe: ['soap12', `${MS}/soap/named-pipe`, 'net.pipe://localhost/a'],
};

function choose(kind, assertions, { operation = '', identity = '', notify } = {}) {
  const [soap, transport, address] = ENDPOINTS[kind];
  const root = parseDocument(
    `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" ${PREFIXES.join(' ')}>
      <p:Policy xml:id="own"><p:ExactlyOne><p:All>${assertions}</p:All></p:ExactlyOne></p:Policy>
      <binding><p:PolicyReference URI="#own"/><${soap}:binding transport="${transport}"/><operation>${operation}</operation></binding>
      <port><EndpointReference><Identity>${identity}</Identity></EndpointReference></port>
    </definitions>`,
    'a.wsdl',
  );
  return describeBinding({ binding: root.element('binding'), port: root.element('port'), address }, [{ root }], notify);
}

const sp = (name, ...inner) => `<sp:${name}><p:Policy>${inner.join('')}</p:Policy></sp:${name}>`;
const over = (token, more = '', suite = 'Basic256') =>
  sp(
    'TransportBinding',
    sp('TransportToken', token),
    sp('AlgorithmSuite', `<sp:${suite}/>`),
    sp('Layout', '<sp:Strict/>'),
    more,
  );
const HTTPS = '<sp:HttpsToken RequireClientCertificate="false"/>';
const SSL = '<msf:SslTransportSecurity/>';
const STAMP = '<sp:IncludeTimestamp/>';
const ADDRESSING = '<a:UsingAddressing/>';
const BINARY = `<msb:BinaryEncoding/>${ADDRESSING}`;
const USER = sp('SignedSupportingTokens', sp('UsernameToken', '<sp:WssUsernameToken10/>'));
const windows = (level) =>
  over(
    `<msf:WindowsTransportSecurity><msf:ProtectionLevel>${level}</msf:ProtectionLevel></msf:WindowsTransportSecurity>`,
  );
const conversation = (token, logOn = USER, suite) =>
  over(token, STAMP, suite) +
  sp(
    'EndorsingSupportingTokens',
    sp('SecureConversationToken', sp('BootstrapPolicy', '<sp:SignedParts/>', over(token, STAMP, suite), logOn)),
  );
const secured = (mode, credential, more = '') =>
  `security: { mode: '${mode}', clientCredential: '${credential}'${more} }`;
const userName = (more) => secured('transportWithMessageCredential', 'userName', more);

test.each([
  ['http', '', 'basicHttpBinding()'],
  ['http', '<mtom:OptimizedMimeSerialization/>', "basicHttpBinding({ encoding: 'mtom' })"],
  ['http', ADDRESSING, "customBinding({ transport: httpTransport(), envelope: 'soap11' })"],
  ['http12', '', "customBinding({ transport: httpTransport(), addressing: 'none' })"],
  ['http12', '<a04:UsingAddressing/>', "customBinding({ transport: httpTransport(), addressing: 'august2004' })"],
  ['http12', BINARY, "wsHttpBinding({ security: 'none', encoding: 'binary' })"],
  ['tcp', `${BINARY}<msf:Streamed/>`, "netTcpBinding({ security: 'none', transferMode: 'streamed' })"],
  [
    'ws',
    `${ADDRESSING}<msw:StreamedResponse/>`,
    "webSocketBinding({ encoding: 'text', transferMode: 'streamedResponse' })",
  ],
  ['https', '', `basicHttpBinding({ ${secured('transport', 'none')} })`],
  ['https', `<http:BasicAuthentication/>${over(HTTPS)}`, `basicHttpBinding({ ${secured('transport', 'basic')} })`],
  ['https', over(HTTPS.replace('false', 'true')), `basicHttpBinding({ ${secured('transport', 'certificate')} })`],
  [
    'https',
    over(sp('HttpsToken', '<sp:RequireClientCertificate/>')),
    `basicHttpBinding({ ${secured('transport', 'certificate')} })`,
  ],
  ['http', '<http:NegotiateAuthentication/>', `basicHttpBinding({ ${secured('transportCredentialOnly', 'windows')} })`],
  [
    'http',
    '<p:ExactlyOne><http:PassportAuthentication/><http:NtlmAuthentication/></p:ExactlyOne>',
    `basicHttpBinding({ ${secured('transportCredentialOnly', 'ntlm')} })`,
  ],
  ['http', '<http:DigestAuthentication/>', `basicHttpBinding({ ${secured('transportCredentialOnly', 'digest')} })`],
  ['http', '<x:Anything p:Optional="true"/>', 'basicHttpBinding()'],
  ['tcp', BINARY + windows('EncryptAndSign'), `netTcpBinding({ ${secured('transport', 'windows')} })`],
  [
    'tcp',
    BINARY + windows('Sign'),
    `netTcpBinding({ ${secured('transport', 'windows', ", protectionLevel: 'sign'")} })`,
  ],
  ['tcp', BINARY + over(SSL), `netTcpBinding({ ${secured('transport', 'none')} })`],
  [
    'tcp',
    BINARY + over('<msf:SslTransportSecurity><msf:RequireClientCertificate/></msf:SslTransportSecurity>'),
    `netTcpBinding({ ${secured('transport', 'certificate')} })`,
  ],
  ['https', over(HTTPS, STAMP) + USER, `basicHttpBinding({ ${userName()} })`],
  ['https', over(HTTPS) + USER, `basicHttpBinding({ ${userName(', includeTimestamp: false')} })`],
  [
    'https12',
    ADDRESSING + over(HTTPS, STAMP) + USER,
    `wsHttpBinding({ ${userName(', establishSecurityContext: false')} })`,
  ],
  ['https12', ADDRESSING + conversation(HTTPS) + sp('Trust10'), `wsHttpBinding({ ${userName()} })`],
  [
    'https12',
    ADDRESSING + conversation(HTTPS) + sp('Trust13'),
    `wsHttpBinding({ ${userName(", trustVersion: '1.3'")} })`,
  ],
  [
    'https12',
    ADDRESSING + conversation(HTTPS, USER, 'Basic256Sha256'),
    `wsHttpBinding({ ${userName(", algorithmSuite: 'basic256Sha256'")} })`,
  ],
  ['tcp', BINARY + conversation(SSL), `netTcpBinding({ ${userName()} })`],
  [
    'tcp',
    BINARY + over(SSL, STAMP) + USER,
    `customBinding({ transport: tcpTransport(), encoding: 'binary', ${userName(', establishSecurityContext: false')} })`,
  ],
])('policy %# on %s', (kind, assertions, code) => {
  const choice = choose(kind, assertions);
  expect(choice).not.toHaveProperty('unsupported');
  expect(bindingCode(choice).expression).toBe(code);
  expect(createBinding(JSON.parse(JSON.stringify(choice))).name).toBe(bindingCode(choice).imports[0].name);
});

test.each([
  ['named pipe', 'pipe', BINARY],
  ['no ProtectionToken', 'http12', sp('SymmetricBinding')],
  ['reliable session', 'tcp', `${BINARY}<x:RMAssertion/>`],
  ['without a password', 'https', over(HTTPS) + sp('SupportingTokens', sp('UsernameToken', '<sp:NoPassword/>'))],
  ['Two credentials', 'https', `<http:NtlmAuthentication/>${over(HTTPS)}${USER}`],
  ['{urn:other}Anything', 'http', '<x:Anything/>'],
  ['refers to itself', 'http', '<p:PolicyReference URI="#own"/>'],
  ['too many alternatives', 'http', '<x:A p:Optional="true"/>'.repeat(60)],
])('an endpoint is refused for: %s', (reason, kind, assertions) => {
  expect(choose(kind, assertions).unsupported).toContain(reason);
});

test.each(['<http:BasicAuthentication/>', USER])(
  'a policy alone cannot send a password without TLS (%#)',
  (assertions) => {
    const credentials = { userName: 'ada', password: 'secret' };
    const factory = (address, options) =>
      new ChannelFactory(RequestChannel, createBinding(choose('http', assertions), options), address, { credentials });
    expect(() => factory('http://localhost/a')).toThrow('import with allowInsecureTransport');
    expect(factory('http://localhost/a', { allowInsecureTransport: true }).address).toBe('http://localhost/a');
    expect(factory('https://localhost/a').address).toBe('https://localhost/a');
  },
);

test('a transaction counts only where an operation insists on it', () => {
  const flow = (attribute) =>
    choose('tcp', BINARY, { operation: `<p:Policy><x:OleTxAssertion ${attribute}/></p:Policy>` });
  expect(flow('').unsupported).toContain('Transaction flow');
  expect(flow('p:Optional="true"').factory).toBe('netTcpBinding');
});

test("an endpoint's identity is kept where its security can check it", () => {
  expect(choose('tcp', BINARY + windows('Sign'), { identity: '<Spn>host/a</Spn>' }).identity).toEqual({
    spn: 'host/a',
  });
  expect(choose('tcp', BINARY + over(SSL), { identity: '<Dns>a</Dns>' }).identity).toEqual({ dns: 'a' });
  expect(choose('tcp', BINARY, { identity: '<Dns>a</Dns>' }).identity).toBeUndefined();
});

const sap = (name, text = '') => `<v:${name} xmlns:v="http://www.sap.com/NW05/soap/features/">${text}</v:${name}>`;

test.each([
  sap('Enabled', 'false') + sap('OptimizedXMLTransfer') + sap('enableBlocking', 'true') + sap('required', 'no'),
  '<v:KeyStore xmlns:v="http://schemas.sun.com/2006/03/wss/server"/>',
  '<v:Logging xmlns:v="http://schemas.oracle.com/ws/2006/01/loggingpolicy"/>',
  '<v:server xmlns:v="http://cxf.apache.org/transports/http/configuration"/>',
  '<x:Extra p:Optional="true"/>'.repeat(4),
])("a vendor's assertion that asks nothing of a client changes nothing: %#", (assertions) => {
  expect(choose('http', assertions, { operation: `<p:Policy>${assertions}</p:Policy>` })).toEqual(choose('http', ''));
});

test("a vendor's assertion that does ask something is refused by name", () => {
  expect(choose('http', sap('enableWSRM', 'true')).unsupported).toMatch('enableWSRM is not supported');
});

test('a context in a cookie allows cookies', () => {
  const choice = choose('http', '<c:HttpUseCookie xmlns:c="http://schemas.xmlsoap.org/soap/http"/>');
  expect(choice).toMatchObject({ factory: 'basicHttpBinding', options: { allowCookies: true } });
});

test.each([
  [
    `<c:IncludeContext xmlns:c="${MS}/ws/2006/05/context" ProtectionLevel="None"/>`,
    /withContext/,
    { options: { contextExchange: 'soapHeader' }, contextProtectionLevel: 'None' },
  ],
  ['<p:PolicyReference URI="#gone"/>', /"#gone" is in none of the documents/, {}],
])(
  'a context in a header, or a policy that is missing, gives a binding and a notice: %#',
  (assertions, notice, additions) => {
    const notices = [];
    expect(choose('http', assertions, { notify: (_, text) => notices.push(text) })).toEqual({
      ...choose('http', ''),
      ...additions,
    });
    expect(notices).toEqual([expect.stringMatching(notice)]);
  },
);
