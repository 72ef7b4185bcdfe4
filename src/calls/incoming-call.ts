import type { Binding } from '../channel/binding.js';
import type { Arrival, Delivery } from '../channel/stack/port.js';
import type { MaybePromise } from '../maybe-promise.js';
import type { Identity } from '../channel/security-settings.js';
import type { Peer } from '../channel/transport.js';
import type { OperationDescription } from '../contract/description.js';
import type { Attachment } from '../contract/message.js';
import type { ByteStream, Packet } from '../packet/packet.js';
import { MessageHeaders } from '../message/headers.js';
import { checkHttpStatus, type HttpRequest } from '../message/http-exchange.js';
import type { HttpHeaders, HttpProperties } from '../message/http-properties.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import { notify } from '../reporting/hooks.js';
import type { ObservedBytes } from '../reporting/observed-bytes.js';
import type { Reading } from '../xml/reading.js';
import type { OperationContext, Session } from './context.js';
import type { HeapClaim } from './heap-claim.js';
import type { Observer } from './interceptor.js';

/** Something to do when a call or a session is over. */
export type CleanUp = () => MaybePromise<unknown>;

/** Where a request came from, and so where its answer goes. */
export interface RequestSource {
  readonly peer: Peer;
  readonly session: Session | undefined;
  readonly callback: unknown;
  /** The caller waits for an answer, also to a request that has no MessageID. */
  readonly hasBackChannel: boolean;
  /** Why nobody waits for answers any more, once that is so. */
  readonly abandoned: Error | undefined;
  /** Adds the controller of a call's signal, to be aborted with `abandoned`. Returns the function that removes it. */
  watch(controller: AbortController): () => void;
  /** Keeps `cleanUp` for the end of the session, or else of the call. A client's session does not have it. */
  afterSession?(cleanUp: CleanUp, call: IncomingCall): void;
  /**
   * Sends the answer; `undefined` accepts a one-way request. If it throws, nothing was sent. It returns a promise when
   * the answer is still leaving.
   */
  answer(reply: OutgoingMessage | undefined, encoded?: Delivery['encoded']): void | PromiseLike<void>;
  /** A large request is being read in slices. Later calls of its session should not start before it. */
  holdUntil?(reading: PromiseLike<unknown>): void;
  /** Not even a fault can be sent, so the caller is told by ending its exchange or its session. */
  abort(): void;
  /** The last thing that happens to every call. */
  finished(call: IncomingCall): void;
}

/** One request on its way to a handler and back. */
export class IncomingCall {
  readonly message: IncomingMessage;
  readonly source: RequestSource;
  readonly operation: OperationDescription;
  readonly identity: Identity | undefined;
  /** The request's bytes, which stay in memory until the call is over. */
  readonly size: number;
  readonly packet: Packet | undefined;
  isAnswered = false;
  /** It ended in an exception that no fault was meant for, so its session's state cannot be trusted. */
  hasCrashed = false;
  replyHeaders: MessageHeaders | undefined = undefined;
  replyHttpHeaders: HttpHeaders | undefined = undefined;
  replyHttpStatus: Pick<HttpProperties, 'status' | 'statusText'> | undefined = undefined;
  replyAttachments: Attachment[] | undefined = undefined;
  observers: Observer[] | undefined = undefined;
  byteObservers: Observer<ObservedBytes>[] | undefined = undefined;
  cleanUps: CleanUp[] | undefined = undefined;
  heap: HeapClaim | undefined = undefined;
  /** The stream that the handler returned. */
  stream: ByteStream | undefined = undefined;
  isFinished = false;

  constructor(
    message: IncomingMessage,
    source: RequestSource,
    operation: OperationDescription,
    { identity, size, packet }: Pick<Arrival, 'identity' | 'size' | 'packet'>,
  ) {
    this.message = message;
    this.source = source;
    this.operation = operation;
    this.identity = identity;
    this.size = size;
    this.packet = packet;
  }

