import { createDecoder, decodeUtf8, detectCharset, encodeUtf8, NO_BYTES, quote, report } from '../../xml/index.js';
import type { Reading, ReportingReader } from '../../xml/index.js';
import { decodeCharacters, type Fail, type Place } from '../../xml/text/character-data.js';

const WESTERN = 'windows-1252';
const WHITE_SPACE = [0x09, 0x0a, 0x0d];
/** A decoder takes this many bytes at a time when it is only asked whether they are valid. */
const PIECE_BYTES = 65_536;

function isValid(bytes: Uint8Array, charset: string): boolean {
  try {
    const decode = createDecoder(charset);
    for (let at = 0; at < bytes.length; at += PIECE_BYTES)
      decode(bytes.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= bytes.length);
    return true;
  } catch {
    return false;
  }
}

function isAscii(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at]! >= 0x80) return false;
  return true;
}

function realCharset(bytes: Uint8Array, named: string): string {
  // UTF-16 is known by its first bytes, and not by a label.
  if (named.startsWith('utf-16')) return named;
  if (isAscii(bytes)) return isValid(NO_BYTES, named) ? named : 'utf-8';
  // Text in another charset is hardly ever valid UTF-8 by chance.
  if (isValid(bytes, 'utf-8')) return 'utf-8';
  const found = [named, detectCharset(bytes)].find((charset) => isValid(bytes, charset));
  // As UTF-8, each text that is not valid is repaired by itself, so a page of mixed charsets loses nothing.
  return found ?? 'utf-8';
}

/** The charset that a document's bytes are in: the one that was `named`, UTF-8, or that of its XML declaration. */
export function repairCharset(reading: Reading, bytes: Uint8Array, named: string): string {
  const charset = realCharset(bytes, named);
  if (charset !== named) {
    reading.report('label', `its charset is said to be ${quote(named)}, and it was read as ${quote(charset)}.`);
  }
  return charset;
}

function withoutForbidden(bytes: Uint8Array): Uint8Array {
  const kept = new Uint8Array(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at]!;
    const isNonCharacter = byte === 0xef && bytes[at + 1] === 0xbf && (bytes[at + 2]! | 1) === 0xbf;
    if (isNonCharacter) at += 2;
    else if (byte >= 0x20 || WHITE_SPACE.includes(byte)) kept[length++] = byte;
  }
  return kept.subarray(0, length);
}

/** Decodes a text or an attribute's value that is not UTF-8, or that has characters or references which XML forbids. */
export function repairCharacters(reader: ReportingReader, given: Uint8Array, place: Place, fail: Fail): string {
  const isUtf8 = decodeUtf8(given, 0, given.length) !== undefined;
  const utf8 = isUtf8 ? given : encodeUtf8(createDecoder(WESTERN)(given, true));
  const bytes = withoutForbidden(utf8);
  let hasAmpersand = false;
  const text = decodeCharacters(bytes, 0, bytes.length, place, fail, fail, () => (hasAmpersand = true));
  if (hasAmpersand) report(reader, 'ampersand', 'it has an "&" that begins no reference, which was kept as it came.');
  if (!isUtf8) report(reader, 'charset', `its charset is not UTF-8, and it was read as ${WESTERN}.`);
  if (bytes.length < utf8.length) report(reader, 'control', 'it has a control character, which was dropped.');
  return text;
}
