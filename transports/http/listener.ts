// The host's side of one HTTP request: its body in, the runtime's answer out.
import type { IncomingMessage } from 'node:http';
import { streamsRequests } from '../../src/channel/settings.js';
import type { Acceptor, Exchange, Listener, ListenerSettings, Peer } from '../../src/channel/transport.js';
import { ByteBuffer, gather, tooLarge } from '../../src/packet/gathering.js';
import type { ByteStream, Packet } from '../../src/packet/packet.js';
import type { ServiceModelError } from '../../src/errors.js';
import { NO_BYTES } from '../../src/xml/bytes.js';
import { connectionLost } from '../sockets/socket-errors.js';
import { ByteQueue } from '../web/byte-queue.js';
import { codingOf, decompressStream, type Coding } from '../web/content-coding.js';
import { headerOf, wrongContentType } from '../web/headers.js';
import { askForBody } from '../web/server/endpoint.js';
import { listen } from '../web/server/listen.js';
import type { Reply } from '../web/server/reply.js';
import { takesAnyRequest } from '../web/server/requests.js';
import { refusalOf } from '../web/server/responses.js';
import { leniencyOf } from '../web/server/spelling.js';
import { limited } from '../web/streams.js';
import { readSoapAction } from './soap-action.js';

const SUBJECT = 'The request';

/** Serves an endpoint over HTTP. */
export function listenHttp(settings: ListenerSettings, acceptor: Acceptor): Promise<Listener> {
  return listen(settings, acceptor, {
    request: (request, reply, peer, path) => new HttpExchange(settings, acceptor, request, reply, peer, path).start(),
  });
}

class HttpExchange implements Exchange {
  readonly peer: Peer;
  onAbandoned: (() => void) | undefined;
  readonly #settings: ListenerSettings;
  readonly #acceptor: Acceptor;
  readonly #request: IncomingMessage;
  readonly #reply: Reply;
  readonly #path: string;
  #isAnswered = false;
  #done: (() => void) | undefined;
  #gatherer: ByteBuffer | undefined;
  #queue: ByteQueue | undefined;

  constructor(
    settings: ListenerSettings,
    acceptor: Acceptor,
    request: IncomingMessage,
    reply: Reply,
    peer: Peer,
    path: string,
  ) {
    this.#settings = settings;
    this.#acceptor = acceptor;
    this.#request = request;
    this.#reply = reply;
    this.peer = peer;
    this.#path = path;
    reply.onClosed = () => this.#closed();
  }

  /** Judges the headers, and only then asks for the body. */
  start(): void {
    const settings = this.#settings;
    const { headers, readableEnded } = this.#request;
    const contentType = headers['content-type'];
    const length = Number(headers['content-length'] ?? (headers['transfer-encoding'] ? NaN : 0));
    if (!takesAnyRequest(settings) && !(contentType !== undefined && this.#acceptor.acceptsContentType(contentType))) {
      return this.#reply.refuse({ status: 415, reason: wrongContentType(contentType, settings.contentType) });
    }
    if (length === 0) return this.#deliver(NO_BYTES);
    if (readableEnded) {
      return this.#reply.refuse({
        status: 500,
        reason: 'The body was already read. Mount the endpoint before any body parser.',
      });
    }
    const isStreamed = streamsRequests(settings.transferMode);
    const option = isStreamed ? 'maxStreamBytes' : 'maxMessageBytes';
    if (length > settings[option]) return this.refuse(tooLarge(SUBJECT, option, settings[option]));
    let coding: Coding | undefined;
    try {
      coding = codingOf(headers, SUBJECT);
    } catch (error) {
      return this.refuse(error as ServiceModelError);
    }
    if (headers.expect !== undefined) askForBody(this.#reply.response);
    if (isStreamed) this.#deliver(limited(this.#stream(coding), SUBJECT, settings.maxStreamBytes));
    else this.#gather(coding);
  }

  reply(packet: Packet | undefined, done: () => void): void {
    this.#isAnswered = true;
    if (this.#reply.isClosed) queueMicrotask(done);
    else this.#done = done;
    this.#reply.send(packet ?? { body: NO_BYTES, http: { status: 202 } });
  }

  refuse(error: ServiceModelError): void {
    if (this.#isAnswered || this.#reply.response.headersSent) return;
    this.#isAnswered = true;
    this.#stopGathering();
    this.#reply.refuse(refusalOf(error));
  }

  #gather(coding: Coding | undefined): void {
    const { maxMessageBytes, buffers, sendTimeoutMs } = this.#settings;
    // For the whole body, or a byte now and then would hold its memory for ever.
    this.#reply.deadline = performance.now() + sendTimeoutMs;
    if (coding) {
      return void gather(this.#stream(coding), { maxBytes: maxMessageBytes, subject: SUBJECT, budget: buffers }).then(
        (body) => this.#deliver(body),
        (error: ServiceModelError) => this.refuse(error),
      );
    }
    const gatherer = (this.#gatherer = new ByteBuffer(buffers));
    this.#request.on('end', () => this.#deliver(gatherer.take()));
    this.#request.on('data', (piece: Uint8Array) => {
      try {
        if (this.#gatherer === undefined) return;
        // An announced length cannot be trusted.
        if (gatherer.length + piece.length > maxMessageBytes)
          throw tooLarge(SUBJECT, 'maxMessageBytes', maxMessageBytes);
        gatherer.adopt(piece, maxMessageBytes);
      } catch (error) {
        this.refuse(error as ServiceModelError);
      }
    });
  }

  #stream(coding: Coding | undefined): ByteStream {
    const request = this.#request;
    // What the reader leaves is dropped, since closing the connection would lose the reply too.
    const source = { pause: () => request.pause(), resume: () => request.resume(), cancel: () => {} };
    const queue = (this.#queue = new ByteQueue(source, SUBJECT, this.#settings.sendTimeoutMs));
    request.on('data', (piece: Uint8Array) => queue.push(piece)).on('end', () => queue.end());
    return coding ? decompressStream(queue, coding, SUBJECT) : queue;
  }

  #deliver(body: Uint8Array | ByteStream): void {
    if (this.#reply.isClosed || this.#reply.response.headersSent) return;
    this.#reply.deadline = Infinity;
    const { headers, method } = this.#request;
    const action = headerOf(headers, 'soapaction');
    const soapAction = action === undefined ? undefined : readSoapAction(action);
    const { options, servesSubpaths } = this.#settings;
    const plain = { method, path: this.#path, headers };
    const http =
      servesSubpaths && options.mount ? { ...plain, leniency: () => leniencyOf(options.mount, this.#request) } : plain;
    this.#acceptor.request({ body, contentType: headers['content-type'], soapAction, http }, this);
  }

  #stopGathering(): void {
    this.#gatherer?.discard();
    this.#gatherer = undefined;
  }

  #closed(): void {
    this.#stopGathering();
    if (this.#queue && !this.#request.readableEnded) this.#queue.end(connectionLost('the caller'));
    if (this.#isAnswered) this.#done?.();
    else this.onAbandoned?.();
  }
}
