// What IIS, HTTP.sys and .NET Framework mean by a status, where that is not what the status says. A browser's client
// does without this file.
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import type { ServiceModelError } from '../../../src/errors.js';
import { parseChallenges } from '../../../src/authentication/http/challenges.js';
import { headerOf, mediaTypeOf } from '../headers.js';
import { expectedTypeIn, sampleOf, statusError, type Meaning, type ResponseHead } from '../status-errors.js';

/** WCF's default `maxReceivedMessageSize`. */
export const WCF_MESSAGE_BYTES = 65_536;
/** IIS's defaults of `uploadReadAheadSize` and `maxAllowedContentLength`. */
const IIS_READ_AHEAD_BYTES = 49_152;
const IIS_CONTENT_BYTES = 30_000_000;

/** For a request that may have been too large. */
export const RAISE_LIMIT = "the host's maxMessageBytes (maxReceivedMessageSize in .NET)";

const CERTIFICATE_WANTED = `Give one in "tls", with clientCredential "certificate".`;

/** By what the status and its reason phrase, or the page, say. IIS shows a substatus such as 404.13 on some pages. */
const TELLTALES: readonly (readonly [status: number, sign: RegExp, ...Meaning])[] = [
  [400, /Invalid Hostname/i, 'ENDPOINT_NOT_FOUND', 'No site on that port has this host name. Check the address.'],
  [
    400,
    /(Request|Field) Too Long|Header.{0,12}Too Large/i,
    'QUOTA_EXCEEDED',
    "The request's HTTP headers are too large.",
  ],
  [400, /HTTP request (was sent )?to (an )?HTTPS|speaking plain HTTP/i, 'BINDING_MISMATCH', 'Use an https: address.'],
  [400, /No required SSL certificate/i, 'SECURITY_FAILED', `It wants a client certificate. ${CERTIFICATE_WANTED}`],
  [403, /\b403\.[45]\b|SSL (is )?required|only over TLS/i, 'SECURITY_FAILED', 'It wants TLS. Use an https: address.'],
  [403, /\b403\.7\b/, 'SECURITY_FAILED', `It wants a client certificate. ${CERTIFICATE_WANTED}`],
  [403, /\b403\.1[367]\b/, 'SECURITY_FAILED', 'It finds the client certificate untrusted, revoked or out of date.'],
  [403, /\b403\.(6|503)\b/, 'SECURITY_FAILED', "It does not allow this machine's IP address."],
  [
    403,
    /\b403\.14\b/,
    'ENDPOINT_NOT_FOUND',
    'The address is a folder. Add the name of the service, such as Orders.svc.',
  ],
  [404, /\b404\.13\b/, 'QUOTA_EXCEEDED', "The request is too large. Raise IIS's maxAllowedContentLength."],
  [404, /\b404\.1[45]\b/, 'QUOTA_EXCEEDED', "The URL is too long. Raise IIS's maxUrl or maxQueryString."],
  [404, /\b404\.(3|17)\b/, 'ENDPOINT_NOT_FOUND', `IIS has no handler for the file. It needs WCF's "HTTP Activation".`],
  [405, /StaticFile/, 'PROTOCOL_ERROR', `IIS takes the address for a file. Check it, and WCF's "HTTP Activation".`],
  [413, /\b413\.1\b/, 'QUOTA_EXCEEDED', "The request is too large. Raise IIS's maxAllowedContentLength."],
  [
    500,
    /ServiceActivationException|cannot be activated/,
    'PROTOCOL_ERROR',
    "The service could not start, so the fault is the host's. Its event log says why, as may a GET of the address.",
  ],
  [
    500,
    /Maximum request length exceeded/i,
    'QUOTA_EXCEEDED',
    "The request is too large. Raise ASP.NET's maxRequestLength.",
  ],
  [
    503,
    /HTTP Error 503\. The service is unavailable/,
    'SERVER_TOO_BUSY',
    'Its application pool is stopped or its queue is full. Try again later, or have the pool started.',
  ],
];

const MEANINGS = new Map<number, Meaning>([
  [
    411,
    ['BINDING_MISMATCH', "It takes no request of unknown length. Use transferMode 'buffered' or 'streamedResponse'."],
  ],
  [414, ['QUOTA_EXCEEDED', 'The URL is too long for the host.']],
  [431, ['QUOTA_EXCEEDED', "The request's HTTP headers are too large."]],
]);

