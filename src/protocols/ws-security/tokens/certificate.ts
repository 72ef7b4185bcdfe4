// X.509 certificates as tokens.
import type { X509Certificate } from 'node:crypto';
import { authenticateCertificate } from '../../../authentication/callers.js';
import {
  certificateTrust,
  issuerNameOf,
  subjectKeyIdentifierOf,
  type OwnCertificate,
} from '../../../authentication/certificates/index.js';
import type { KeyReference } from '../../../channel/security-settings.js';
import type { HostLayerContext } from '../../../channel/stack/layer.js';
import { escapeText } from '../../../xml/index.js';
import { newElementId } from '../header.js';
import { BASE64_BINARY, DSIG, invalidSecurity, WSS11_TYPES, WSSE, WSU } from '../names.js';
import type { ProtectionRules } from '../protection/rules.js';
import { digestOf, nodeCrypto } from '../xml/keys.js';
import { base64In } from '../xml/signature.js';
import { identifierName, keyIdentifierXml, serialName, tokenReferenceXml, uriReferenceXml } from './references.js';
import type { Token, TokenAuthenticator, TokenReader } from './token.js';

const X509_TYPES = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-x509-token-profile-1.0#';
const X509_V3 = `${X509_TYPES}X509v3`;
const MAX_CERTIFICATE_BYTES = 16_384;
const MAX_REMEMBERED_CERTIFICATES = 256;

/** The token for a certificate. Unless `reference` says otherwise, it is named as one that the peer has already. */
export function certificateToken(
  { certificate, privateKey }: Pick<OwnCertificate, 'certificate'> & Partial<OwnCertificate>,
  { security }: ProtectionRules,
  reference: KeyReference = security.securityVersion === '1.0' ? 'subjectKeyIdentifier' : 'thumbprint',
): Token {
  const whole = certificate.raw.toString('base64');
  const thumbprint = digestOf('sha1', certificate.raw);
  const subjectKey = subjectKeyIdentifierOf(certificate)?.toString('base64');
  const serialNumber = BigInt(`0x${certificate.serialNumber.replace('-', '')}`).toString();
  const identifiers = [whole, thumbprint, ...(subjectKey === undefined ? [] : [subjectKey])];
  const names = [...identifiers.map(identifierName), serialName(serialNumber)];
  const token = { certificate, publicKey: certificate.publicKey, privateKey, names };
  const x509Data = (content: string) => `<X509Data xmlns="${DSIG}">${content}</X509Data>`;

  if (reference === 'binarySecurityToken') {
    const id = newElementId();
    const attributes = `xmlns:o="${WSSE}" xmlns:u="${WSU}" u:Id="${id}" ValueType="${X509_V3}" EncodingType="${BASE64_BINARY}"`;
    const xml = `<o:BinarySecurityToken ${attributes}>${whole}</o:BinarySecurityToken>`;
    return { ...token, id, xml, referenceXml: uriReferenceXml(`#${id}`, X509_V3) };
  }
  if (reference === 'x509Certificate')
    return { ...token, referenceXml: x509Data(`<X509Certificate>${whole}</X509Certificate>`) };
  if (reference === 'thumbprint')
    return { ...token, referenceXml: keyIdentifierXml(thumbprint, `${WSS11_TYPES}ThumbprintSHA1`) };
  if (reference === 'subjectKeyIdentifier' && subjectKey !== undefined) {
    return { ...token, referenceXml: keyIdentifierXml(subjectKey, `${X509_TYPES}X509SubjectKeyIdentifier`) };
  }
  const issuerSerial =
    `<X509IssuerSerial><X509IssuerName>${escapeText(issuerNameOf(certificate))}</X509IssuerName>` +
    `<X509SerialNumber>${serialNumber}</X509SerialNumber></X509IssuerSerial>`;
  return { ...token, referenceXml: tokenReferenceXml(x509Data(issuerSerial)) };
}

/** Reads the certificates that come in a message, and finds the `known` ones, which need only be named. */
export function certificateReader(rules: ProtectionRules, known: readonly X509Certificate[]): TokenReader {
  const knownTokens = known.map((certificate) => certificateToken({ certificate }, rules));
  // Parsing one takes longer than checking a signature.
  const seen = new Map<string, Token>();
  function parse(bytes: Buffer): Token {
    const name = identifierName(bytes.toString('base64'));
    let token = seen.get(name) ?? knownTokens.find(({ names }) => names!.includes(name));
    if (token) return token;
    try {
      if (bytes.length > MAX_CERTIFICATE_BYTES) throw new RangeError('It is too long.');
      token = certificateToken({ certificate: new (nodeCrypto().X509Certificate)(bytes) }, rules);
    } catch {
      throw invalidSecurity('A certificate in the message cannot be read.');
    }
    if (seen.size === MAX_REMEMBERED_CERTIFICATES) seen.clear();
    seen.set(name, token);
    return token;
  }
  return {
    read: (element) =>
      element.localName === 'BinarySecurityToken' &&
      element.namespace === WSSE &&
      element.attribute('ValueType') === X509_V3
        ? parse(base64In(element))
        : undefined,
    find(name) {
      const token = knownTokens.find(({ names }) => names!.includes(name));
      // Every certificate begins so in base64, and none is as short as a hash.
      const whole = /^identifier (MI.{128,})$/.exec(name)?.[1];
      return token ?? (whole === undefined ? undefined : parse(Buffer.from(whole, 'base64')));
    },
  };
}

/** Lets in the callers whose certificates the host trusts, and its hook accepts. */
export function certificateAuthenticator(
  rules: ProtectionRules,
  { options, address, binding }: Pick<HostLayerContext, 'options' | 'address' | 'binding'>,
): TokenAuthenticator {
  const trust = certificateTrust(options.tls, address, {
    choosesCallers: options.authenticateCertificate !== undefined,
  });
  return {
    ...certificateReader(rules, trust.pinned),
    description: 'a certificate that has signed it',
    identify({ certificate }, hookContext) {
      trust.checkCaller(certificate!);
      return authenticateCertificate(options, certificate!, binding.openTimeoutMs, hookContext);
    },
  };
}
