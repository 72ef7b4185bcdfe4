// What an HTTP response means when it is neither a message nor an accepted upgrade.
import type { ConnectorSettings } from '../../src/channel/transport.js';
import type { ByteStream, HttpHeaders } from '../../src/packet/packet.js';
import { ServiceModelError, type ErrorCode } from '../../src/errors.js';
import { withReply } from '../../src/reporting/observed-bytes.js';
import { httpRefusal } from '../../src/authentication/http/challenges.js';
import { secretsOf, withoutSecrets } from '../../src/reporting/secrets.js';
import { headerOf, mediaTypeOf } from './headers.js';
import { secretsIn } from './secrets.js';

/** The status line and headers of a response. */
export interface ResponseHead {
  readonly status: number;
  readonly statusText: string;
  readonly headers: HttpHeaders;
  /** As they were sent, so that no error repeats their secrets. */
  readonly requestHeaders?: HttpHeaders | undefined;
  /** The size of the request's body, as far as that is known. */
  readonly requestBytes?: number;
}

/** What a response stands for, and what to do about it. */
export type Meaning = [code: ErrorCode, advice: string];

/** How much of a body is read to judge it, or to quote from it. */
const SAMPLE_BYTES = 8192;
const QUOTED_CHARACTERS = 300;

const BINDINGS = new Map([
  ['text/xml', 'basicHttpBinding()'],
  ['application/soap+xml', "wsHttpBinding({ security }), or customBinding with addressing: 'none'"],
  ['application/soap+msbin1', "wsHttpBinding({ security, encoding: 'binary' })"],
  ['application/soap+msbin1+gzip', "wsHttpBinding({ security, encoding: 'binary', compression: 'gzip' })"],
  ['application/soap+msbin1+deflate', "wsHttpBinding({ security, encoding: 'binary', compression: 'deflate' })"],
  ['multipart/related', "encoding: 'mtom'"],
]);

const MEANINGS = new Map<number, Meaning>([
  [400, ['PROTOCOL_ERROR', "The host could not read the request. Check that the binding is the endpoint's own."]],
  [404, ['ENDPOINT_NOT_FOUND', 'No endpoint has that path. Check the address.']],
  [405, ['PROTOCOL_ERROR', 'The address takes no such request. Check that it is an endpoint and not a page.']],
  [407, ['SECURITY_FAILED', 'The proxy wants a user name and password. Put them in the URL of the proxy option.']],
  [408, ['TIMEOUT', 'The host gave up waiting for the request.']],
  [413, ['QUOTA_EXCEEDED', "The request is too large. Raise the host's maxMessageBytes (maxReceivedMessageSize)."]],
  [429, ['SERVER_TOO_BUSY', 'Try again later.']],
  [502, ['CONNECTION_LOST', 'A gateway on the way got no answer from the host.']],
  [503, ['SERVER_TOO_BUSY', 'Try again later.']],
  [504, ['TIMEOUT', 'A gateway on the way gave up waiting for the host.']],
]);

/** The start of a body as text. NULs go, so that UTF-16 reads well enough. */
export function sampleOf(body: Uint8Array): string {
  return new TextDecoder().decode(body.subarray(0, SAMPLE_BYTES)).replaceAll('\0', '');
}

/** The content type that a refusal says the endpoint wants, without its parameters. */
export function expectedTypeIn(text: string): string | undefined {
  return /expected type '([^';]*)/.exec(text)?.[1]?.trim().toLowerCase();
}

/** The error for a response, with its status, the start of its body and what to change. */
export function statusError(
  settings: ConnectorSettings,
  head: ResponseHead,
  body: Uint8Array,
  meaning?: Meaning,
): ServiceModelError {
  const text = sampleOf(body);
  const secrets = [...secretsOf(settings), ...secretsIn(head.requestHeaders)];
  const [code, advice] = meaning ?? meaningOf(settings, head, text, secrets);
  const status = `${head.status} ${withoutSecrets(head.statusText, secrets)}`.trim().replace(/\.$/, '');
  const quote = withoutSecrets(text, secrets)
    .replace(/<(style|script)\b.*?(<\/\1>|$)/gis, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  const start = quote === '' ? '' : ` The body begins: ${quote.slice(0, QUOTED_CHARACTERS)}`;
  const message =
    !meaning && (head.status === 401 || head.status === 403)
      ? httpRefusal(settings, head.status, head.headers['www-authenticate'], (scheme) =>
          withoutSecrets(scheme, secrets),
        ).message
      : `${settings.address} answered HTTP ${status}. ${advice}`;
  const error = new ServiceModelError(code, message + start, { cause: { status: head.status } });
  const contentType = headerOf(head.headers, 'content-type');
  return withReply(error, { kind: 'reply', bytes: body, contentType, status: head.status });
}

function meaningOf(settings: ConnectorSettings, head: ResponseHead, text: string, secrets: string[]): Meaning {
  const { status, statusText, headers } = head;
  if (status === 401 || status === 403) return ['SECURITY_FAILED', ''];
  if (status === 426 || (status === 400 && /only (supports|takes) WebSocket/i.test(statusText + text))) {
    return ['BINDING_MISMATCH', 'The endpoint speaks WebSocket. Use webSocketBinding().'];
  }
  if (status === 415) {
    const binding = BINDINGS.get(expectedTypeIn(statusText + text) ?? '');
    const advice = binding
      ? `Use ${binding}.`
      : 'Try the other SOAP version (basicHttpBinding is 1.1, wsHttpBinding is 1.2), or another encoding.';
    return ['BINDING_MISMATCH', `The endpoint does not take ${mediaTypeOf(settings.contentType)}. ${advice}`];
  }
  const location = headerOf(headers, 'location');
  if (status >= 300 && status < 400 && location !== undefined) {
    const rule = 'A call follows only 307 and 308, within its origin, a few times, and when it is not streamed.';
    return [
      'PROTOCOL_ERROR',
      `It redirects to ${withoutSecrets(location.replace(/\?.*/s, '?***'), secrets)}. ${rule} Use that address if it is the service.`,
    ];
  }
  const kind =
    text === ''
      ? 'The body is empty'
      : `The body is ${withoutSecrets(headerOf(headers, 'content-type') ?? 'untyped', secrets)}`;
  return MEANINGS.get(status) ?? ['PROTOCOL_ERROR', `${kind}, not a SOAP message.`];
}

/** Reads enough of a body for `statusError`, and gives up the rest. */
export async function readSample(body: ByteStream): Promise<Uint8Array> {
  const sample = new Uint8Array(SAMPLE_BYTES);
  let length = 0;
  try {
    for await (const piece of body) {
      sample.set(piece.subarray(0, SAMPLE_BYTES - length), length);
      if ((length += piece.length) >= SAMPLE_BYTES) break;
    }
  } catch {
    // The status says more than the page's broken end would.
  }
  return sample.subarray(0, length);
}
