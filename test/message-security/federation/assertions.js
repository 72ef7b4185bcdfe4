// SAML assertions as WIF lays them out, signed by xml-crypto.
import { createCipheriv, publicEncrypt, randomBytes, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { SignedXml } from 'xml-crypto';

export const ISSUER = 'http://sts.example.test/';
export const CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';
export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const XENC = 'http://www.w3.org/2001/04/xmlenc#';
const C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const HOUR_MS = 3_600_000;

export const keyFile = (name) =>
  readFileSync(new URL(`../../captures/recordings/ws/keys/${name}`, import.meta.url), 'utf8');

const cipherData = (bytes) => `<e:CipherData><e:CipherValue>${bytes.toString('base64')}</e:CipherValue></e:CipherData>`;

/** A KeyInfo with a key that only the owner of the certificate can read. */
export const wrapped = (key, certificate = keyFile('service.pem')) =>
  `<KeyInfo xmlns="${DSIG}"><e:EncryptedKey xmlns:e="${XENC}"><e:EncryptionMethod Algorithm="${XENC}rsa-oaep-mgf1p"/>` +
  `${cipherData(publicEncrypt(certificate, key))}</e:EncryptedKey></KeyInfo>`;

/** An assertion without its signature. One without `keyInfo` is a bearer's. */
export function unsigned({
  tokenType = 'saml2.0',
  id = `_${randomUUID()}`,
  issuer = ISSUER,
  name = 'alice',
  audience,
  from = Date.now(),
  until = from + HOUR_MS,
  keyInfo = '',
  roles = ['buyer', 'clerk'],
}) {
  const [start, end] = [from, until].map((time) => new Date(time).toISOString());
  const method = keyInfo ? 'holder-of-key' : 'bearer';
  const values = roles.map((role) => `<AttributeValue>${role}</AttributeValue>`).join('');
  const conditions = (restriction) =>
    `<Conditions NotBefore="${start}" NotOnOrAfter="${end}"><${restriction}><Audience>${audience}</Audience></${restriction}></Conditions>`;
  if (tokenType === 'saml1.1') {
    return (
      `<Assertion xmlns="urn:oasis:names:tc:SAML:1.0:assertion" MajorVersion="1" MinorVersion="1" AssertionID="${id}" Issuer="${issuer}" IssueInstant="${start}">` +
      `${conditions('AudienceRestrictionCondition')}<AttributeStatement><Subject><NameIdentifier>${name}</NameIdentifier>` +
      `<SubjectConfirmation><ConfirmationMethod>urn:oasis:names:tc:SAML:1.0:cm:${method}</ConfirmationMethod>${keyInfo}</SubjectConfirmation></Subject>` +
      `<Attribute AttributeName="role" AttributeNamespace="${CLAIMS}">${values}</Attribute></AttributeStatement></Assertion>`
    );
  }
  const data =
    keyInfo &&
    `<SubjectConfirmationData xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="KeyInfoConfirmationDataType">${keyInfo}</SubjectConfirmationData>`;
  return (
    `<Assertion xmlns="urn:oasis:names:tc:SAML:2.0:assertion" ID="${id}" IssueInstant="${start}" Version="2.0"><Issuer>${issuer}</Issuer>` +
    `<Subject><NameID>${name}</NameID><SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:${method}">${data}</SubjectConfirmation></Subject>` +
    `${conditions('AudienceRestriction')}<AttributeStatement><Attribute Name="${CLAIMS}/role">${values}</Attribute></AttributeStatement></Assertion>`
  );
}

/** The assertion with an enveloped signature, which carries the signer's certificate. */
export function signed(xml, { signer = 'sts', hash = 'sha256', prefixes } = {}) {
  const isSaml2 = !xml.includes(' AssertionID=');
  const signature = new SignedXml({
    privateKey: keyFile(`${signer}.key`),
    publicCert: keyFile(`${signer}.pem`),
    idAttribute: isSaml2 ? undefined : 'AssertionID',
    canonicalizationAlgorithm: C14N,
    signatureAlgorithm: hash === 'sha1' ? `${DSIG}rsa-sha1` : `http://www.w3.org/2001/04/xmldsig-more#rsa-${hash}`,
  });
  signature.addReference({
    xpath: '/*',
    transforms: [`${DSIG}enveloped-signature`, C14N],
    digestAlgorithm: hash === 'sha1' ? `${DSIG}sha1` : `${XENC}${hash}`,
    inclusiveNamespacesPrefixList: prefixes,
  });
  signature.computeSignature(xml, isSaml2 ? { location: { reference: '/*/*[1]', action: 'after' } } : {});
  return signature.getSignedXml();
}

/** The assertion, encrypted for the service. */
export function encrypted(xml, certificate) {
  const [key, iv] = [randomBytes(32), randomBytes(16)];
  const cipher = createCipheriv('aes-256-cbc', key, iv);
  const data =
    `<e:EncryptedData xmlns:e="${XENC}" Type="${XENC}Element"><e:EncryptionMethod Algorithm="${XENC}aes256-cbc"/>` +
    `${wrapped(key, certificate)}${cipherData(Buffer.concat([iv, cipher.update(xml), cipher.final()]))}</e:EncryptedData>`;
  if (xml.includes(' AssertionID=')) return data;
  return `<EncryptedAssertion xmlns="urn:oasis:names:tc:SAML:2.0:assertion">${data}</EncryptedAssertion>`;
}

/** What an issuer gives as the RequestedAttachedReference. */
export function referenceTo(id, tokenType) {
  const profile = 'http://docs.oasis-open.org/wss/oasis-wss-saml-token-profile-';
  const [kind, valueType] = tokenType === 'saml1.1' ? ['V1.1', '1.0#SAMLAssertionID'] : ['V2.0', '1.1#SAMLID'];
  return (
    `<SecurityTokenReference xmlns="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd" ` +
    `xmlns:k="http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd" k:TokenType="${profile}1.1#SAML${kind}">` +
    `<KeyIdentifier ValueType="${profile}${valueType}">${id}</KeyIdentifier></SecurityTokenReference>`
  );
}
