// XML Signature, as far as WS-Security and SAML use it: references by id, in exclusive canonical form.
import type { KeyObject } from 'node:crypto';
import type { HashName } from '../../../channel/security-settings.js';
import { decodeBase64, escapeAttribute, type XmlElement } from '../../../xml/index.js';
import { onlyChild } from '../header.js';
import { DSIG, invalidSecurity, securityFault } from '../names.js';
import { HASHES, type AlgorithmSuite } from './algorithms.js';
import { canonicalXml, type CanonicalOptions } from './canonical-xml.js';
import { digestOf, nodeCrypto } from './keys.js';

const EXCLUSIVE_C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const ENVELOPED = `${DSIG}enveloped-signature`;
/** Each is looked up at every element. */
const MAX_INCLUSIVE_PREFIXES = 32;

/** A shared secret for an HMAC, or one half of an RSA key. */
export type SigningKey = Uint8Array | KeyObject;

/** The hashes of a signature. `name` is for errors. */
export type SignatureAlgorithms = Pick<AlgorithmSuite, 'digestHash' | 'signatureHash'> & { readonly name: string };

/** An element that is to be signed. */
export interface SignedPart {
  readonly id: string;
  /** Of its canonical text, in base64. */
  readonly digest: string;
}

const method = (name: string, algorithm: string) => `<${name} Algorithm="${algorithm}"></${name}>`;
const methodOf = (key: SigningKey, hash: HashName) => HASHES[hash][ArrayBuffer.isView(key) ? 'hmac' : 'rsa'];

/** Signs the parts. `keyReferenceXml` goes into the KeyInfo. The value is in base64. */
export function writeSignature(
  parts: readonly SignedPart[],
  key: SigningKey,
  keyReferenceXml: string,
  { digestHash, signatureHash }: SignatureAlgorithms,
  id?: string,
): { xml: string; value: string } {
  const how = `<Transforms>${method('Transform', EXCLUSIVE_C14N)}</Transforms>${method('DigestMethod', HASHES[digestHash].digest)}`;
  let content =
    method('CanonicalizationMethod', EXCLUSIVE_C14N) + method('SignatureMethod', methodOf(key, signatureHash));
  for (const part of parts) {
    content += `<Reference URI="#${escapeAttribute(part.id)}">${how}<DigestValue>${part.digest}</DigestValue></Reference>`;
  }
  const signedInfo = `<SignedInfo xmlns="${DSIG}">${content}</SignedInfo>`;
  const value = ArrayBuffer.isView(key)
    ? nodeCrypto().createHmac(signatureHash, key).update(signedInfo).digest('base64')
    : nodeCrypto().sign(signatureHash, Buffer.from(signedInfo), key).toString('base64');
  const xml =
    `<Signature xmlns="${DSIG}"${id === undefined ? '' : ` Id="${id}"`}><SignedInfo>${content}</SignedInfo>` +
    `<SignatureValue>${value}</SignatureValue><KeyInfo>${keyReferenceXml}</KeyInfo></Signature>`;
  return { xml, value };
}

/** What a signature says of one element. */
export interface Reference extends CanonicalOptions {
  readonly hash: HashName;
  readonly digest: string;
}

/** A signature whose key has vouched for its references. Those are still to be held against their elements. */
export interface CheckedSignature {
  /** In base64, spelt in one way only. */
  readonly value: string;
  /** By the id that they name. */
  readonly references: ReadonlyMap<string, Reference>;
}

const child = (parent: XmlElement | undefined, name: string) => onlyChild(parent, name, DSIG);

