import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { ListenerSettings } from '../../../src/channel/transport.js';
import type { ByteStream, Packet } from '../../../src/packet/packet.js';
import { stringOfCodes } from '../../../src/xml/base64.js';
import { OVERDRAFT_MS, UnsentBytes } from '../../sockets/unsent-bytes.js';
import { spelled, spellingsOf } from '../header-names.js';
import { acceptedCoding, compress, compressStream } from '../content-coding.js';
import { printable } from '../headers.js';
import { stalled } from '../limits.js';
import { discard, isStream, pump } from '../streams.js';
import type { OpenReplies } from './open-replies.js';
import { dropRest, MAX_REASON_LENGTH, refusalOf, refuse, type Refusal } from './responses.js';

const SMALL_BODY_BYTES = 2048;

/** What a reply needs of its endpoint. */
interface ReplyOwner {
  readonly settings: ListenerSettings;
  readonly replies: OpenReplies;
  readonly isDraining: boolean;
}

/** The response to one request. It keeps a caller who reads slowly within the host's time and memory. */
export class Reply {
  readonly response: ServerResponse;
  /** Called once, when the response has left or the caller has. */
  onClosed: (() => void) | undefined;
  isClosed = false;
  /** By `performance.now()`: when the request must have arrived, or else the response have left. */
  deadline = Infinity;
  /** Its place in `OpenReplies`. */
  index = 0;
  readonly #endpoint: ReplyOwner;
  #unsent: UnsentBytes | undefined;

  constructor(endpoint: ReplyOwner, response: ServerResponse) {
    this.#endpoint = endpoint;
    this.response = response;
    endpoint.replies.add(this);
    response.on('close', () => {
      if (this.isClosed) return;
      this.isClosed = true;
      endpoint.replies.delete(this);
      this.#unsent?.set(0);
      if (!response.req.complete && response.writableFinished) dropRest(response.req);
      this.onClosed?.();
    });
  }

  /** Gives up on a caller who has missed the deadline. */
  expire(): void {
    this.refuse(refusalOf(stalled('The request', this.#endpoint.settings.sendTimeoutMs)));
  }

  /** If the response has begun, this can only drop the connection. */
  refuse(refusal: Refusal): void {
    if (this.isClosed) return;
    if (this.response.headersSent) return void this.response.destroy();
    this.deadline = performance.now() + this.#endpoint.settings.sendTimeoutMs;
    if (this.#endpoint.isDraining) this.response.setHeader('Connection', 'close');
    refuse(this.response, refusal);
  }

  send({ body, contentType, isFault, http }: Packet): void {
    if (this.isClosed) return discard(body);
    const status = http?.status ?? (isFault ? 500 : 200);
    const headers: OutgoingHttpHeaders = contentType === undefined ? {} : { 'content-type': contentType };
    if (http?.statusText !== undefined)
      this.response.statusMessage = printable(String(http.statusText), MAX_REASON_LENGTH);
    if (contentType?.startsWith('multipart/')) headers['mime-version'] = '1.0';
    for (const name in http?.headers) {
      if (http.headers[name] !== undefined && !/^(content-length|transfer-encoding)$/i.test(name)) {
        headers[name.toLowerCase()] = http.headers[name];
      }
    }
    if (this.#endpoint.isDraining) headers.connection = 'close';

    const spellings = spellingsOf(http);
    const { compression } = this.#endpoint.settings;
    const coding = compression === 'none' ? undefined : acceptedCoding(this.response.req.headers);
    if (!coding || 'content-encoding' in headers || (!isStream(body) && body.length === 0)) {
      return this.#write(status, spelled(headers, spellings), body);
    }
    headers['content-encoding'] = coding;
    headers.vary = [headers.vary ?? this.response.getHeader('vary') ?? [], 'accept-encoding'].flat().join(', ');
    const head = spelled(headers, spellings);
    if (isStream(body)) return this.#write(status, head, compressStream(body, coding));
    compress(body, coding).then(
      (compressed) => this.isClosed || this.#write(status, head, compressed),
      () => this.response.destroy(),
    );
  }

  #write(status: number, headers: OutgoingHttpHeaders, body: Uint8Array | ByteStream): void {
    const { response } = this;
    // A middleware of the server that we are mounted in may have answered, as on a timeout.
    if (response.headersSent) return discard(body);
    if (!isStream(body) && status !== 204 && status !== 304) headers['Content-Length'] = body.length;
    try {
      response.writeHead(status, headers);
    } catch {
      discard(body);
      for (const name in headers) response.removeHeader(name);
      return this.refuse({ status: 500, reason: "The reply's status or one of its headers is not valid HTTP." });
    }
    if (!isStream(body)) return this.#end(body);
    pump(body, response, (piece) => response.write(piece), this.#endpoint.settings.sendTimeoutMs).then(
      () => this.isClosed || this.#end(undefined),
      // With no last chunk, the caller cannot take the part for the whole.
      () => response.destroy(),
    );
  }

  #end(body: Uint8Array | undefined): void {
    const { buffers, sendTimeoutMs } = this.#endpoint.settings;
    // Node joins text to the head and writes once, which for a small body is cheaper than a vector of two.
    const text = body && body.length <= SMALL_BODY_BYTES ? stringOfCodes(body) : undefined;
    const unsent = (text ? this.response.end(text, 'latin1') : this.response.end(body)).writableLength;
    if (unsent === 0) return;
    this.#unsent = new UnsentBytes(buffers, this.response.req.socket, () => this.response.destroy());
    this.deadline = performance.now() + (this.#unsent.set(unsent) ? sendTimeoutMs : OVERDRAFT_MS);
  }
}
