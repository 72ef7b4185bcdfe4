// XML Encryption: data under a block cipher, and keys under RSA.
import type { KeyObject } from 'node:crypto';
import { securityFailed } from '../../../authentication/errors.js';
import type { XmlElement } from '../../../xml/index.js';
import { onlyChild } from '../header.js';
import { DSIG, invalidSecurity, XENC } from '../names.js';
import { HASHES, type AlgorithmSuite } from './algorithms.js';
import { decrypt, encrypt } from './block-cipher.js';
import { nodeCrypto } from './keys.js';
import { base64In, unsupportedAlgorithm } from './signature.js';

/** What encryption takes from a suite. `name` is for errors. */
export type EncryptionAlgorithms = Pick<AlgorithmSuite, 'cipher' | 'keyWrap'> & { readonly name: string };

const KEY_WRAPS = { oaep: `${XENC}rsa-oaep-mgf1p`, rsa15: `${XENC}rsa-1_5` };

const keyInfoXml = (referenceXml: string | undefined) =>
  referenceXml === undefined ? '' : `<KeyInfo xmlns="${DSIG}">${referenceXml}</KeyInfo>`;
const cipherDataXml = (bytes: Uint8Array) =>
  `<e:CipherData><e:CipherValue>${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64')}</e:CipherValue></e:CipherData>`;

/** An EncryptedData that stands in for a whole `Element`, or for the `Content` of one. */
export function encryptedDataXml(
  plainText: string | Uint8Array,
  as: { readonly id: string; readonly type: 'Element' | 'Content' },
  key: Uint8Array,
  keyReferenceXml: string | undefined,
  { cipher }: EncryptionAlgorithms,
): string {
  if (key.length !== cipher.keyBytes) {
    throw securityFailed(
      `A token's key has ${key.length * 8} bits, which ${cipher.name} cannot use without "requireDerivedKeys".`,
    );
  }
  const bytes = encrypt(typeof plainText === 'string' ? Buffer.from(plainText) : plainText, key, cipher);
  return (
    `<e:EncryptedData Id="${as.id}" Type="${XENC}${as.type}" xmlns:e="${XENC}">` +
    `<e:EncryptionMethod Algorithm="${cipher.uri}"/>${keyInfoXml(keyReferenceXml)}${cipherDataXml(bytes)}</e:EncryptedData>`
  );
}

/** The plain text of an EncryptedData. It may be garbage: only a signature says that it is what was sent. */
export function decryptData(data: XmlElement, key: Uint8Array, algorithms: EncryptionAlgorithms): Uint8Array {
  const { uri, keyBytes, blockBytes } = algorithms.cipher;
  if (encryptionMethodOf(data) !== uri) throw unsupportedAlgorithm(algorithms, 'EncryptionMethod', uri);
  const bytes = cipherValueOf(data);
  if (key.length !== keyBytes || bytes.length < 2 * blockBytes || bytes.length % blockBytes !== 0)
    throw undecryptable();
  const plain = decrypt(bytes, key, algorithms.cipher);
  if (plain === undefined) throw undecryptable();
  return plain;
}

/** A key, encrypted for the owner of a certificate. */
export function wrapKey(key: Uint8Array, publicKey: KeyObject, { keyWrap }: EncryptionAlgorithms): Uint8Array {
  const { publicEncrypt, constants } = nodeCrypto();
  const padding = keyWrap === 'oaep' ? constants.RSA_PKCS1_OAEP_PADDING : constants.RSA_PKCS1_PADDING;
  return publicEncrypt({ key: publicKey, padding }, key);
}

/** An EncryptedKey. `how` is the URI of a method other than RSA, or the suite. `listXml` names what the key encrypts. */
export function encryptedKeyXml(
  wrapped: Uint8Array,
  how: EncryptionAlgorithms | string,
  { id, referenceXml, listXml = '' }: { id?: string; referenceXml?: string; listXml?: string } = {},
): string {
  const uri = typeof how === 'string' ? how : KEY_WRAPS[how.keyWrap];
  const digest = uri === KEY_WRAPS.oaep ? `<DigestMethod Algorithm="${HASHES.sha1.digest}" xmlns="${DSIG}"/>` : '';
  return (
    `<e:EncryptedKey${id === undefined ? '' : ` Id="${id}"`} xmlns:e="${XENC}">` +
    `<e:EncryptionMethod Algorithm="${uri}">${digest}</e:EncryptionMethod>` +
    `${keyInfoXml(referenceXml)}${cipherDataXml(wrapped)}${listXml}</e:EncryptedKey>`
  );
}

/**
 * The key in an EncryptedKey. One that cannot be decrypted gives a random key, which fails later as any wrong key does:
 * a sender who could tell the two apart could use this side's private key (Bleichenbacher, Manger).
 */
export function unwrapKey(element: XmlElement, privateKey: KeyObject, algorithms: EncryptionAlgorithms): Uint8Array {
  const { privateDecrypt, randomBytes, constants } = nodeCrypto();
  const uri = KEY_WRAPS[algorithms.keyWrap];
  const digest = onlyChild(onlyChild(element, 'EncryptionMethod', XENC), 'DigestMethod', DSIG)?.attribute('Algorithm');
  if (encryptionMethodOf(element) !== uri || (digest ?? HASHES.sha1.digest) !== HASHES.sha1.digest) {
    throw unsupportedAlgorithm(algorithms, 'the EncryptionMethod of a key', uri);
  }
  const wrapped = cipherValueOf(element);
  const standIn = randomBytes(algorithms.cipher.keyBytes);
  try {
    if (algorithms.keyWrap === 'oaep') return privateDecrypt(privateKey, wrapped);
    // Node refuses to take this padding off, as its way of doing so could be timed.
    return withoutPkcs1Padding(
      privateDecrypt({ key: privateKey, padding: constants.RSA_NO_PADDING }, wrapped),
      standIn,
    );
  } catch {
    return standIn;
  }
}

/** The key of `standIn`'s length at the end of the block, or `standIn`. No branch depends on the block (RFC 5246, 7.4.7.1). */
function withoutPkcs1Padding(block: Uint8Array, standIn: Uint8Array): Uint8Array {
  const start = block.length - standIn.length;
  let wrong = block[0]! | (block[1]! ^ 2) | block[start - 1]!;
  for (let index = 2; index < start - 1; index++) wrong |= ((block[index]! - 1) >> 8) & 1;
  const mask = -wrong >> 31;
  return standIn.map((byte, index) => (byte & mask) | (block[start + index]! & ~mask));
}

/** The algorithm that an EncryptedData or an EncryptedKey names. */
export function encryptionMethodOf(element: XmlElement): string | undefined {
  return onlyChild(element, 'EncryptionMethod', XENC)?.attribute('Algorithm');
}

/** The cipher bytes of an EncryptedData or an EncryptedKey. */
export function cipherValueOf(element: XmlElement): Buffer {
  return base64In(onlyChild(onlyChild(element, 'CipherData', XENC), 'CipherValue', XENC));
}

function undecryptable(): Error {
  return invalidSecurity('An encrypted part cannot be decrypted.');
}