  /** Somebody waits to hear what becomes of it. */
  get isAwaited(): boolean {
    return this.source.hasBackChannel || this.message.messageId !== undefined;
  }

  afterReply(cleanUp: CleanUp): void {
    // A hook that was given up may still make something that needs cleaning up.
    if (this.isFinished) notify('A clean-up', cleanUp);
    else (this.cleanUps ??= []).push(cleanUp);
  }
}

/** Where calls arrive. */
export interface CallSite {
  readonly binding: Binding;
  readonly address: () => string;
  readonly endpointName?: string | undefined;
  readonly reading?: Reading | undefined;
}

/** A handler's view of its call. Most handlers use none of it, so each part is made when it is first asked for. */
export class HandlerContext implements OperationContext {
  readonly #site: CallSite;
  readonly #call: IncomingCall;
  #headers: MessageHeaders | undefined;
  #signal: AbortSignal | undefined;

  constructor(call: IncomingCall, site: CallSite) {
    this.#site = site;
    this.#call = call;
  }

  get address(): string {
    return this.#site.address();
  }

  get binding(): Binding {
    return this.#site.binding;
  }

  get endpointName(): string | undefined {
    return this.#site.endpointName;
  }

  get isOneWay(): boolean {
    const { operation, message } = this.#call;
    if (!operation.reply?.isUntyped) return operation.reply === undefined;
    return this.binding.encoding.version.addressing !== 'none' && message.messageId === undefined;
  }

  get operation(): OperationDescription {
    return this.#call.operation;
  }

  get to(): string | undefined {
    return this.#call.message.to;
  }

  get headers(): MessageHeaders {
    return (this.#headers ??= new MessageHeaders(
      this.operation.request.settings,
      this.#call.message.headers,
      this.#site.reading,
    ));
  }

  get replyHeaders(): MessageHeaders {
    return (this.#call.replyHeaders ??= new MessageHeaders(this.operation.request.settings));
  }

  get replyHttpHeaders(): HttpHeaders {
    return (this.#call.replyHttpHeaders ??= {});
  }

  get replyHttpStatus(): number | undefined {
    return this.#call.replyHttpStatus?.status;
  }

  set replyHttpStatus(status: number | undefined) {
    this.#call.replyHttpStatus = { ...this.#call.replyHttpStatus, status: checkHttpStatus(status, 200) };
  }

  get replyHttpStatusText(): string | undefined {
    return this.#call.replyHttpStatus?.statusText;
  }

  set replyHttpStatusText(statusText: string | undefined) {
    this.#call.replyHttpStatus = { ...this.#call.replyHttpStatus, statusText };
  }

  get httpRequest(): HttpRequest | undefined {
    return this.peer.httpRequest;
  }

  get attachments(): readonly Attachment[] {
    return this.#call.message.attachments ?? [];
  }

  get replyAttachments(): Attachment[] {
    return (this.#call.replyAttachments ??= []);
  }

  get identity(): Identity | undefined {
    return this.#call.identity;
  }

  get peer(): Peer {
    return this.#call.source.peer;
  }

  get session(): Session | undefined {
    return this.#call.source.session;
  }

  get callback(): unknown {
    return this.#call.source.callback;
  }

  get signal(): AbortSignal {
    if (this.#signal) return this.#signal;
    const { source } = this.#call;
    if (source.abandoned) return (this.#signal = AbortSignal.abort(source.abandoned));
    const controller = new AbortController();
    this.#call.afterReply(source.watch(controller));
    return (this.#signal = controller.signal);
  }
}

/** The signals of a source's running calls. */
export class CallSignals {
  reason: Error | undefined = undefined;
  #controllers: Set<AbortController> | undefined;

  watch(controller: AbortController): () => void {
    const controllers = (this.#controllers ??= new Set());
    controllers.add(controller);
    return () => void controllers.delete(controller);
  }

  abort(reason: Error): void {
    this.reason ??= reason;
    this.#controllers?.forEach((controller) => controller.abort(reason));
  }
}
