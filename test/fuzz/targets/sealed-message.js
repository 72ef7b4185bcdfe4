// Signed and encrypted requests. Each is a seed twice: as it was recorded, and with `{{N plain text}}` in place of its
// cipher values, which are encrypted with key N after the mutation, as a sender who has the key could do.
import { createCipheriv, createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { soapNames } from '../../../src/message/soap-names.js';
import { XmlMessage } from '../../../src/message/xml-message.js';
import { parseSecurityXml } from '../../../src/protocols/ws-security/header.js';
import { userNameAuthenticator } from '../../../src/protocols/ws-security/host/user-names.js';
import { readEnvelope } from '../../../src/protocols/ws-security/protection/envelope.js';
import { ProtectionRules } from '../../../src/protocols/ws-security/protection/rules.js';
import { unseal } from '../../../src/protocols/ws-security/protection/unseal.js';
import { certificateReader, certificateToken } from '../../../src/protocols/ws-security/tokens/certificate.js';
import { readDerivedKey } from '../../../src/protocols/ws-security/tokens/derived-key.js';
import { encryptedKeyAuthenticator } from '../../../src/protocols/ws-security/tokens/encrypted-key.js';
import { contextNameOf } from '../../../src/protocols/ws-security/trust.js';
import { canonicalXml } from '../../../src/protocols/ws-security/xml/canonical-xml.js';
import { cipherValueOf, decryptData } from '../../../src/protocols/ws-security/xml/encryption.js';
import { createTextReader } from '../../../src/xml/index.js';
import { basicHttpBinding, wsHttpBinding } from '../../../transports/http/index.js';

const read = (path) => readFileSync(new URL(`../../captures/recordings/ws/${path}`, import.meta.url));
const service = {
  certificate: new X509Certificate(read('keys/service.pem')),
  privateKey: createPrivateKey(read('keys/service.key')),
};
const LIMITS = { maxMessageBytes: 65536, maxDepth: 32 };

/** The first call of a recording, and a host's means to read it. */
function endpointOf(name, details) {
  const { connections, contextKeys = {} } = JSON.parse(read(`message/${name}.json`));
  const sent = connections.flat().flatMap(({ from, base64 }) => (from === 'client' ? atob(base64) : []));
  const isBasic = name.startsWith('basic');
  const xml = sent
    .join('')
    .match(/<s:Envelope.*?<\/s:Envelope>/g)
    .find((each) => isBasic || each.includes('powaction'));
  const { security, encoding } = (isBasic ? basicHttpBinding : wsHttpBinding)({
    security: { mode: 'message', ...details },
  });
  const rules = new ProtectionRules({ ...security, maxClockSkewMs: Infinity }, encoding.version, LIMITS);
  const contexts = new Map(Object.entries(contextKeys).map(([id, hex]) => [id, { secret: Buffer.from(hex, 'hex') }]));
  const readers = [
    encryptedKeyAuthenticator(certificateToken(service, rules), rules),
    certificateReader(rules, []),
    userNameAuthenticator({}),
    { read: (element) => contexts.get(contextNameOf(rules.trust, element)?.identifier) },
  ];
  return { xml, rules, readers };
}

const endpoints = [
  endpointOf('wshttp-ntlm', { clientCredential: 'windows' }),
  endpointOf('wshttp-username-direct-nocontext', { clientCredential: 'userName', negotiateServiceCredential: false }),
  endpointOf('basichttp-certificate', { clientCredential: 'certificate' }),
  endpointOf('basichttp-certificate-sign', { clientCredential: 'certificate', protectionLevel: 'sign' }),
];

const keys = [];

function withPlainText({ xml, rules, readers }, index) {
  const envelope = parseSecurityXml(xml);
  const header = envelope.element('Header').element('Security');
  const [secret] = header
    .elements()
    .flatMap((element) => readers.flatMap((each) => each.read(element)?.secret ?? []).slice(0, 1));
  const derived = header.elements('DerivedKeyToken').at(-1);
  keys[index] = derived ? readDerivedKey(derived, secret) : secret;
  return [header, envelope.element('Body')]
    .flatMap((parent) => parent.elements('EncryptedData'))
    .reduce((text, data) => {
      const plain = Buffer.from(decryptData(data, keys[index], rules.suite));
      return text.replace(cipherValueOf(data).toString('base64'), () => `{{${index} ${plain}}}`);
    }, xml);
}

function encrypted(bytes) {
  const text = bytes.toString('latin1').replace(/\{\{([0-2]) ([^{}]*)\}\}/g, (_, index, plain) => {
    const iv = Buffer.alloc(16);
    const cipher = createCipheriv('aes-256-cbc', keys[index], iv);
    return Buffer.concat([iv, cipher.update(plain, 'latin1'), cipher.final()]).toString('base64');
  });
  return Buffer.from(text, 'latin1');
}

/** All that a host would act on. The first byte of an input chooses the endpoint. */
function valuesIn(input) {
  const { rules, readers } = endpoints[(input[0] ?? 0) % endpoints.length];
  const { version } = rules;
  const sealed = new XmlMessage(createTextReader(encrypted(input.subarray(1)), LIMITS), {
    version,
    names: soapNames(version),
  });
  const proof = unseal(sealed, readEnvelope(sealed, rules), { rules, readers, run: (_, action) => action() });
  const { message, signer, supporting, createdAt } = proof;
  return JSON.stringify({
    addressing: [message.action, String(message.messageId), message.to, message.replyTo],
    body: canonicalXml(parseSecurityXml(message.readBodyXml())),
    // The rest of a certificate is its issuer's to vouch for.
    signer: signer.token.publicKey?.export({ format: 'jwk' }) ?? Buffer.from(signer.token.secret).toString('hex'),
    users: supporting.map(({ token: { userName, password } }) => [userName, password]),
    createdAt,
  });
}

const seeds = endpoints.flatMap((endpoint, index) =>
  [...new Set([endpoint.xml, withPlainText(endpoint, index)])].map((xml) =>
    Buffer.from(String.fromCharCode(index) + xml),
  ),
);
const recordedValues = new Set(seeds.map(valuesIn));

export default {
  seeds,
  tokens: [
    ' u:Id="_0"',
    ' Id="_1"',
    ' xmlns=""',
    ' xmlns:a="urn:other"',
    ' s:role="urn:other"',
    '<!---->',
    '<![CDATA[9]]>',
    '<?pi 9?>',
    '&#x39;',
    '<x>9</x>',
    '<s:Body><POW xmlns="http://my"><x>9</x><y>9</y></POW></s:Body>',
    '</s:Body><s:Body>',
    '<a:Action>other</a:Action>',
    '<o:UsernameToken><o:Username>bob</o:Username><o:Password>x</o:Password></o:UsernameToken>',
    '<c:Length>1e9</c:Length>',
    '<Reference URI="#_0"/>',
  ],
  run(input) {
    const values = valuesIn(input);
    if (!recordedValues.has(values)) throw new Error(`A changed message was accepted with other values: ${values}`);
  },
};
