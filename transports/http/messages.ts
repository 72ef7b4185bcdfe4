// Packets as HTTP requests, and HTTP responses as packets: the part of the client that Node and browsers share.
import { streamsReplies } from '../../src/channel/settings.js';
import type { ConnectorSettings } from '../../src/channel/transport.js';
import { gather, tooLarge } from '../../src/packet/gathering.js';
import type { ByteStream, HttpHeaders, Packet } from '../../src/packet/packet.js';
import { ENVELOPE_NAMESPACES } from '../../src/message/version.js';
import { secretsOf } from '../../src/reporting/secrets.js';
import { NO_BYTES } from '../../src/xml/bytes.js';
import { headerOf, mediaTypeOf } from '../web/headers.js';
import { secretsIn } from '../web/secrets.js';
import { readSample, sampleOf, statusError, type ResponseHead } from '../web/status-errors.js';
import { discard, isStream, limited } from '../web/streams.js';
import { writeSoapAction } from './soap-action.js';

const MESSAGE_TYPE = /^\s*(text\/xml|application\/soap\+[\w+]+|multipart\/related)\s*(;|$)/i;
const TEXT_TYPE = /^\s*(text\/xml|application\/soap\+xml)\s*(;|$)/i;
const ENVELOPE = /<([^\s<>:]+:)?Envelope[\s>]/;
const ENVELOPE_START = /^[^<]{0,8}\s*(<\?[^>]*>\s*|<!--[^>]*>\s*)*<([^\s<>:]+:)?Envelope[\s>]/;

/** The headers of a request. */
export function headersOf({ contentType, soapAction, http }: Packet): HttpHeaders {
  const headers: HttpHeaders = { 'content-type': contentType };
  if (soapAction !== undefined) headers.soapaction = writeSoapAction(soapAction);
  if (contentType?.startsWith('multipart/')) headers['mime-version'] = '1.0';
  for (const name in http?.headers) headers[name.toLowerCase()] = http.headers[name];
  return headers;
}

/** The path and query of a request, from the endpoint's own and what the packet adds. */
export function targetOf(url: URL, { http }: Packet): string {
  if (!http?.path) return url.pathname + url.search;
  const start = http.path[0] === '/' ? url.pathname.replace(/\/$/, '') : url.pathname;
  return start + http.path + (http.path.includes('?') ? url.search.replace('?', '&') : url.search);
}

/** A response that had no message, for the error of a call that wanted one. */
export function emptyReplyOf({ status, headers }: ResponseHead): Packet {
  return { body: NO_BYTES, contentType: headerOf(headers, 'content-type'), http: { status } };
}

/** Makes packets of the responses from one endpoint. */
export class ReplyReader {
  readonly subject: string;
  readonly #settings: ConnectorSettings;
  readonly #isRaw: boolean;
  readonly #secrets: readonly string[];
  readonly #errorOf: typeof statusError;

  constructor(settings: ConnectorSettings, rawResponses: boolean, errorOf = statusError) {
    this.#errorOf = errorOf;
    this.subject = `The reply from ${settings.address}`;
    this.#settings = settings;
    this.#isRaw = rawResponses;
    this.#secrets = secretsOf(settings);
  }

  /** The reply in a response whose body is already inflated. Throws if there is none and should be. */
  async read(head: ResponseHead, body: Uint8Array | ByteStream): Promise<Packet | undefined> {
    const { maxMessageBytes, maxStreamBytes, transferMode } = this.#settings;
    if (!isStream(body)) return this.readWhole(head, body);
    const { status, headers } = head;
    const contentType = headerOf(headers, 'content-type');
    const length = Number(headers['content-length']);
    const isMessage = this.#isRaw || (status === 200 && length !== 0 && this.#isMessageType(contentType));
    if (isMessage && streamsReplies(transferMode)) {
      return this.#packetOf(head, limited(body, this.subject, maxStreamBytes), contentType);
    }
    if (length > maxMessageBytes) {
      if (!isMessage && !this.#isMessageType(contentType))
        throw this.#errorOf(this.#settings, head, await readSample(body));
      discard(body);
      throw tooLarge(this.subject, 'maxMessageBytes', maxMessageBytes);
    }
    return this.readWhole(head, await gather(body, { maxBytes: maxMessageBytes, subject: this.subject }));
  }

  /** The same for a body that is all here. */
  readWhole(head: ResponseHead, body: Uint8Array): Packet | undefined {
    const { status, headers } = head;
    const { maxMessageBytes } = this.#settings;
    if (!this.#isRaw && body.length === 0 && status < 300) return undefined;
    const given = headerOf(headers, 'content-type');
    const isPlainReply = this.#isRaw || (status === 200 && this.#isMessageType(given));
    const contentType = isPlainReply ? given : this.#recognise(given, body);
    if (!isPlainReply && contentType === undefined) {
      if (status === 202) return undefined;
      throw this.#errorOf(this.#settings, head, body);
    }
    if (body.length > maxMessageBytes) throw tooLarge(this.subject, 'maxMessageBytes', maxMessageBytes);
    return this.#packetOf(head, body, contentType);
  }

  /** Every reply gets the secrets, since some services send their faults with status 200. */
  #packetOf({ status, headers, requestHeaders }: ResponseHead, body: Packet['body'], contentType?: string): Packet {
    const sent = secretsIn(requestHeaders);
    const secrets = sent.length === 0 ? this.#secrets : [...this.#secrets, ...sent];
    return { body, contentType, http: { status, headers }, secrets: secrets.length === 0 ? undefined : secrets };
  }

  #isMessageType(contentType: string | undefined): boolean {
    const own = this.#settings.contentType;
    return contentType === own || MESSAGE_TYPE.test(contentType ?? '') || mediaTypeOf(contentType) === mediaTypeOf(own);
  }

  /** Faults come under any status and envelopes under any content type, while error pages may claim to be XML. */
  #recognise(contentType: string | undefined, body: Uint8Array): string | undefined {
    if (body.length === 0) return undefined;
    const isText = TEXT_TYPE.test(contentType ?? '');
    if (!isText && this.#isMessageType(contentType)) return contentType;
    const { rewritesMessages } = this.#settings;
    const sample = rewritesMessages ? new TextDecoder().decode(body) : sampleOf(body);
    if (!(rewritesMessages ? ENVELOPE : ENVELOPE_START).test(sample)) return undefined;
    if (isText) return contentType;
    const charset = /;\s*charset=[^;]+/i.exec(contentType ?? '')?.[0] ?? '';
    return (sample.includes(ENVELOPE_NAMESPACES.soap12) ? 'application/soap+xml' : 'text/xml') + charset;
  }
}
