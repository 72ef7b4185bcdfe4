// How a MIME part's bytes are written: RFC 2045's Content-Transfer-Encoding.
import { ServiceModelError } from '../../errors.js';
import { decodeBase64, quote, stringOfCodes } from '../../xml/index.js';
import type { MimeHeaders } from './multipart-parser.js';

const [TAB, LINE_FEED, RETURN, SPACE, EQUALS] = [0x09, 0x0a, 0x0d, 0x20, 0x3d];

/** A part's transfer encoding, in lower case. */
export function transferEncodingOf(headers: MimeHeaders): string {
  return headers.get('content-transfer-encoding')?.toLowerCase() ?? 'binary';
}

/** Whether a part's body is its bytes as they are. */
export function isUnencoded(headers: MimeHeaders): boolean {
  return /^(binary|[78]bit)$/.test(transferEncodingOf(headers));
}

/** A part's bytes, which share nothing with `body`. Undefined if that is not in the encoding that it claims. */
export function decodeBody(headers: MimeHeaders, body: Uint8Array): Uint8Array | undefined {
  if (isUnencoded(headers)) return new Uint8Array(body);
  const encoding = transferEncodingOf(headers);
  if (encoding === 'base64') return decodeBase64(stringOfCodes(body));
  if (encoding === 'quoted-printable') return decodeQuotedPrintable(body);
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    `A MIME part has the transfer encoding ${quote(encoding)}. Send it as binary.`,
  );
}

function hexValue(code = 0): number {
  const letter = code | 0x20;
  return code >= 0x30 && code <= 0x39 ? code - 0x30 : letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : NaN;
}

function decodeQuotedPrintable(body: Uint8Array): Uint8Array | undefined {
  const bytes = new Uint8Array(body.length);
  let length = 0;
  for (let at = 0; at < body.length; at++) {
    if (body[at] !== EQUALS) {
      bytes[length++] = body[at]!;
      continue;
    }
    const escaped = hexValue(body[at + 1]) * 16 + hexValue(body[at + 2]);
    if (escaped >= 0) {
      bytes[length++] = escaped;
      at += 2;
      continue;
    }
    // A line that was broken only for its length.
    do at++;
    while (body[at] === SPACE || body[at] === TAB || body[at] === RETURN);
    if (at < body.length && body[at] !== LINE_FEED) return undefined;
  }
  return bytes.slice(0, length);
}
