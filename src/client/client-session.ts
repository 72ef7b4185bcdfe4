import { AnsweringSession } from '../calls/answering-session.js';
import { errorOfFault } from '../calls/faults.js';
import type { Binding } from '../channel/binding.js';
import { newSessionId } from '../channel/message-ids.js';
import type { PendingCall } from '../channel/pending-calls.js';
import type { ChannelShape } from '../channel/stack/layer.js';
import type { Arrival, Dial, Port } from '../channel/stack/port.js';
import type { Peer } from '../channel/transport.js';
import type { Packet } from '../packet/packet.js';
import { messageOf, ServiceModelError } from '../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';

/** .NET resets the connection when a one-way call crashes, and also, harmlessly, when a session has long been idle. */
const ONE_WAY_DOUBT_MS = 2000;

/** Who a client's session reports to. */
export interface SessionOwner {
  readonly channel: {
    readonly binding: Binding;
    readonly shape: ChannelShape;
    /** Handles a request from the service. Returns whether the session's `finished` will be called for it. */
    calledBack(session: ClientSession, message: IncomingMessage, address: string, packet?: Packet): boolean;
    secretsFor(address: string): readonly string[];
    reportError(error: unknown): void;
    warn(warning: ServiceModelError): void;
  };
  readonly dial: Dial;
  readonly address: string;
  connecting(session: ClientSession): void;
  opened(session: ClientSession): void;
  /** The session takes no new calls. It may be told more than once. */
  lost(session: ClientSession, reason: unknown): void;
  /** Nothing has come for `sendTimeoutMs` although replies were due. */
  fellSilent(session: ClientSession, reason: ServiceModelError): void;
  closed(session: ClientSession): void;
}

/** The top of a client's stack, for the life of one port. Where the stack has no sessions, that port never ends. */
export class ClientSession extends AnsweringSession {
  readonly peer: Peer = {};
  readonly callback = undefined;
  hasOpened = false;
  protected readonly port: Port;
  protected readonly to: string;
  readonly #owner: SessionOwner;
  #id: string | undefined;
  #state: 'new' | 'open' | 'closing' | 'closed' = 'new';
  #runningCallbacks = 0;
  /** An answer may still come for a call that no longer waits. */
  #hasGivenUpCall = false;
  /** The deadline clock's reading when the first request since the last arrival left. */
  #silentSince: number | undefined;
  /**
   * On a connection a one-way call succeeds once it has left, and only the reply to a later request shows that the
   * service got past it. Until then it is the `last` request, or `followed` by one that has a reply.
   */
  #oneWay: 'last' | 'followed' | undefined;
  #oneWayAt = 0;
  #isGivenUp = false;

  constructor(owner: SessionOwner) {
    const { binding, shape } = owner.channel;
    const isAddressed = binding.encoding.version.addressing !== 'none';
    super({ peerName: owner.address, isDuplex: shape.duplex, isAddressed });
    this.#owner = owner;
    this.to = owner.address;
    this.port = owner.dial(this);
  }

