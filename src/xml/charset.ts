import { ServiceModelError } from '../errors.js';
import { stringOfCodes } from './base64.js';
import { quote } from './characters.js';
import { lenientAdvice, type Reading } from './reading.js';
import { encodeUtf8 } from './utf8.js';

/** What windows-1252 has at 0x80 to 0x9F. Node 20's TextDecoder takes these for ISO-8859-1's control characters. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** As in browsers, ISO-8859-1 is read as its superset, which is what servers that name it really send. */
const WESTERN = /^(windows-?1252|x-cp1252|cp-?1252|iso[-_]?8859[-_]1|latin-?1|l1)$/;
/** ASCII is read as its superset too. */
const UTF_8 = /^(utf-?8|(us-)?ascii)$/;
const UTF_16 = /^(utf-?16([lb]e)?|unicode(fffe)?|ucs-2)$/;
const DECLARED = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/;

/**
 * The charset of an XML document. Its first bytes outrank the charset that came with it, which outranks its XML
 * declaration.
 */
export function detectCharset(bytes: Uint8Array, declared?: string): string {
  const first = bytes[0];
  const second = bytes[1];
  if (first === 0xef && second === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== undefined)) return 'utf-16be';
  if (declared === 'utf-8') return declared;
  const label = (declared || DECLARED.exec(stringOfCodes(bytes.subarray(0, 256)))?.[1] || 'utf-8').trim().toLowerCase();
  // The bytes are not UTF-16, whatever they say: .NET's StringWriter leaves that label on UTF-8 files.
  if (UTF_8.test(label) || UTF_16.test(label)) return 'utf-8';
  return WESTERN.test(label) ? 'windows-1252' : label;
}

/** A function that decodes the successive pieces of a text. It throws INVALID_XML rather than replace bad bytes. */
export function createDecoder(charset: string, advice = ''): (bytes: Uint8Array, isLast: boolean) => string {
  if (charset === 'windows-1252') return decodeWindows1252;
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(charset, { fatal: true });
  } catch (cause) {
    throw new ServiceModelError(
      'NOT_SUPPORTED',
      `The charset ${quote(charset)} is not supported.${advice || ' Use UTF-8.'}`,
      {
        cause,
      },
    );
  }
  return (bytes, isLast) => {
    try {
      return decoder.decode(bytes, { stream: !isLast });
    } catch (cause) {
      throw new ServiceModelError('INVALID_XML', `The text is not valid ${charset}.${advice}`, { cause });
    }
  };
}

/**
 * An XML document as UTF-8 with no byte order mark. `declared` is the charset of its Content-Type, if any. Bytes that
 * are UTF-8 already are not copied; the reader checks them.
 */
export function toUtf8(bytes: Uint8Array, declared?: string, reading?: Reading): Uint8Array {
  const named = detectCharset(bytes, declared);
  const charset = reading?.repairs?.charset(reading, bytes, named) ?? named;
  if (charset !== 'utf-8') return encodeUtf8(createDecoder(charset, lenientAdvice(reading))(bytes, true));
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}

function decodeWindows1252(bytes: Uint8Array): string {
  const codes = new Uint16Array(bytes);
  for (let index = 0; index < codes.length; index++) {
    const code = codes[index]!;
    if (code >= 0x80 && code < 0xa0) codes[index] = WINDOWS_1252.charCodeAt(code - 0x80);
  }
  return stringOfCodes(codes);
}
