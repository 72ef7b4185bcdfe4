// How a signature or an encrypted part points at its token.
import { escapeAttribute, escapeText, type XmlElement } from '../../../xml/index.js';
import { onlyChild } from '../header.js';
import { BASE64_BINARY, DSIG, invalidSecurity, WSSE, WSSE11 } from '../names.js';

/** A SecurityTokenReference. WS-Security 1.1 wants some to say their `tokenType`. */
export function tokenReferenceXml(content: string, tokenType?: string): string {
  const type = tokenType === undefined ? '' : ` k:TokenType="${tokenType}" xmlns:k="${WSSE11}"`;
  return `<o:SecurityTokenReference${type} xmlns:o="${WSSE}">${content}</o:SecurityTokenReference>`;
}

/** Points at a token by a URI: `#` and its id, if it is in the same message. */
export function uriReferenceXml(uri: string, valueType: string, tokenType?: string): string {
  return tokenReferenceXml(`<o:Reference ValueType="${valueType}" URI="${escapeAttribute(uri)}"/>`, tokenType);
}

/** Points at a token by a hash of it, in base64. */
export function keyIdentifierXml(identifier: string, valueType: string, tokenType?: string): string {
  const attributes = `ValueType="${valueType}" EncodingType="${BASE64_BINARY}"`;
  return tokenReferenceXml(`<o:KeyIdentifier ${attributes}>${escapeText(identifier)}</o:KeyIdentifier>`, tokenType);
}

/** The name of a token that a URI points at. Only a renewed security context has an instance. */
export const uriName = (uri: string, instance?: string): string => (instance ? `${uri} ${instance}` : uri);
/** The name of a token that a KeyIdentifier points at. */
export const identifierName = (identifier: string): string => `identifier ${identifier.replace(/\s/g, '')}`;
/** The name of a certificate that is given by its issuer and serial number. Issuers are spelt in too many ways to count. */
export const serialName = (serialNumber: string): string => `serial ${serialNumber.trim()}`;

/** The name that a KeyInfo, or another parent of a SecurityTokenReference, gives its token. */
export function nameIn(parent: XmlElement | undefined): string {
  const holder = onlyChild(parent, 'SecurityTokenReference', WSSE) ?? parent;
  const reference = onlyChild(holder, 'Reference', WSSE);
  if (reference) {
    const instance = reference.attributes.find(({ localName }) => localName === 'Instance')?.value;
    return uriName(reference.attribute('URI') ?? '', instance);
  }
  const identifier = onlyChild(holder, 'KeyIdentifier', WSSE);
  if (identifier) return identifierName(identifier.text);
  const data = onlyChild(holder, 'X509Data', DSIG);
  // A certificate that is given whole is named by its own text. Those of its chain may follow it.
  const certificate = data?.element('X509Certificate', DSIG);
  if (certificate) return identifierName(certificate.text);
  const serial = onlyChild(onlyChild(data, 'X509IssuerSerial', DSIG), 'X509SerialNumber', DSIG);
  if (serial) return serialName(serial.text);
  throw invalidSecurity('A key is named in a way that is not supported.');
}
