// The one-way functions of NTLMv2: MS-NLMP 3.3.2.
import jsMd4 from 'js-md4';

// The named export that its types declare is missing from its CommonJS build.
const md4 = jsMd4 as unknown as typeof jsMd4.md4;

const { createHash, createHmac, timingSafeEqual } = process.getBuiltinModule('node:crypto');

/** MD5 of the parts, one after another. */
export function md5(...parts: (Uint8Array | string)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash('md5')).digest();
}

/** HMAC-MD5 of the parts, one after another. */
export function hmacMd5(key: Uint8Array, ...parts: Uint8Array[]): Buffer {
  return parts.reduce((hmac, part) => hmac.update(part), createHmac('md5', key)).digest();
}

/** Compares two proofs in constant time. Their length is no secret. */
export function sameProof(first: Uint8Array, second: Uint8Array): boolean {
  return first.length === second.length && timingSafeEqual(first, second);
}

/** NTLM's text encoding. */
export function utf16(text: string): Buffer {
  return Buffer.from(text, 'utf16le');
}

/** What Windows stores in place of a password. */
export function ntHashOf(password: string): Uint8Array {
  return new Uint8Array(md4.arrayBuffer(utf16(password)));
}

/** NTOWFv2: the key with which an account answers challenges. */
export function responseKeyOf(ntHash: Uint8Array, userName: string, domain: string): Buffer {
  // Windows maps one UTF-16 unit to one, so ß stays ß.
  const upper = userName.replace(/[^]/g, (unit) => (unit.toUpperCase().length === 1 ? unit.toUpperCase() : unit));
  return hmacMd5(ntHash, utf16(upper + domain));
}

/** The proof that opens an NTLMv2 response, and the key that follows from it. */
export function proveResponse(
  responseKey: Uint8Array,
  serverChallenge: Uint8Array,
  blob: Uint8Array,
): { proof: Buffer; sessionBaseKey: Buffer } {
  const proof = hmacMd5(responseKey, serverChallenge, blob);
  return { proof, sessionBaseKey: hmacMd5(responseKey, proof) };
}

/** The MD5 of a GSS-API channel binding structure that has application data and no addresses. */
export function channelBindingHash(applicationData: Uint8Array): Buffer {
  const head = Buffer.alloc(20);
  head.writeUInt32LE(applicationData.length, 16);
  return md5(head, applicationData);
}
