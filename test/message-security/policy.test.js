// WS-SecurityPolicy, in and out, against the WSDLs that .NET Framework's host published.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ChannelFactory, customBinding } from 'channel-factory';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { importWsdl } from 'channel-factory/wsdl';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MetadataDocuments } from '../../src/metadata/wsdl/documents.js';
import { endpointIdentities } from '../../src/metadata/identity.js';
import { parseXmlDocument } from '../../src/xml/tree.js';
import { bindingCode, describeBinding } from '../../tools/wsdl/policy/index.js';
import { account, direct, factoryOf, hostOf, keys, Pow } from './support.js';

const recorded = (name) => fileURLToPath(new URL(`../captures/recordings/ws/policy/${name}.wsdl`, import.meta.url));
const message = (clientCredential, details) => ({ mode: 'message', clientCredential, ...details });
const mixed = (clientCredential, details) => ({ mode: 'transportWithMessageCredential', clientCredential, ...details });
const ws = (security) => wsHttpBinding({ security });
const CERTIFICATE = { certificate: keys.service.cert };
const SPN = { spn: 'host/localhost' };

/** The assertions of an alternative have no order. */
const childrenOf = (element) =>
  element.localName === 'All'
    ? element.elements().toSorted((a, b) => a.localName.localeCompare(b.localName))
    : element.elements();

/** An element without its prefixes and declarations. */
const shapeOf = (element) => ({
  name: `{${element.namespace}}${element.localName}`,
  attributes: element.attributes
    .filter(({ localName }) => localName !== 'Id')
    .map(({ namespace, localName, value }) => `{${namespace}}${localName}=${value}`),
  content: element.elements().length > 0 ? childrenOf(element).map(shapeOf) : element.text.trim(),
});

function publishedBy(binding, address, contract = Pow) {
  const identity = endpointIdentities({ tls: keys.service })(binding, address);
  const documents = new MetadataDocuments(contract.description, undefined);
  return documents.find('singlewsdl', '', address, [{ binding, address, identity }]);
}

function imported(xml, consent) {
  const root = parseXmlDocument(xml);
  const port = root.element('service').element('port');
  const endpoint = { binding: root.element('binding'), port, address: port.element('address').attribute('location') };
  const notices = [];
  const choice = describeBinding(endpoint, [{ root }], (_, text) => notices.push(text), consent);
  return { ...choice, notices };
}

describe.each([
  ['wshttp-ntlm', ws(message('windows')), SPN],
  ['ws2007-ntlm', ws(message('windows', { trustVersion: '1.3' })), SPN],
  ['nettcp-message-ntlm', netTcpBinding({ security: message('windows') }), SPN],
  ['wshttp-kerberos-direct', ws(direct('windows')), SPN],
  ['wshttp-anonymous', ws(message('none')), CERTIFICATE],
  ['wshttp-username', ws(message('userName')), CERTIFICATE],
  ['wshttp-certificate', ws(message('certificate')), CERTIFICATE],
  ['wshttp-certificate-direct', ws(direct('certificate')), CERTIFICATE],
  ['wshttp-username-direct-nocontext', ws(direct('userName', { establishSecurityContext: false })), CERTIFICATE],
  ['basichttp-certificate', basicHttpBinding({ security: message('certificate') }), undefined],
  [
    'custom-mutual-wss10',
    ws(direct('certificate', { establishSecurityContext: false, securityVersion: '1.0' })),
    CERTIFICATE,
  ],
  ['federation-saml11', ws(message('issuedToken', { issuedToken: { tokenType: 'saml1.1' } })), CERTIFICATE],
])("the policy of .NET's %s", (name, binding, identity) => {
  test('gives its binding and identity', async () => {
    const notices = [];
    const { endpoints } = await importWsdl(recorded(name), { onNotice: (text) => notices.push(text) });
    expect(endpoints[0].unsupported).toBeUndefined();
    expect(endpoints[0].binding.name).toBe(binding.name);
    expect(endpoints[0].binding.security).toEqual(binding.security);
    expect(endpoints[0].identity).toEqual(identity);
    expect(notices.some((text) => /only as trustworthy/.test(text))).toBe(identity === CERTIFICATE);
  });

  test('is the one that we publish', () => {
    const theirs = parseXmlDocument(readFileSync(recorded(name)));
    const portOf = (root) => root.element('service').element('port');
    const ours = parseXmlDocument(publishedBy(binding, portOf(theirs).element('address').attribute('location')));
    expect(ours.elements('Policy').map(shapeOf)).toEqual(theirs.elements('Policy').map(shapeOf));
    expect(portOf(ours).elements().map(shapeOf)).toEqual(portOf(theirs).elements().map(shapeOf));
  });
});

