/** Standard base64, padded. */
export function encodeBase64(bytes: Uint8Array): string {
  if (typeof Buffer === 'function') return asBuffer(bytes).toString('base64');
  return btoa(stringOfCodes(bytes));
}

/** Undefined unless `text` is padded base64. White space may stand anywhere. */
export function decodeBase64(text: string): Uint8Array | undefined {
  if (!isBase64(text)) {
    text = text.replace(/[ \t\r\n]+/g, '');
    if (!isBase64(text)) return undefined;
  }
  if (typeof Buffer !== 'function') return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const bytes = new Uint8Array((text.length / 4) * 3 - paddingOf(text));
  Buffer.from(bytes.buffer).write(text, 'base64');
  return bytes;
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

function paddingOf(text: string): number {
  return text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0;
}

function isBase64(text: string): boolean {
  const other = text.search(/[^A-Za-z0-9+/]/);
  return text.length % 4 === 0 && (other < 0 || other === text.length - paddingOf(text));
}
