// The bytes of XML's syntax.
/** `\t` */
export const TAB = 0x09;
/** `\n` */
export const LINE_FEED = 0x0a;
/** `\r` */
export const RETURN = 0x0d;
/** `' '` */
export const SPACE = 0x20;
/** `!` */
export const BANG = 0x21;
/** `"` */
export const QUOTE = 0x22;
/** `&` */
export const AMPERSAND = 0x26;
/** `'` */
export const APOSTROPHE = 0x27;
/** `-` */
export const MINUS = 0x2d;
/** `.` */
export const POINT = 0x2e;
/** `/` */
export const SLASH = 0x2f;
/** `0` */
export const ZERO = 0x30;
/** `:` */
export const COLON = 0x3a;
/** `;` */
export const SEMICOLON = 0x3b;
/** `<` */
export const LESS = 0x3c;
/** `=` */
export const EQUALS = 0x3d;
/** `>` */
export const GREATER = 0x3e;
/** `?` */
export const QUESTION = 0x3f;
/** `]` */
export const CLOSE_BRACKET = 0x5d;

function byteSet(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}

/** Bytes of ASCII that may begin a name. */
export const NAME_START = /* @__PURE__ */ byteSet(/[A-Za-z_]/);
/** Bytes of ASCII that may continue a name. */
export const NAME_PART = /* @__PURE__ */ byteSet(/[\w.-]/);
/** Bytes that stand for themselves in content. `>` is left out so that `]]>` is noticed. */
export const PLAIN_TEXT = /* @__PURE__ */ byteSet(/(?![<>&])[\t\n -~]/);
/** Bytes that stand for themselves in an attribute value. */
export const PLAIN_VALUE = /* @__PURE__ */ byteSet(/(?![<&"'])[ -~]/);

/** Where the run of bytes from `set` that begins at `start` ends. */
export function endOfRun(set: Uint8Array, bytes: Uint8Array, start: number): number {
  const length = bytes.length;
  while (start < length && set[bytes[start]!] === 1) start++;
  return start;
}

/** Whether the ASCII `text` stands at `start`. */
export function startsWith(bytes: Uint8Array, start: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) if (bytes[start + index] !== text.charCodeAt(index)) return false;
  return true;
}

/** Where the ASCII `text` next stands, or -1. */
export function indexOfText(bytes: Uint8Array, start: number, text: string): number {
  for (let at = start; at < bytes.length; at++) if (startsWith(bytes, at, text)) return at;
  return -1;
}