test.each([
  ['dual-ntlm', /^Dual HTTP \([^)]*\) is not supported\. A reliable session \([^)]*\) is not supported\.$/],
  ['reliable11-nettcp', /^A reliable session \([^)]*\) is not supported\.$/],
  ['reliable2005-wshttp', /^A reliable session \([^)]*\) is not supported\.$/],
])('%s is refused for what we lack, and nothing else', (name, reason) => {
  expect(imported(readFileSync(recorded(name))).unsupported).toMatch(reason);
});

const ISSUED = {
  tokenType: 'saml2.0',
  issuerAddress: 'https://localhost/issuer?a&b',
  issuerIdentity: { dns: 'issuer' },
  issuerMetadataAddress: 'https://localhost/issuer/mex',
  claims: [{ type: 'urn:role' }, { type: 'urn:mail', isOptional: true }],
  requestParameters: ['<Wish xmlns="urn:wishes">more</Wish>'],
};
const ASYMMETRIC = { establishSecurityContext: false, asymmetric: true };

test.each([
  message('userName', { trustVersion: '1.3', algorithmSuite: 'basic128Sha256' }),
  message('certificate', { trustVersion: '1.3', protectionOrder: 'encryptBeforeSign' }),
  message('windows', { establishSecurityContext: false, protectionLevel: 'sign' }),
  message('windows', { protectionLevel: 'sign' }),
  message('none', { protectionOrder: 'signBeforeEncrypt', requireDerivedKeys: false }),
  direct('none', { includeTimestamp: false, requireSignatureConfirmation: false }),
  message('certificate', { ...ASYMMETRIC, keyReference: 'issuerSerial' }),
  message('certificate', { ...ASYMMETRIC, signedParts: ['body', 'timestamp', 'token'] }),
  message('certificate', { ...ASYMMETRIC, supportingCredential: 'userName', passwordType: 'digest' }),
  direct('issuedToken', { trustVersion: '1.3', issuedToken: ISSUED }),
  mixed('issuedToken', { trustVersion: '1.3', issuedToken: { keyType: 'bearer' } }),
  mixed('issuedToken', { issuedToken: { keyType: 'asymmetric', keySize: 2048 } }),
  mixed('windows'),
  mixed('windows', { negotiateServiceCredential: false, establishSecurityContext: false }),
  mixed('certificate', { trustVersion: '1.3' }),
  mixed('userName', { establishSecurityContext: false, includeNonce: true, includeCreated: true }),
])('our own policy for %j gives the same binding', (security) => {
  const address = `${security.mode === 'message' ? 'http' : 'https'}://localhost/service`;
  const { factory, options, unsupported } = imported(publishedBy(ws(security), address));
  expect(unsupported).toBeUndefined();
  expect([factory, options]).toEqual(['wsHttpBinding', { security }]);
});

test('a credential in the message is not asked of the transport', () => {
  for (const [binding, address] of [
    [ws(message('windows')), 'http://localhost/a'],
    [ws(mixed('windows')), 'https://localhost/a'],
    [ws(mixed('certificate')), 'https://localhost/a'],
    [netTcpBinding({ security: mixed('certificate') }), 'net.tcp://localhost/a'],
  ]) {
    expect(publishedBy(binding, address)).not.toMatch(/NegotiateAuthentication|RequireClientCertificate(="true"|\/)/);
  }
});

test('a context that the service keeps in a cookie, and so never cancels, is one like any other', () => {
  const wsdl = readFileSync(recorded('ws2007-ntlm'), 'utf8');
  const inCookie = wsdl.replace('<sp:BootstrapPolicy>', '<sp:MustNotSendCancel/><sp:MustNotSendRenew/>$&');
  expect(inCookie).not.toBe(wsdl);
  expect(imported(inCookie).options).toEqual({ security: message('windows', { trustVersion: '1.3' }) });
});

