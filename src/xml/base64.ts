import { isWhitespace } from './characters.js';
import { encodeUtf8, writeUtf8 } from './utf8.js';

/** Long base64 passes through strings of this length, which die young. A multiple of four, so that they join. */
const PIECE_CHARACTERS = 64 * 1024;
const PIECE_BYTES = (PIECE_CHARACTERS / 4) * 3;
const EQUALS = 0x3d;
const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** Standard base64, padded. */
export function encodeBase64(bytes: Uint8Array): string {
  if (typeof Buffer === 'function') return asBuffer(bytes).toString('base64');
  return btoa(stringOfCodes(bytes));
}

/** Undefined unless `text` is padded base64. White space may stand anywhere. */
export function decodeBase64(text: string): Uint8Array | undefined {
  return decodeUnbrokenBase64(text) ?? decodeUnbrokenBase64(withoutWhitespace(text));
}

/** For text that should be ASCII. A loop, since `replace` takes seconds over millions of spaces. */
export function withoutWhitespace(text: string): string {
  const bytes = encodeUtf8(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) if (!isWhitespace(bytes[at]!)) bytes[length++] = bytes[at]!;
  return stringOfCodes(bytes.subarray(0, length));
}

/** Undefined unless `text` is padded base64 with no white space. */
export function decodeUnbrokenBase64(text: string): Uint8Array | undefined {
  if (text.length % 4 !== 0) return undefined;
  const padding = text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0;
  if (typeof Buffer !== 'function') {
    if (/[^A-Za-z0-9+/]/.test(text.slice(0, text.length - padding))) return undefined;
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  }
  // Node skips what is not base64, which leaves the result short. Only the URL alphabet and wide characters slip by.
  if (hasUrlAlphabet(text) || Buffer.byteLength(text) !== text.length) return undefined;
  const bytes = new Uint8Array((text.length / 4) * 3 - padding);
  return asBuffer(bytes).write(text, 'base64') === bytes.length ? bytes : undefined;
}

/** Writes `value` as base64 into `bytes`, which must have room, and gives where it ends. */
export function putBase64(bytes: Uint8Array, at: number, value: Uint8Array): number {
  for (let from = 0; from < value.length; from += PIECE_BYTES) {
    const text = encodeBase64(value.subarray(from, from + PIECE_BYTES));
    at = typeof Buffer === 'function' ? at + asBuffer(bytes).write(text, at, 'latin1') : writeUtf8(text, bytes, at);
  }
  return at;
}

/** `decodeUnbrokenBase64` for a run of bytes, with no string of the whole. Also undefined outside Node. */
export function base64At(bytes: Uint8Array, start: number, end: number): Uint8Array | undefined {
  if (typeof Buffer !== 'function' || start === end || (end - start) % 4 !== 0) return undefined;
  const padding = bytes[end - 1] !== EQUALS ? 0 : bytes[end - 2] === EQUALS ? 2 : 1;
  const value = new Uint8Array(((end - start) / 4) * 3 - padding);
  const [source, target] = [asBuffer(bytes), asBuffer(value)];
  for (let at = start, written = 0; at < end; at += PIECE_CHARACTERS) {
    const text = source.toString('latin1', at, Math.min(at + PIECE_CHARACTERS, end));
    const expected = Math.min(PIECE_BYTES, value.length - written);
    if (hasUrlAlphabet(text) || target.write(text, written, 'base64') !== expected) return undefined;
    written += expected;
  }
  return value;
}

function hasUrlAlphabet(text: string): boolean {
  return text.includes('-') || text.includes('_');
}

/** The string whose UTF-16 code units these are. */
export function stringOfCodes(codes: Uint8Array | Uint16Array): string {
  if (typeof Buffer === 'function') {
    if (codes instanceof Uint8Array) return asBuffer(codes).toString('latin1');
    if (codes.length > 1024 && IS_LITTLE_ENDIAN) return asBuffer(codes).toString('utf16le');
  }
  const parts: string[] = [];
  for (let at = 0; at < codes.length; at += 8192) {
    parts.push(Reflect.apply(String.fromCharCode, null, codes.subarray(at, at + 8192)) as string);
  }
  return parts.join('');
}

function asBuffer(bytes: Uint8Array | Uint16Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
