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
  if (length <= SHORT) {
    let index = 0;
    for (let code; index < length && (code = text.charCodeAt(index)) < 0x80; index++) bytes[start + index] = code;
    if (index === length) return start + length;
  }
  return start + (encoder ??= new TextEncoder()).encodeInto(text, bytes.subarray(start)).written;
}

/** The text, or undefined if the bytes are not UTF-8. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start;
  if (length <= SHORT) {
    // Calling the native decoder costs more than this loop.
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
