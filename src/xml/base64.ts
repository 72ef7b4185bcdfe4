/** Standard base64, padded. */
export function encodeBase64(bytes: Uint8Array): string {
  if (typeof Buffer === 'function') return asBuffer(bytes).toString('base64');
  return btoa(stringOfCodes(bytes));
}

/** Undefined unless `text` is padded base64. White space may stand anywhere. */
export function decodeBase64(text: string): Uint8Array | undefined {
  return decodeUnbrokenBase64(text) ?? decodeUnbrokenBase64(text.replace(/[ \t\r\n]+/g, ''));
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
  if (text.includes('-') || text.includes('_') || Buffer.byteLength(text) !== text.length) return undefined;
  const bytes = new Uint8Array((text.length / 4) * 3 - padding);
  return asBuffer(bytes).write(text, 'base64') === bytes.length ? bytes : undefined;
}

/** The string whose UTF-16 code units these are. */
export function stringOfCodes(codes: Uint8Array | Uint16Array): string {
  if (codes instanceof Uint8Array && typeof Buffer === 'function') return asBuffer(codes).toString('latin1');
  const parts: string[] = [];
  for (let at = 0; at < codes.length; at += 8192) {
    parts.push(Reflect.apply(String.fromCharCode, null, codes.subarray(at, at + 8192)) as string);
  }
  return parts.join('');
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
