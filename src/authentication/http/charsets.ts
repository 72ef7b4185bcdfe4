// HTTP never settled how a name or a password outside ASCII is sent. Most now use UTF-8. .NET Framework and IIS use one
// byte for each character: Latin-1, or on a western Windows its superset, code page 1252.

/** What code page 1252 has from 0x80 on, where Latin-1 has control characters. Node's TextDecoder confuses the two. */
const WINDOWS_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const FIRST_EXTRA = 0x80;

/** The bytes that a peer may have for a text: UTF-8 first, then one for each character if those differ and exist. */
export function encodingsOf(text: string): Buffer[] {
  const utf8 = Buffer.from(text);
  const codes = Array.from(text, (character) => {
    const extra = WINDOWS_EXTRAS.indexOf(character);
    return extra < 0 ? character.codePointAt(0)! : FIRST_EXTRA + extra;
  });
  return utf8.length === codes.length || codes.some((code) => code > 0xff) ? [utf8] : [utf8, Buffer.from(codes)];
}

/** Reads a name or a password in either encoding. */
export function decodeCredential(bytes: Buffer): string {
  if (process.getBuiltinModule('node:buffer').isUtf8(bytes)) return bytes.toString();
  return Array.from(bytes, (byte) => WINDOWS_EXTRAS[byte - FIRST_EXTRA] ?? String.fromCharCode(byte)).join('');
}
