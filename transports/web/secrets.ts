// What a request carries that no error may repeat.
import type { HttpHeaders } from '../../src/encoding/packet.js';

/** Gateways name the headers for their keys as they please. */
const SECRET_HEADER = /auth|cookie|key|token|secret|passw|credential|signature|session|jwt/;
/** Hiding a value such as `1` or `en-US` would garble a message. */
const MIN_SECRET_LENGTH = 6;

/** The secrets among a request's headers, whose names are in lower case. */
export function secretsIn(headers: HttpHeaders | undefined): string[] {
  const secrets: string[] = [];
  for (const name in headers) {
    if (!SECRET_HEADER.test(name)) continue;
    for (const value of [headers[name] ?? []].flat()) secrets.push(...secretsInHeader(name, String(value)));
  }
  return secrets;
}

function secretsInHeader(name: string, value: string): string[] {
  if (name.endsWith('authorization')) return [after(' ', value.trim())].filter((secret) => secret !== '');
  const values = name === 'cookie' ? value.split(';').map((pair) => after('=', pair)) : [value.trim()];
  return values.filter((each) => each.length >= MIN_SECRET_LENGTH);
}

/** All of `text` if the mark is not in it. */
function after(mark: string, text: string): string {
  return text.slice(text.indexOf(mark) + 1).trim();
}

/** Takes from an error, and from its causes, the raw bytes that undici's and Node's HTTP parsers keep. */
export function dropUnparsedBytes(error: unknown): void {
  const chain = new Set([error as { name?: string; data?: unknown; rawPacket?: unknown; cause?: unknown } | undefined]);
  for (const link of chain) {
    if (link?.name === 'HTTPParserError') delete link.data;
    if (link?.rawPacket) delete link.rawPacket;
    if (link?.cause) chain.add(link.cause);
  }
}
