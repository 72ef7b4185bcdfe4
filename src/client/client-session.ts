import { AnsweringSession } from '../calls/answering-session.js';
import { errorOfFault } from '../calls/faults.js';
import type { Binding } from '../channel/binding.js';
import { newSessionId } from '../channel/message-ids.js';
import type { PendingCall } from '../channel/pending-calls.js';
import type { Connection, DuplexConnector, Peer } from '../channel/transport.js';
import type { MessageEncoder } from '../encoding/encoding.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';

/** Who a client's session reports to. */
export interface SessionOwner {
  readonly binding: Binding;
  readonly connector: DuplexConnector;
  readonly address: string;
  connecting(session: ClientSession): void;
  opened(session: ClientSession): void;
  /** The session takes no new calls. It may be told more than once. */
  lost(session: ClientSession, reason: unknown): void;
  /** Nothing has come for `sendTimeoutMs` although replies were due. */
  fellSilent(session: ClientSession, reason: ServiceModelError): void;
  closed(session: ClientSession, error: ServiceModelError | undefined): void;
  /** Shows the binding's protocol a fault that no call will read. It may throw a better error. */
  checkReply(message: IncomingMessage): void;
  /** Handles a request from the service. Returns whether the session's `finished` will be called for it. */
  calledBack(session: ClientSession, message: IncomingMessage): boolean;
}

/** The client's end of one duplex connection. It connects only once a message has been encoded without error. */
export class ClientSession extends AnsweringSession {
  readonly peer: Peer = {};
  readonly callback = undefined;
  hasOpened = false;
  readonly #owner: SessionOwner;
  #connection: Connection | undefined;
  #id: string | undefined;
  #state: 'open' | 'closing' | 'closed' = 'open';
  #runningCallbacks = 0;
  /** An answer may still come for a call that no longer waits. */
  #hasGivenUpCall = false;
  /** The deadline clock's reading when the first request since the last arrival left. */
  #silentSince: number | undefined;

  constructor(owner: SessionOwner, encoder: MessageEncoder) {
    super(encoder, owner.binding.maxMessageBytes, owner.address);
    this.#owner = owner;
  }

  get id(): string {
    return (this.#id ??= newSessionId());
  }

  protected get connection(): Connection {
    return this.#connection ?? this.connect();
  }

  connect(): Connection {
    if (this.#connection === undefined) {
      this.#connection = this.#owner.connector.connect(this);
      this.#owner.connecting(this);
    }
    return this.#connection;
  }

  override request(message: OutgoingMessage, call: PendingCall, expectsReply: boolean): void {
    super.request(message, call, expectsReply);
    if (expectsReply) this.#silentSince ??= call.startedAt;
  }

  override opened(): void {
    this.hasOpened = true;
    this.#owner.opened(this);
  }

  override abort(reason?: ServiceModelError): void {
    if (this.#connection) super.abort(reason);
  }

  close(): void {
    if (this.#state === 'closed' || this.isOver) return;
    this.#state = 'closing';
    if (this.awaitedCount > 0 || this.#runningCallbacks > 0) return;
    this.#state = 'closed';
    this.#connection?.close();
  }

  finished(): void {
    this.#runningCallbacks--;
    if (this.#state === 'closing') this.close();
  }

  protected onMessage(message: IncomingMessage): void {
    this.#silentSince = undefined;
    if (message.relatesTo !== undefined) return this.deliver(message, message.relatesTo);
    // Mono's host leaves RelatesTo out of its faults.
    if (message.isFault && !this.#hasGivenUpCall && this.deliverToOnly(message)) return;
    if (message.isFault) return this.#failSession(message);
    // A callback that crosses our goodbye can no longer be answered.
    if (this.#state === 'closed' && message.messageId !== undefined) return message.discard?.();
    this.#runningCallbacks++;
    if (!this.#owner.calledBack(this, message)) this.finished();
  }

  protected onEnded(): void {
    this.#owner.lost(this, new ServiceModelError('CONNECTION_LOST', `${this.peerName} has ended the session.`));
    this.failAwaited();
    this.close();
  }

  protected onClosed(error: ServiceModelError | undefined): void {
    this.abandon(error);
    this.#owner.lost(this, error ?? this.abandoned);
    this.#owner.closed(this, error);
  }

  protected onRequestDone(reason?: ServiceModelError): void {
    if (reason) this.#hasGivenUpCall = true;
    if (reason?.code === 'TIMEOUT' && this.#silentSince !== undefined) {
      const isSilent = this.#silentSince + this.#owner.binding.sendTimeoutMs <= performance.now();
      if (isSilent) this.#owner.fellSilent(this, reason);
    }
    if (this.#state === 'closing') this.close();
  }

  /** A fault that cannot be put down to one request is taken to be about the whole session. */
  #failSession(message: IncomingMessage): void {
    let error: unknown;
    try {
      this.#owner.checkReply(message);
      error = errorOfFault(message, this.peerName, []);
    } catch (unreadable) {
      error = unreadable;
    }
    // It does not say which calls it turned away, so none of them may be taken for not run.
    const isAmbiguous = this.awaitedCount > 1 || this.#hasGivenUpCall;
    if (isAmbiguous && error instanceof ServiceModelError && error.code !== 'FAULT') error = error.cause ?? error;
    this.#owner.lost(this, error);
    this.failAwaited(error);
    this.close();
  }
}