test("a weak suite needs the user's word", () => {
  const security = message('windows', { algorithmSuite: 'basic256Rsa15', allowWeakAlgorithms: true });
  const wsdl = publishedBy(ws(security), 'http://localhost/service');
  expect(imported(wsdl).unsupported).toMatch(/Basic256Rsa15 .* weak.* import with allowWeakAlgorithms/);
  expect(imported(wsdl, { allowWeakAlgorithms: true }).options).toEqual({ security });
});

describe('the policies of Java services', () => {
  const SP = 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702';
  const sp = (name, ...inner) => `<sp:${name}><p:Policy>${inner.join('')}</p:Policy></sp:${name}>`;
  const x509 = (inclusion, ...inner) =>
    `<sp:X509Token sp:IncludeToken="${SP}/IncludeToken/${inclusion}"><p:Policy>${inner.join('')}<sp:WssX509V3Token10/></p:Policy></sp:X509Token>`;
  const header = (suite = '<sp:Basic128/>') =>
    sp('AlgorithmSuite', suite) + sp('Layout', '<sp:Lax/>') + '<sp:IncludeTimestamp/>';
  const asymmetric = ({ own = x509('AlwaysToRecipient'), more = '', suite } = {}) =>
    sp(
      'AsymmetricBinding',
      sp('InitiatorToken', own),
      sp('RecipientToken', x509('Never', '<sp:RequireIssuerSerialReference/>')),
      header(suite),
      more,
      '<sp:OnlySignEntireHeadersAndBody/>',
    ) + sp('Wss10', '<sp:MustSupportRefIssuerSerial/>');
  const userName = (...inner) => sp('SignedSupportingTokens', sp('UsernameToken', ...inner));
  const [SIGNED, ENCRYPTED] = ['Signed', 'Encrypted'].map((how) => `<sp:${how}Parts><sp:Body/></sp:${how}Parts>`);
  const service = (own, { input = '', output = '', scheme = 'http' } = {}) =>
    imported(`<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/"
        xmlns:p="http://www.w3.org/ns/ws-policy" xmlns:sp="${SP}">
      <binding><p:Policy>${own}</p:Policy><s:binding/>
        <operation name="Pay"><input><p:Policy>${input}</p:Policy></input><output><p:Policy>${output}</p:Policy></output></operation>
      </binding>
      <service><port><s:address location="${scheme}://localhost/a"/></port></service>
    </definitions>`);
  const usual = { algorithmSuite: 'basic128', trustVersion: '1.3' };

  test('a hashed password over TLS', () => {
    const transport = sp('TransportBinding', sp('TransportToken', '<sp:HttpsToken/>'), header());
    expect(bindingCode(service(transport + userName('<sp:HashPassword/>'), { scheme: 'https' })).expression).toBe(
      "basicHttpBinding({ security: { mode: 'transportWithMessageCredential', clientCredential: 'userName', passwordType: 'digest' } })",
    );
  });

  test('mutual certificates, with the parts on the binding or on its messages', () => {
    const security = message('certificate', { ...usual, protectionOrder: 'signBeforeEncrypt' });
    const both = SIGNED + ENCRYPTED;
    for (const choice of [service(asymmetric() + both), service(asymmetric(), { input: both, output: both })]) {
      expect([choice.factory, choice.options]).toEqual(['basicHttpBinding', { security }]);
      expect(choice.notices).toEqual([expect.stringContaining('identity: { certificate }')]);
    }
  });

  test('a signed body, with a signed token or one that is only named', () => {
    expect(bindingCode(service(asymmetric({ more: '<sp:ProtectTokens/>' }) + SIGNED)).expression).toContain(
      "protectionLevel: 'sign', signedParts: ['body', 'timestamp', 'headers', 'token']",
    );
    const own = x509('Never', '<sp:RequireThumbprintReference/>');
    expect(service(asymmetric({ own }) + SIGNED).options.security.keyReference).toBe('thumbprint');
  });

  test('a user name beside a certificate', () => {
    const { security } = service(asymmetric() + userName() + SIGNED + ENCRYPTED).options;
    expect(security).toMatchObject({ clientCredential: 'certificate', supportingCredential: 'userName' });
  });

  test('messages with different levels get the highest, and a reply that has less is pointed out', () => {
    const lowRequest = service(asymmetric(), { input: SIGNED, output: SIGNED + ENCRYPTED });
    const lowReply = service(asymmetric(), { input: SIGNED + ENCRYPTED, output: SIGNED });
    expect(lowRequest.options).toEqual(lowReply.options);
    expect(lowReply.options.security.protectionLevel).toBeUndefined();
    expect(lowRequest.notices.join()).not.toContain('Pay');
    expect(lowReply.notices.join()).toMatch(/sends for Pay less/);
  });

  test.each([
    [asymmetric({ suite: '<x:Basic128GCM xmlns:x="http://cxf.apache.org/custom/security-policy"/>' }), /Basic128GCM/],
    [asymmetric({ suite: '<sp:Basic128/><sp:InclusiveC14N/>' }), /InclusiveC14N/],
    [asymmetric({ own: x509('Always', '<sp:WssX509PkiPathV1Token11/>') }), /PkiPath/],
    [asymmetric({ own: sp('IssuedToken') }), /AsymmetricBinding with the token IssuedToken/],
    [asymmetric() + sp('EndorsingSupportingTokens', x509('Always')), /X509Token and X509Token/],
    [asymmetric() + '<sp:SignedElements><sp:XPath>/a</sp:XPath></sp:SignedElements>', /SignedElements/],
    [sp('SymmetricBinding', sp('ProtectionToken', sp('IssuedToken')), header()), /logon with IssuedToken/],
    [sp('SymmetricBinding', sp('ProtectionToken', sp('SecureConversationToken')), header()), /another mode/],
  ])('what we lack is named (%#)', (policy, reason) => {
    expect(service(policy + SIGNED).unsupported).toMatch(reason);
  });
});