  get id(): string {
    return (this.#id ??= newSessionId());
  }

  get isBusy(): boolean {
    return this.awaitedCount > 0 || this.#runningCallbacks > 0;
  }

  /** Over HTTP, .NET leaves the goodbye of a session that it has given up unanswered for ten seconds. */
  get isWorthClosing(): boolean {
    return this.hasOpened && (!this.#isGivenUp || this.correlation.isDuplex || this.isBusy);
  }

  /** A fault that names no request may be about a call that no longer waits. */
  get #mayConcernOthers(): boolean {
    return this.#hasGivenUpCall || this.#oneWay !== undefined;
  }

  open(): void {
    this.#begin();
    this.port.open();
  }

  override request(message: OutgoingMessage, call: PendingCall, expectsReply: boolean): void {
    super.request(message, call, expectsReply);
    // Only now, since a message that cannot be encoded opens nothing.
    if (this.#state === 'new') this.#begin();
    if (!this.correlation.isDuplex) return;
    if (expectsReply) this.#silentSince ??= call.startedAt;
    else this.#oneWayAt = call.startedAt;
    this.#oneWay = expectsReply ? this.#oneWay && 'followed' : 'last';
  }

  /** The service has given up the session for `cause`. A one-way call has succeeded by now, and cannot tell of its loss. */
  givenUp(cause: unknown): void {
    this.#isGivenUp = true;
    if (this.#oneWay === undefined || !this.hasOpened) return;
    this.#oneWay = undefined;
    const message = `A one-way call to ${this.to} may not have run. ${messageOf(cause)}`;
    this.#owner.channel.warn(new ServiceModelError('CONNECTION_LOST', message, { cause }));
  }

  override opened(): void {
    this.#begin();
    this.hasOpened = true;
    this.#owner.opened(this);
  }

  close(): void {
    if (this.#state === 'closed' || this.isOver) return;
    if (this.#state !== 'closing' && this.isBusy) this.port.drain?.();
    this.#state = 'closing';
    if (this.isBusy) return;
    this.#state = 'closed';
    try {
      this.port.close();
    } catch (error) {
      this.#owner.channel.reportError(error);
      this.abort();
    }
  }

  finished(): void {
    this.#runningCallbacks--;
    if (this.#state === 'closing') this.close();
  }

  received(message: IncomingMessage, arrival: Arrival): void {
    if (this.#takeAnswer(message, arrival, undefined)) return;
    // A callback that crosses our goodbye can no longer be answered.
    if (this.#state === 'closed' && message.messageId !== undefined) return message.discard?.();
    this.#runningCallbacks++;
    if (!this.#owner.channel.calledBack(this, message, this.to, arrival.packet)) this.finished();
  }

  refused(error: unknown, message: IncomingMessage, arrival: Arrival): void {
    error ??= new ServiceModelError('PROTOCOL_ERROR', `A layer refused a message from ${this.to}.`);
    if (this.#takeAnswer(message, arrival, error)) return;
    message.discard?.();
    this.#owner.channel.reportError(error);
  }

  ended(reason?: ServiceModelError): void {
    this.#owner.lost(this, reason ?? new ServiceModelError('CONNECTION_LOST', `${this.to} has ended the session.`));
    // A request with a back channel still gets its own answer.
    if (this.correlation.isDuplex) this.failAwaited();
    this.close();
  }

  protected onClosed(error: ServiceModelError | undefined): void {
    const isCutShort = error?.code === 'CONNECTION_LOST' && performance.now() - this.#oneWayAt < ONE_WAY_DOUBT_MS;
    if (isCutShort || error?.code === 'QUOTA_EXCEEDED') this.givenUp(error);
    this.abandon(error);
    this.#owner.lost(this, error ?? this.abandoned);
    this.#owner.closed(this);
  }

  protected onRequestDone(reason?: ServiceModelError): void {
    if (reason) this.#hasGivenUpCall = true;
    if (reason?.code === 'TIMEOUT' && this.#silentSince !== undefined) {
      const isSilent = this.#silentSince + this.#owner.channel.binding.sendTimeoutMs <= performance.now();
      if (isSilent) this.#owner.fellSilent(this, reason);
    }
    if (this.#state === 'closing') this.close();
  }

  #begin(): void {
    if (this.#state !== 'new' || this.isOver) return;
    this.#state = 'open';
    this.#owner.connecting(this);
  }

  /** Deals with a reply or a fault, which a layer may have refused with `error`. Returns false for a request. */
  #takeAnswer(message: IncomingMessage, arrival: Arrival, error: unknown): boolean {
    this.#silentSince = undefined;
    if (this.#oneWay === 'followed' && this.awaitedCount === 1 && message.relatesTo) this.#oneWay = undefined;
    if (this.deliver(message, arrival, error)) return true;
    if (!message.isFault) return false;
    // Mono's host leaves RelatesTo out of its faults.
    if (this.#mayConcernOthers || !this.deliverToOnly(message, arrival, error)) this.#failSession(message, error);
    return true;
  }

  /** A fault that cannot be put down to one request is taken to be about the whole session. */
  #failSession(message: IncomingMessage, error: unknown): void {
    try {
      error ??= errorOfFault(message, this.to, this.#owner.channel.secretsFor(this.to));
    } catch (unreadable) {
      error = unreadable;
    }
    // It does not say which calls it turned away, so none of them may be taken for not run.
    const isAmbiguous = this.awaitedCount > 1 || this.#mayConcernOthers;
    if (isAmbiguous && error instanceof ServiceModelError && error.code !== 'FAULT') error = error.cause ?? error;
    this.givenUp(error);
    this.#owner.lost(this, error);
    this.failAwaited(error);
    this.close();
  }
}
