/** Up to this length, calling the native encoder or decoder costs more than a loop. */
const SHORT = 48;

let encoder: InstanceType<typeof TextEncoder> | undefined;
let decoder: InstanceType<typeof TextDecoder> | undefined;
const codesByLength: number[][] = [];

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
  const length = text.length;
  if (length > SHORT) return start + (encoder ??= new TextEncoder()).encodeInto(text, bytes.subarray(start)).written;
  let at = start;
  for (let index = 0; index < length; index++) {
    let code = text.charCodeAt(index);
    if (code < 0x80) {
      bytes[at++] = code;
      continue;
    }
    if (code >= 0xd800 && code < 0xe000) code = text.codePointAt(index)! > 0xffff ? text.codePointAt(index++)! : 0xfffd;
    let shift = code < 0x800 ? 6 : code < 0x10000 ? 12 : 18;
    bytes[at++] = (0xff80 >> (shift / 6)) | (code >> shift);
    while (shift > 0) bytes[at++] = 0x80 | ((code >> (shift -= 6)) & 0x3f);
  }
  return at;
}

/** The text, or undefined if the bytes are not UTF-8. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start;
  if (length <= SHORT) {
    const codes = (codesByLength[length] ??= Array.from({ length }, () => 0));
    let bits = 0;
    for (let index = 0; index < length; index++) bits |= codes[index] = bytes[start + index]!;
    if (bits < 0x80) return String.fromCharCode.apply(null, codes);
  }
  try {
    return (decoder ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })).decode(bytes.subarray(start, end));
  } catch {
    return undefined;
  }
}
