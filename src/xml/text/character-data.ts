import { decodeUtf8, writeCodePoint } from '../utf8.js';
import { AMPERSAND, APOSTROPHE, CLOSE_BRACKET, GREATER, LESS, LINE_FEED, QUOTE, RETURN, SEMICOLON } from './ascii.js';
import { SPACE, startsWith, TAB, ZERO } from './ascii.js';

/** Where characters stand, which decides what they mean. `literal` is CDATA, a comment or an instruction. */
export type Place = 'content' | 'attribute' | 'literal';

/** Throws the error for a problem at a byte offset. */
export type Fail = (problem: string, at: number) => never;

const ENTITIES = [
  { text: 'lt;', code: LESS },
  { text: 'gt;', code: GREATER },
  { text: 'amp;', code: AMPERSAND },
  { text: 'quot;', code: QUOTE },
  { text: 'apos;', code: APOSTROPHE },
];
const HASH = 0x23;
const LETTER_X = 0x78;
const MAX_CODE = 0x10ffff;
const MAX_REFERENCE_BYTES = 32;
const scratch = new Uint8Array(4096);

/**
 * Checks and decodes characters: resolves references, and normalizes line ends and an attribute's white space. If a
 * character or a reference is forbidden, or the bytes are not UTF-8, the result is that of `repair`. With `onAmpersand`,
 * an "&" that begins no reference stands for itself.
 */
export function decodeCharacters(
  bytes: Uint8Array,
  start: number,
  end: number,
  place: Place,
  fail: Fail,
  repair: (problem: string, at: number) => string = fail,
  onAmpersand?: () => void,
): string {
  // No reference is shorter than the UTF-8 that it stands for.
  const out = end - start <= scratch.length ? scratch : new Uint8Array(end - start);
  let length = 0;
  for (let at = start; at < end; at++) {
    let byte = bytes[at]!;
    if (byte < SPACE) {
      if (byte === RETURN && at + 1 < end && bytes[at + 1] === LINE_FEED) continue;
      if (byte === RETURN) byte = LINE_FEED;
      if (byte !== LINE_FEED && byte !== TAB)
        return repair(`The control character 0x${byte.toString(16)} is not allowed`, at);
      if (place === 'attribute') byte = SPACE;
    } else if (byte === 0xef && bytes[at + 1] === 0xbf && (bytes[at + 2]! | 1) === 0xbf) {
      return repair('The characters U+FFFE and U+FFFF are not allowed', at);
    } else if (byte === AMPERSAND && place !== 'literal') {
      const reference = readCharacter(bytes, at, end, fail);
      if (reference) {
        if (reference.code < 0x80) out[length++] = reference.code;
        else length = writeCodePoint(reference.code, out, length);
        at = reference.end - 1;
        continue;
      }
      // It is not quoted, since it may be part of a password that was sent without escaping.
      if (!onAmpersand)
        return repair('A reference is not defined: XML has &lt; &gt; &amp; &quot; &apos; and numbers', at);
      onAmpersand();
    } else if (byte === LESS && place === 'attribute') {
      fail('An attribute value cannot hold "<"; write "&lt;"', at);
    } else if (byte === GREATER && place === 'content' && at - start >= 2) {
      if (bytes[at - 1] === CLOSE_BRACKET && bytes[at - 2] === CLOSE_BRACKET) fail('Text cannot hold "]]>"', at);
    }
    out[length++] = byte;
  }
  return decodeUtf8(out, 0, length) ?? repair('The text is not valid UTF-8', start);
}

interface Reference {
  readonly code: number;
  readonly end: number;
}

/** Some Java stacks write a character beyond U+FFFF as two references, one for each surrogate. */
function readCharacter(bytes: Uint8Array, at: number, end: number, fail: Fail): Reference | undefined {
  const first = readReference(bytes, at, end);
  if (!first || first.code < 0xd800 || first.code > 0xdfff) return first;
  const second = first.code < 0xdc00 && bytes[first.end] === AMPERSAND && readReference(bytes, first.end, end);
  if (!second || second.code < 0xdc00 || second.code > 0xdfff) fail('A reference names half of a surrogate pair', at);
  return { code: String.fromCharCode(first.code, second.code).codePointAt(0)!, end: second.end };
}

function readReference(bytes: Uint8Array, start: number, end: number): Reference | undefined {
  const limit = Math.min(end, start + MAX_REFERENCE_BYTES);
  let at = start + 1;
  while (at < limit && bytes[at] !== SEMICOLON) at++;
  const code = bytes[start + 1] === HASH ? numberAt(bytes, start + 2, at) : entityAt(bytes, start + 1);
  return at < limit && code <= MAX_CODE ? { code, end: at + 1 } : undefined;
}

/** The character of a named reference, or Infinity. */
function entityAt(bytes: Uint8Array, start: number): number {
  for (const { text, code } of ENTITIES) if (startsWith(bytes, start, text)) return code;
  return Infinity;
}

/** The number of a reference, which is decimal or `x` and hexadecimal, or else Infinity. */
function numberAt(bytes: Uint8Array, start: number, end: number): number {
  const radix = bytes[start] === LETTER_X ? 16 : 10;
  if (radix === 16) start++;
  let code = start < end ? 0 : Infinity;
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    const digit = byte <= ZERO + 9 ? byte - ZERO : byte >= 0x41 ? (byte | 0x20) - 0x61 + 10 : -1;
    if (digit < 0 || digit >= radix) return Infinity;
    code = code * radix + digit;
  }
  return code;
}
