// What a request carries that no error may repeat.
import type { HttpHeaders } from '../../src/packet/packet.js';
import { messageOf } from '../../src/errors.js';
import { withoutQueries, withoutSecrets } from '../../src/reporting/secrets.js';

/** Gateways name the headers for their keys as they please. */
const SECRET_HEADER = /auth|cookie|key|token|secret|passw|credential|signature|session|jwt/;
/** Hiding a value such as `1` or `en-US` would garble a message. */
const MIN_SECRET_LENGTH = 6;
/** How far an error is searched for secrets. */
const MAX_DEPTH = 8;
const MAX_SHOWN_LENGTH = 16 * 1024;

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
  // The rest of a Digest answer is the path and the like, which errors should show.
  if (/^Digest /.test(value)) return /\bresponse="(\w+)/.exec(value)?.slice(1) ?? [];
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
    if (link?.name === 'HTTPParserError') Reflect.deleteProperty(link, 'data');
    if (link?.rawPacket) Reflect.deleteProperty(link, 'rawPacket');
    if (link?.cause) chain.add(link.cause);
  }
}

/**
 * Somebody else's error, fit to be a cause. One that shows a secret or a query anywhere gives way to a copy that has
 * only its name, its code, and the messages of its chain without them.
 */
export function causeWithoutSecrets(error: unknown, secrets: readonly string[]): Error {
  dropUnparsedBytes(error);
  const hide = (text: string): string => withoutSecrets(withoutQueries(text), secrets);
  const copyOf = (link: unknown, depth: number): Error => {
    const { name, code, cause } = Object(link) as { name?: unknown; code?: unknown; cause?: unknown };
    const options = cause !== undefined && depth < MAX_DEPTH ? { cause: copyOf(cause, depth + 1) } : undefined;
    const copy = new Error(hide(messageOf(link).slice(0, MAX_SHOWN_LENGTH)), options);
    return Object.assign(copy, typeof name === 'string' && { name }, typeof code === 'string' && { code });
  };
  if (!(error instanceof Error)) return copyOf(error, 0);
  const util = globalThis.process?.getBuiltinModule?.('node:util');
  const shown = util?.inspect(error, { depth: MAX_DEPTH }) ?? messageOf(error);
  return shown.length <= MAX_SHOWN_LENGTH && hide(shown) === shown ? error : copyOf(error, 0);
}