test.each([
  ['wsHttpBinding', ws(message('userName')), '?wsdl'],
  ['netTcpBinding', netTcpBinding({ security: message('userName') }), '/mex'],
  [
    'customBinding',
    customBinding({ transport: httpTransport(), envelope: 'soap11', security: direct('userName') }),
    '/mex',
  ],
])('a client calls a %s with nothing but its metadata and an account', async (_, binding, suffix) => {
  const { address } = await hostOf(Pow, { POW: Math.pow }, binding, { metadata: true });
  const [endpoint] = (await importWsdl(address + suffix, { onNotice() {} })).endpoints;
  const options = { identity: endpoint.identity, credentials: account };
  const factory = new ChannelFactory(endpoint.contract, endpoint.binding, endpoint.address, options);
  onTestFinished(() => factory.abort());
  expect(await factory.createChannel()[endpoint.contract.description.operations[0].key](2, 3)).toBe(8);
});

test('a reply that the policy only signs is taken so, and no other', async () => {
  const security = direct('none', { replyProtectionLevels: { powreply: 'sign' } });
  const { address } = await hostOf(Pow, { POW: Math.pow }, ws(security), { metadata: true });
  const [endpoint] = (await importWsdl(`${address}?wsdl`, { onNotice() {} })).endpoints;
  expect(endpoint.choice.options).toEqual({ security });
  expect(await factoryOf(Pow, endpoint.binding, address).createChannel().POW(2, 3)).toBe(8);
  const strict = ws(direct('none', { replyProtectionLevels: { other: 'sign' } }));
  await expect(factoryOf(Pow, strict, address).createChannel().POW(2, 3)).rejects.toThrow(/not encrypted/);
  expect(() => basicHttpBinding({ security: { ...security, clientCredential: 'certificate' } })).toThrow(
    /Action header/,
  );
});

test('the help page of such an endpoint has no forms, and says why', async () => {
  const binding = ws(direct('userName', { establishSecurityContext: false }));
  const { address } = await hostOf(Pow, { POW: Math.pow }, binding, { metadata: true });
  const page = await (await fetch(address, { headers: { accept: 'text/html' } })).text();
  expect(page).toContain('a browser cannot sign its messages');
  expect(page).not.toContain('id="password"');
});