/** `statusError`, with all that Node's client knows of the request and of such hosts. `otherwise` is the next guess. */
export function refusalError(
  settings: ConnectorSettings,
  head: ResponseHead,
  body: Uint8Array,
  otherwise?: Meaning,
): ServiceModelError {
  const text = `${head.statusText} ${sampleOf(body)}`;
  const [, , ...told] = TELLTALES.find(([status, sign]) => status === head.status && sign.test(text)) ?? [];
  const meaning = told.length ? (told as Meaning) : (bySize(settings, head, body) ?? otherwise);
  return statusError(settings, head, body, meaning ?? bySettings(settings, head, text) ?? MEANINGS.get(head.status));
}

function bySize(settings: ConnectorSettings, head: ResponseHead, body: Uint8Array): Meaning | undefined {
  const { status, requestBytes = 0 } = head;
  if (status === 413 && isIis(head)) {
    // IIS asks for a client certificate only after it has read the whole request ahead.
    const readsAhead = requestBytes > IIS_READ_AHEAD_BYTES && settings.address.startsWith('https:');
    const limits = `maxRequestLength, maxAllowedContentLength${readsAhead ? ' or uploadReadAheadSize' : ''}`;
    return ['QUOTA_EXCEEDED', `The request is too large. Raise ${RAISE_LIMIT}, or else IIS's ${limits}.`];
  }
  if (status === 404 && requestBytes > IIS_CONTENT_BYTES && isIis(head)) {
    const advice = 'IIS says that also of a request that is too large. Check the address and maxAllowedContentLength.';
    return ['ENDPOINT_NOT_FOUND', advice];
  }
  // .NET has no better word for a streamed request that is too large, and before 4.5 for any.
  if (
    status === 400 &&
    requestBytes > WCF_MESSAGE_BYTES &&
    body.length === 0 &&
    /^(Bad Request)?$/i.test(head.statusText)
  ) {
    return [
      'PROTOCOL_ERROR',
      `The request of ${requestBytes} bytes or more may be too large: check ${RAISE_LIMIT}, and then the binding.`,
    ];
  }
  return undefined;
}

function bySettings(settings: ConnectorSettings, head: ResponseHead, text: string): Meaning | undefined {
  const { address, compression, contentType, options } = settings;
  const { status, headers, requestHeaders } = head;
  const expected = expectedTypeIn(text);
  const isOwnType = expected === mediaTypeOf(contentType);
  if (compression !== 'none' && requestHeaders?.['content-encoding'] !== undefined) {
    const advice = "It may not take compressed requests, as .NET does not. Try compression: 'none'.";
    if (status === 400 && !/WebSocket/i.test(text)) return ['PROTOCOL_ERROR', advice];
    if (status === 415 && (isOwnType || expected === undefined)) return ['BINDING_MISMATCH', advice];
  }
  if (status === 415 && isOwnType) {
    return ['BINDING_MISMATCH', `It takes ${expected}, but with other parameters, such as another charset.`];
  }
  if (status === 404 && address.startsWith('https:') && isIis(head) && headers['content-length'] === '0') {
    const advice = "Check the address, and that the service's binding has TLS: if not, it answers only to http:.";
    return ['ENDPOINT_NOT_FOUND', `No endpoint has that path and scheme. ${advice}`];
  }
  if (status === 302 && /[?&](ReturnUrl|wa|redirect_uri|SAMLRequest)=/i.test(headerOf(headers, 'location') ?? '')) {
    const advice = 'Log on as the site wants, and send its cookie in httpHeaders.';
    return ['PROTOCOL_ERROR', `It redirects to a log-on page. ${advice}`];
  }
  if (status === 407) {
    const schemes = parseChallenges(headers['proxy-authenticate']).map(({ scheme }) => scheme.toLowerCase());
    const named = ['Negotiate', 'NTLM', 'Digest'].filter((scheme) => schemes.includes(scheme.toLowerCase()));
    if (named.length > 0 && !schemes.includes('basic')) {
      const advice = 'Only Basic is supported for a proxy, so go through a local one that logs on for you.';
      return ['SECURITY_FAILED', `The proxy asks for ${named.join(' or ')} authentication. ${advice}`];
    }
    if (requestHeaders?.['proxy-authorization'] !== undefined) {
      return ['SECURITY_FAILED', 'The proxy did not accept the user name and password in its URL.'];
    }
    if (options.dispatcher) return ['SECURITY_FAILED', 'The proxy wants credentials. Give them to the dispatcher.'];
  }
  return undefined;
}

function isIis({ headers }: ResponseHead): boolean {
  return /^Microsoft-IIS/.test(headerOf(headers, 'server') ?? '');
}