/** Throws unless the SignedInfo was signed with this key, and uses these algorithms alone. */
export function checkSignature(
  signature: XmlElement,
  key: SigningKey,
  algorithms: SignatureAlgorithms,
  charge?: CanonicalOptions['charge'],
): CheckedSignature {
  const { digestHash, signatureHash } = algorithms;
  const signedInfo = child(signature, 'SignedInfo');
  const value = base64In(child(signature, 'SignatureValue'));
  if (signedInfo === undefined) throw invalidSecurity('A Signature has no SignedInfo.');
  const inclusivePrefixes = canonicalizationIn(child(signedInfo, 'CanonicalizationMethod'), algorithms);
  requirePlain(signedInfo, 'SignatureMethod', methodOf(key, signatureHash), algorithms);

  const references = new Map<string, Reference>();
  for (const reference of signedInfo.elements('Reference', DSIG)) {
    const uri = reference.attribute('URI') ?? '';
    if (!/^#./.test(uri) || references.has(uri.slice(1))) {
      throw invalidSecurity('Each Reference of a Signature must name another element of the message, by its id.');
    }
    requirePlain(reference, 'DigestMethod', HASHES[digestHash].digest, algorithms);
    const transforms = child(reference, 'Transforms')?.elements() ?? [];
    const isEnveloped = transforms.length === 2 && transforms[0]!.attribute('Algorithm') === ENVELOPED;
    references.set(uri.slice(1), {
      hash: digestHash,
      digest: base64In(child(reference, 'DigestValue')).toString('base64'),
      inclusivePrefixes: canonicalizationIn(
        transforms.length === 1 || isEnveloped ? transforms.at(-1) : undefined,
        algorithms,
      ),
      omitted: isEnveloped ? signature : undefined,
      charge,
    });
  }
  if (!isSigned(canonicalXml(signedInfo, { inclusivePrefixes, charge }), value, key, signatureHash)) {
    throw invalidSecurity('The signature is wrong.');
  }
  return { value: value.toString('base64'), references };
}

/** Throws unless the element is what the reference vouches for. */
export function checkReference(element: XmlElement, reference: Reference): void {
  checkDigest(element.localName, digestOf(reference.hash, canonicalXml(element, reference)), reference);
}

/** The same for an element whose digest the caller has made. */
export function checkDigest(localName: string, digest: string, reference: Reference): void {
  if (digest !== reference.digest) throw invalidSecurity(`The signature of ${localName.slice(0, 64)} is wrong.`);
}

/** The bytes in an element. */
export function base64In(element: XmlElement | undefined): Buffer {
  const bytes = element && decodeBase64(element.text);
  if (bytes === undefined) throw invalidSecurity('A value that should be base64 is missing, or is something else.');
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The fault for an algorithm outside the suite. */
export function unsupportedAlgorithm(suite: { readonly name: string }, name: string, wanted: string): Error {
  return securityFault('UnsupportedAlgorithm', `With "algorithmSuite" ${suite.name}, ${name} must be plain ${wanted}.`);
}

function isSigned(text: string, value: Buffer, key: SigningKey, hash: HashName): boolean {
  const { createHmac, timingSafeEqual, verify } = nodeCrypto();
  if (!ArrayBuffer.isView(key)) return key.asymmetricKeyType === 'rsa' && verify(hash, Buffer.from(text), key, value);
  const expected = createHmac(hash, key).update(text).digest();
  return value.length === expected.length && timingSafeEqual(value, expected);
}

/** A parameter could shorten an HMAC. */
function requirePlain(parent: XmlElement, name: string, algorithm: string, algorithms: SignatureAlgorithms): void {
  const element = child(parent, name);
  if (element?.attribute('Algorithm') === algorithm && element.element() === undefined) return;
  throw unsupportedAlgorithm(algorithms, name, algorithm);
}

/** Throws unless the element names exclusive canonicalization, and gives its list of inclusive prefixes. */
function canonicalizationIn(element: XmlElement | undefined, algorithms: SignatureAlgorithms): string[] | undefined {
  const list = onlyChild(element, 'InclusiveNamespaces', EXCLUSIVE_C14N);
  if (element?.attribute('Algorithm') !== EXCLUSIVE_C14N || element.elements().length > (list ? 1 : 0)) {
    throw unsupportedAlgorithm(algorithms, element?.localName ?? 'Transform', EXCLUSIVE_C14N);
  }
  const prefixes = list?.attribute('PrefixList')?.match(/\S+/g) ?? undefined;
  if (prefixes && prefixes.length > MAX_INCLUSIVE_PREFIXES) throw invalidSecurity('A PrefixList is too long.');
  return prefixes?.map((prefix) => (prefix === '#default' ? '' : prefix));
}
