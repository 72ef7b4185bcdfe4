// The three messages of NTLM and the lists inside them: MS-NLMP 2.2.
import type { ProtectionLevel } from '../../../channel/security-settings.js';
import { securityFailed } from '../../errors.js';
import { utf16 } from './keys.js';

/** The negotiate flags in use. */
export const Flag = {
  unicode: 0x1,
  requestTarget: 0x4,
  sign: 0x10,
  seal: 0x20,
  ntlm: 0x200,
  alwaysSign: 0x8000,
  targetIsServer: 0x2_0000,
  extendedSessionSecurity: 0x8_0000,
  identify: 0x10_0000,
  targetInfo: 0x80_0000,
  version: 0x200_0000,
  key128: 0x2000_0000,
  keyExchange: 0x4000_0000,
  key56: 0x8000_0000,
} as const;

/** The ids of the attributes in use (AV pairs). */
export const Attribute = {
  computerName: 1,
  domainName: 2,
  dnsComputerName: 3,
  flags: 6,
  timestamp: 7,
  targetName: 9,
  channelBinding: 10,
} as const;

/** The bit of `Attribute.flags` by which a client says that it sent a MIC. */
export const HAS_MIC = 0x2;

/** Where the MIC stands in an authenticate message. */
export const MIC_OFFSET = 72;

/** Attributes by id, in their order on the wire. */
export type Attributes = Map<number, Buffer>;

/** The host's message. */
export interface Challenge {
  readonly flags: number;
  readonly serverChallenge: Uint8Array;
  readonly attributes: Attributes;
}

/** The client's last message. */
export interface Authenticate {
  readonly flags: number;
  readonly userName: string;
  readonly domain: string;
  readonly ntResponse: Buffer;
  readonly encryptedSessionKey: Uint8Array;
}

const SIGNATURE = Buffer.from('NTLMSSP\0');
/** Windows 10, NTLM revision 15. Peers only log it. */
const VERSION = Uint8Array.of(10, 0, 0, 0, 0, 0, 0, 15);
const BLOB_HEAD_BYTES = 28;

/** Whether a token is a bare NTLM message. */
export function isNtlmMessage(token: Uint8Array): boolean {
  return SIGNATURE.equals(token.subarray(0, SIGNATURE.length));
}

/** The protection that these flags agree on. The 40 and 56 bit keys and the signatures of NTLMv1 are refused. */
export function protectionLevelOf(flags: number): ProtectionLevel {
  if (!(flags & (Flag.sign | Flag.seal))) return 'none';
  if (!(flags & Flag.extendedSessionSecurity && flags & Flag.key128)) {
    throw securityFailed(
      'The peer does not offer NTLMv2 session security with 128-bit keys. Weaker kinds are refused.',
    );
  }
  return flags & Flag.seal ? 'encryptAndSign' : 'sign';
}

/** Now, in the tenths of a microsecond since 1601 that Windows counts. */
export function fileTimeNow(): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE((BigInt(Date.now()) + 11_644_473_600_000n) * 10_000n);
  return bytes;
}

/** Writes the client's first message. */
export function writeNegotiate(flags: number): Buffer {
  return writeMessage(1, { flags, flagsAt: 12, versionAt: 32, headBytes: 40 }, []);
}

/** The flags of the client's first message. */
export function readNegotiate(token: Uint8Array): number {
  return open(token, 1, 16).readUInt32LE(12);
}

/** Writes the host's message. */
export function writeChallenge({ flags, serverChallenge, attributes }: Challenge): Buffer {
  const message = writeMessage(2, { flags, flagsAt: 20, versionAt: 48, headBytes: 56 }, [
    [12, attributes.get(Attribute.computerName) ?? new Uint8Array()],
    [40, writeAttributes(attributes)],
  ]);
  message.set(serverChallenge, 24);
  return message;
}

/** Reads the host's message. */
export function readChallenge(token: Uint8Array): Challenge {
  const message = open(token, 2, 48);
  const flags = message.readUInt32LE(20);
  const attributes = flags & Flag.targetInfo ? readAttributes(readField(message, 40)) : new Map<number, Buffer>();
  return { flags, serverChallenge: message.subarray(24, 32), attributes };
}

/** Writes the client's last message, with zeros for its MIC. */
export function writeAuthenticate({ flags, userName, domain, ntResponse, encryptedSessionKey }: Authenticate): Buffer {
  return writeMessage(3, { flags, flagsAt: 60, versionAt: 64, headBytes: MIC_OFFSET + 16 }, [
    [12, new Uint8Array(24)],
    [20, ntResponse],
    [28, utf16(domain)],
    [36, utf16(userName)],
    [44, new Uint8Array()],
    [52, encryptedSessionKey],
  ]);
}

