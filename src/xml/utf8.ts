/** Up to this length, calling the native encoder or decoder costs more than a loop. */
const SHORT = 48;

let encoder: InstanceType<typeof TextEncoder> | undefined;
let decoder: InstanceType<typeof TextDecoder> | undefined;
const codesByLength: number[][] = [];

// V8 has many layouts of string. Where users' strings come by, `text.length` and `text.charCodeAt` meet too many of them
// and turn into slow look-ups. These two do not depend on the layout.
const { charCodeAt } = String.prototype;

/** `text.length`, for a user's string on a hot path. */
export function lengthOf(text: string): number {
  return `${text}`.length;
}

/** `text.charCodeAt(index)`, for a user's string on a hot path. */
export function codeAt(text: string, index: number): number {
  return charCodeAt.call(text, index);
}

/** The engine's own copy of a string. Two such copies compare by address, equal or not. */
export function internalize(text: string): string {
  const holder = Object.create(null) as Record<string, number>;
  holder[text] = 0;
  return Object.keys(holder)[0]!;
}

/** A lone surrogate becomes U+FFFD. */
export function encodeUtf8(text: string): Uint8Array {
  return (encoder ??= new TextEncoder()).encode(text);
}

/** The number of bytes that `text` takes. */
export function utf8Length(text: string): number {
  return typeof Buffer === 'function' ? Buffer.byteLength(text) : encodeUtf8(text).length;
}

/** Encodes into `bytes`, which must have room. Returns where the text ends. */
export function writeUtf8(text: string, bytes: Uint8Array, start: number): number {
  const length = lengthOf(text);
  if (length > SHORT) return start + (encoder ??= new TextEncoder()).encodeInto(text, bytes.subarray(start)).written;
  let at = start;
  for (let index = 0; index < length; index++) {
    let code = codeAt(text, index);
    if (code < 0x80) {
      bytes[at++] = code;
      continue;
    }
    if (code >= 0xd800 && code < 0xe000) code = text.codePointAt(index)! > 0xffff ? text.codePointAt(index++)! : 0xfffd;
    at = writeCodePoint(code, bytes, at);
  }
  return at;
}

/** Encodes one character beyond ASCII. Returns where it ends. */
export function writeCodePoint(code: number, bytes: Uint8Array, at: number): number {
  if (code < 0x800) {
    bytes[at++] = 0xc0 | (code >> 6);
  } else {
    if (code >= 0x10000) bytes[at++] = 0xf0 | (code >> 18);
    bytes[at++] = code < 0x10000 ? 0xe0 | (code >> 12) : 0x80 | ((code >> 12) & 0x3f);
    bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
  }
  bytes[at] = 0x80 | (code & 0x3f);
  return at + 1;
}

/** The text, or undefined if the bytes are not UTF-8. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start;
  if (length <= SHORT) {
    const codes = codesOfLength(length);
    let bits = 0;
    for (let index = 0; index < length; index++) bits |= codes[index] = bytes[start + index]!;
    return bits < 0x80 ? String.fromCharCode.apply(null, codes) : decodeShort(bytes, start, end);
  }
  try {
    return (decoder ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })).decode(bytes.subarray(start, end));
  } catch {
    return undefined;
  }
}

/** The text of UTF-16LE bytes, if there are few of them. */
export function decodeShortUtf16(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = (end - start) / 2;
  if (length > SHORT || !Number.isInteger(length)) return undefined;
  const codes = codesOfLength(length);
  for (let index = 0; index < length; index++)
    codes[index] = bytes[start + 2 * index]! | (bytes[start + 2 * index + 1]! << 8);
  return String.fromCharCode.apply(null, codes);
}

function codesOfLength(length: number): number[] {
  return (codesByLength[length] ??= Array.from({ length }, () => 0));
}

function decodeShort(bytes: Uint8Array, start: number, end: number): string | undefined {
  const codes: number[] = [];
  for (let at = start; at < end;) {
    let code = bytes[at++]!;
    if (code >= 0x80) {
      const more = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : 1;
      if (code < 0xc2 || code > 0xf4 || at + more > end) return undefined;
      code &= 0x3f >> more;
      for (const last = at + more; at < last; at++) {
        if ((bytes[at]! & 0xc0) !== 0x80) return undefined;
        code = (code << 6) | (bytes[at]! & 0x3f);
      }
      const isOverlong = code < (more === 3 ? 0x10000 : more === 2 ? 0x800 : 0x80);
      if (isOverlong || code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return undefined;
    }
    if (code > 0xffff) codes.push(0xd7c0 + (code >> 10), 0xdc00 | (code & 0x3ff));
    else codes.push(code);
  }
  return String.fromCharCode.apply(null, codes);
}
