import type { HttpHeaders } from '../../src/packet/packet.js';

/** A header's value, or its first if it was repeated. */
export function headerOf(headers: HttpHeaders, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value[0] : value;
}

/** The items of a header that is a list, in lower case. */
export function tokensOf(value: string | string[] | undefined): string[] {
  return String(value ?? '')
    .split(',')
    .map((token) => token.trim().toLowerCase())
    .filter((token) => token !== '');
}

/** A content type without its parameters, in lower case. */
export function mediaTypeOf(contentType: string | undefined): string {
  return (contentType ?? '').split(';', 1)[0]!.trim().toLowerCase();
}

/** Text made fit for a status line or a close frame: printable ASCII, and no longer than `length`. */
export function printable(text: string, length: number): string {
  return text.slice(0, length).replace(/[^ -~]/g, '?');
}

/** Says which content type an endpoint wants. Its ending is WCF's, so that one pattern reads both. */
export function wrongContentType(given: string | undefined, expected: string): string {
  return `Content type '${printable(given ?? '', 100)}' is not the expected type '${expected}'.`;
}