/** Reads the client's last message. */
export function readAuthenticate(token: Uint8Array): Authenticate {
  const message = open(token, 3, 64);
  const flags = message.readUInt32LE(60);
  const encoding = flags & Flag.unicode ? 'utf16le' : 'latin1';
  return {
    flags,
    ntResponse: readField(message, 20),
    domain: readField(message, 28).toString(encoding),
    userName: readField(message, 36).toString(encoding),
    encryptedSessionKey: readField(message, 52),
  };
}

/** Writes the part of an NTLMv2 response that its proof covers. */
export function writeBlob(time: Uint8Array, clientChallenge: Uint8Array, attributes: Attributes): Buffer {
  const zeros = new Uint8Array(4);
  const version = Uint8Array.of(1, 1, 0, 0);
  return Buffer.concat([version, zeros, time, clientChallenge, zeros, writeAttributes(attributes), zeros]);
}

/** The attributes in that part. */
export function readBlob(blob: Buffer): Attributes {
  if (blob.length < BLOB_HEAD_BYTES || blob[0] !== 1) throw malformed('its response is not an NTLMv2 response');
  return readAttributes(blob.subarray(BLOB_HEAD_BYTES));
}

function writeAttributes(attributes: Attributes): Buffer {
  const parts = [...attributes, [0, Buffer.alloc(0)] as const].flatMap(([id, value]) => {
    const head = Buffer.alloc(4);
    head.writeUInt16LE(id);
    head.writeUInt16LE(fitted(value), 2);
    return [head, value];
  });
  return Buffer.concat(parts);
}

const FIXED_SIZES = new Map<number, number>([
  [Attribute.flags, 4],
  [Attribute.timestamp, 8],
  [Attribute.channelBinding, 16],
]);

function readAttributes(bytes: Buffer): Attributes {
  const attributes: Attributes = new Map();
  for (let at = 0; at + 4 <= bytes.length;) {
    const id = bytes.readUInt16LE(at);
    if (id === 0) return attributes;
    const length = bytes.readUInt16LE(at + 2);
    if (length !== (FIXED_SIZES.get(id) ?? length)) throw malformed(`attribute ${id} has the wrong size`);
    const value = bytes.subarray(at + 4, (at += 4 + length));
    const earlier = attributes.get(id);
    // A relay could put a pair of its own into the challenge, to stand before the one that the client adds.
    if (earlier !== undefined && id !== Attribute.flags) throw malformed(`attribute ${id} is there twice`);
    // .NET's managed client adds its flags after the host's.
    attributes.set(id, earlier ? Buffer.from(earlier.map((byte, index) => byte | (value[index] ?? 0))) : value);
  }
  if (bytes.length > 0) throw malformed('its attributes have no end');
  return attributes;
}

interface Layout {
  readonly flags: number;
  readonly flagsAt: number;
  readonly versionAt: number;
  readonly headBytes: number;
}

function writeMessage(type: number, layout: Layout, fields: readonly (readonly [number, Uint8Array])[]): Buffer {
  const head = Buffer.alloc(layout.headBytes);
  head.set(SIGNATURE);
  head.writeUInt32LE(type, 8);
  head.writeUInt32LE(layout.flags >>> 0, layout.flagsAt);
  if (layout.flags & Flag.version) head.set(VERSION, layout.versionAt);
  let offset = head.length;
  for (const [at, value] of fields) {
    head.writeUInt16LE(fitted(value), at);
    head.writeUInt16LE(value.length, at + 2);
    head.writeUInt32LE(offset, at + 4);
    offset += value.length;
  }
  return Buffer.concat([head, ...fields.map(([, value]) => value)]);
}

function fitted(value: Uint8Array): number {
  if (value.length > 0xffff) throw securityFailed('A name or a challenge is too long for an NTLM message.');
  return value.length;
}

function open(token: Uint8Array, type: number, leastBytes: number): Buffer {
  if (!isNtlmMessage(token)) throw malformed('it does not start with NTLMSSP');
  if (token.length < leastBytes) throw malformed('it is too short');
  const message = Buffer.from(token.buffer, token.byteOffset, token.length);
  if (message.readUInt32LE(8) !== type)
    throw malformed(`type ${message.readUInt32LE(8)} came in place of type ${type}`);
  return message;
}

function readField(message: Buffer, at: number): Buffer {
  const length = message.readUInt16LE(at);
  const offset = message.readUInt32LE(at + 4);
  if (length > 0 && offset + length > message.length) throw malformed('a field runs past its end');
  return message.subarray(offset, offset + length);
}

function malformed(why: string): Error {
  return securityFailed(`The peer's NTLM message is malformed: ${why}.`);
}
