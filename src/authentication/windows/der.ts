// As much of ASN.1 DER as SPNEGO tokens and a certificate's algorithm need: one-byte tags and definite lengths.
import { securityFailed } from '../errors.js';

/** The universal tags in use. */
export const Tag = { octetString: 0x04, oid: 0x06, enumerated: 0x0a, sequence: 0x30 } as const;

/** One tag with its contents. */
export interface DerElement {
  readonly tag: number;
  readonly content: Uint8Array;
  /** Tag, length and contents, as they came. */
  readonly bytes: Uint8Array;
}

/** Writes one element. */
export function writeDer(tag: number, ...parts: Uint8Array[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const digits: number[] = [];
  for (let rest = length; rest > 0; rest >>>= 8) digits.unshift(rest & 0xff);
  const head = length < 0x80 ? [tag, length] : [tag, 0x80 | digits.length, ...digits];
  return Buffer.concat([Uint8Array.from(head), ...parts]);
}

/** Reads the element at the start of the bytes, which must have this tag if one is given. */
export function readDer(bytes: Uint8Array, expectedTag?: number): DerElement {
  const [tag, first] = bytes;
  if (tag === undefined || first === undefined) throw malformed('it ends too early');
  if (expectedTag !== undefined && tag !== expectedTag)
    throw malformed(`tag ${tag} stands where ${expectedTag} belongs`);
  const digits = first < 0x80 ? 0 : first & 0x7f;
  if (first === 0x80 || digits > 4) throw malformed('a length is not in DER form');
  const start = 2 + digits;
  const length = digits === 0 ? first : bytes.subarray(2, start).reduce((sum, digit) => sum * 256 + digit, 0);
  if (start + length > bytes.length) throw malformed('a length runs past its end');
  return { tag, content: bytes.subarray(start, start + length), bytes: bytes.subarray(0, start + length) };
}

/** Reads the members of the SEQUENCE at the start of the bytes. */
export function readDerSequence(bytes: Uint8Array): DerElement[] {
  const members: DerElement[] = [];
  for (let rest = readDer(bytes, Tag.sequence).content; rest.length > 0;) {
    const member = readDer(rest);
    members.push(member);
    rest = rest.subarray(member.bytes.length);
  }
  return members;
}

/** The contents of an OBJECT IDENTIFIER in hex, which is how they are compared here. */
export function readOid(bytes: Uint8Array): string {
  return Buffer.from(readDer(bytes, Tag.oid).content).toString('hex');
}

function malformed(why: string): Error {
  return securityFailed(`The peer's security token is malformed: ${why}.`);
}
