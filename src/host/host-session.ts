import { AnsweringSession } from '../calls/answering-session.js';
import { IncomingCall, type CleanUp } from '../calls/incoming-call.js';
import { andThen, attempt } from '../maybe-promise.js';
import { newSessionId } from '../channel/message-ids.js';
import { createEncoder } from '../channel/packets.js';
import type { PendingCall } from '../channel/pending-calls.js';
import type { Admission } from '../channel/protocol.js';
import type { Identity } from '../channel/security-settings.js';
import type { Connection, Peer } from '../channel/transport.js';
import { ServiceModelError, messageOf } from '../errors.js';
import type { IncomingMessage, MessageFault, OutgoingMessage } from '../message/message.js';
import {
  accessDeniedFault,
  addressingFault,
  connectionClosingFault,
  dispatcherFault,
} from '../message/standard-faults.js';
import { reportRefusal } from '../security/callers.js';
import { securityFailed } from '../security/errors.js';
import { CallQueue } from './call-queue.js';
import { createCallbackChannel } from './callback-channel.js';
import type { EndpointDispatcher } from './endpoint-dispatcher.js';

/** A connection is not read while this many of its calls are unfinished, so one client cannot fill the host. */
const MAX_CALLS = 1024;
/** It has to be read for the replies to callbacks, so there pushing back gives way to ending it. */
const MAX_CALLS_DURING_CALLBACKS = 8 * MAX_CALLS;
/** A closing host waits for this much silence, so that its goodbye does not cross a request on the wire. */
const QUIET_MS = 200;
/** How long a peer that has been idle or told to go gets to answer the goodbye. */
const GOODBYE_MS = 1000;

/** The host's end of one duplex connection. */
export class HostSession extends AnsweringSession {
  readonly peer: Peer;
  protected readonly connection: Connection;
  readonly #endpoint: EndpointDispatcher;
  readonly #queue: CallQueue<IncomingCall> | undefined;
  readonly #onGone: (session: HostSession) => void;
  #id: string | undefined;
  /** The user whose state the session holds, where each message proves its own. */
  #owner: string | undefined;
  #phase: 'new' | 'initiated' | 'terminated' = 'new';
  /** `draining` waits for silence too, `closing` for the running calls, and `closed` for the peer. */
  #state: 'open' | 'draining' | 'closing' | 'closed' = 'open';
  #running = 0;
  #lastActive = performance.now();
  #timer: ReturnType<typeof setTimeout>;
  #isBacklogged = false;
  #isOverLimit = false;
  #isPaused = false;
  #cleanUps: CleanUp[] | undefined;
  #callbacks: ReturnType<typeof createCallbackChannel> | undefined;

  /** `onGone` is called when the connection, its calls and its instance have all ended. */
  constructor(
    endpoint: EndpointDispatcher,
    connection: Connection,
    peer: Peer,
    onGone: (session: HostSession) => void,
  ) {
    const { binding, host } = endpoint;
    super(createEncoder(binding, host.contract, 'host'), binding.maxMessageBytes, 'the client', host.throttle);
    this.peer = peer;
    this.connection = connection;
    this.#endpoint = endpoint;
    this.#onGone = onGone;
    this.#queue = host.concurrency === 'multiple' ? undefined : new CallQueue((call) => this.#dispatch(call));
    this.#timer = setTimeout(() => this.#checkSilence(), binding.receiveTimeoutMs);
  }

  get id(): string {
    return (this.#id ??= newSessionId());
  }

  get callback(): object {
    this.#callbacks ??= createCallbackChannel(this.#endpoint, this.peerName, (...args) => this.#callBack(...args));
    return this.#callbacks.proxy;
  }

  afterSession(cleanUp: CleanUp): void {
    (this.#cleanUps ??= []).push(cleanUp);
  }

  protected override sendUnasked(message: OutgoingMessage): void | PromiseLike<void> {
    message.to = this.#endpoint.anonymous;
    return super.sendUnasked(message);
  }

  /** Turns new calls away, and closes when the running ones are over and the peer has fallen silent. */
  drain(): void {
    if (this.#state !== 'open' || this.isOver) return;
    this.#state = 'draining';
    this.#checkSilence();
  }

  close(): void {
    if (this.#state === 'closed' || this.isOver) return;
    this.#state = 'closing';
    if (this.#running > 0) return;
    this.#state = 'closed';
    this.connection.close();
  }

  finished(call: IncomingCall): void {
    const { host } = this.#endpoint;
    this.#running--;
    if (this.#state !== 'draining' || call.message.messageId !== undefined) this.#lastActive = performance.now();
    this.#isOverLimit = false;
    if (call.hasCrashed && host.hasSessionState) this.close();
    this.#queue?.release(call);
    host.throttle.leave(call.size);
    if (this.#isPaused) this.#updateFlow();
    if (this.#running > 0) return;
    if (this.isOver) this.#release();
    else if (this.#state === 'closing') this.close();
    else if (this.#state === 'draining') this.#checkSilence();
  }

  protected onMessage(message: IncomingMessage, size: number): void | PromiseLike<void> {
    if (this.#endpoint.protocol === undefined) return this.#take(message, this.peer.identity, size);
    return attempt(
      () =>
        andThen(this.#endpoint.admit(message, this.peer, size), (admission) => this.#follow(admission, message, size)),
      () => undefined,
      (cause) => this.abort(new ServiceModelError('PROTOCOL_ERROR', messageOf(cause), { cause })),
    );
  }

  protected onEnded(): void {
    this.close();
    this.failAwaited();
  }

  protected onClosed(error: ServiceModelError | undefined): void {
    clearTimeout(this.#timer);
    this.abandon(error);
    this.failAwaited(this.abandoned);
    this.#callbacks?.calls.cancelAll(this.abandoned as ServiceModelError);
    if (this.#running === 0) this.#release();
  }

  protected onRequestDone(): void {
    this.#lastActive = performance.now();
    this.#updateFlow();
  }

  protected override onBacklog(isBacklogged: boolean): void {
    this.#isBacklogged = isBacklogged;
    this.#updateFlow();
  }

  #follow(admission: Admission, message: IncomingMessage, size: number): void {
    if (!('reply' in admission)) {
      const { identity } = admission;
      return this.#isOpenTo(identity) ? this.#take(message, identity, size) : this.#refuseSecondUser(message);
    }
    message.discard?.();
    admission.reply.relatesTo = message.messageId;
    if (this.#state !== 'closed') void this.sendUnasked(admission.reply);
    if (admission.endsSession) this.close();
  }

  #isOpenTo(identity: Identity | undefined): boolean {
    return !this.#endpoint.host.hasSessionState || identity?.name === (this.#owner ??= identity?.name);
  }

  #refuseSecondUser(message: IncomingMessage): void {
    const refusal = securityFailed("A caller was refused because its connection's session belongs to another user.");
    reportRefusal(this.#endpoint.host.options, refusal);
    if (this.isOver || this.#state === 'closed') message.discard?.();
    else this.#refuse(message, accessDeniedFault());
  }

  #take(message: IncomingMessage, identity: Identity | undefined, size: number): void {
    // A one-way request that crosses our goodbye still runs, since its sender takes it for delivered.
    const isTooLate =
      this.#state === 'closed' && (message.messageId !== undefined || this.#endpoint.host.hasSessionState);
    if (this.isOver || isTooLate) return message.discard?.();
    if (message.relatesTo !== undefined && message.messageId === undefined)
      return this.deliver(message, message.relatesTo);
    const call = this.#endpoint.route(message, this, identity, size);
    if (!(call instanceof IncomingCall)) return this.#refuse(message, call);
    const refusal = this.#refusalOf(call);
    if (refusal) return this.#refuse(message, refusal);

    this.#phase = call.operation.isTerminating ? 'terminated' : 'initiated';
    this.#endpoint.host.throttle.enter(size);
    this.#running++;
    if (this.#queue) this.#queue.add(call);
    else this.#dispatch(call);
    if (this.#running >= MAX_CALLS || this.#isOverLimit) this.#updateFlow();
  }

  #dispatch(call: IncomingCall): void {
    // A queued call whose caller is gone has nobody to answer. One-way calls were promised to run.
    if (this.isOver && call.message.messageId !== undefined) this.finished(call);
    else this.#endpoint.dispatcher.dispatch(call);
  }

  #refusalOf(call: IncomingCall): MessageFault | undefined {
    const { version } = this.#endpoint;
    const { operation, message } = call;
    if (this.#phase === 'terminated') {
      return dispatcherFault('SessionTerminated', 'A terminating operation has ended the session.');
    }
    if (this.#phase === 'new' && !operation.isInitiating) {
      return addressingFault('ActionNotSupported', `${operation.name} cannot be the first call of a session.`, version);
    }
    const tooBusy = this.#endpoint.tooBusy(call);
    if (message.messageId !== undefined) {
      return this.#state === 'open' ? tooBusy : connectionClosingFault(version);
    }
    if (operation.reply !== undefined && !operation.reply.isUntyped) {
      return addressingFault('MessageAddressingHeaderRequired', `${operation.name} needs a MessageID.`, version);
    }
    // The sender of a one-way request cannot be told, so the request runs and the connection is slowed down.
    this.#isOverLimit = tooBusy !== undefined;
    return undefined;
  }

  #refuse(message: IncomingMessage, fault: MessageFault): void {
    const { dispatcher, host } = this.#endpoint;
    this.#lastActive = performance.now();
    if (message.messageId === undefined) {
      const warning = new ServiceModelError('PROTOCOL_ERROR', `A one-way request was dropped. ${fault.reason}`);
      host.warn(warning, `dropped ${fault.codes.at(-1)?.name}`);
    }
    void dispatcher.responder.refuse(this, message, fault);
  }

  #callBack(request: OutgoingMessage, pending: PendingCall, expectsReply: boolean): void {
    if (this.isOver || this.#state === 'closed') {
      throw new ServiceModelError(
        'CONNECTION_LOST',
        'The callback was not sent: the session with the client has ended.',
      );
    }
    this.request(request, pending, expectsReply);
    if (expectsReply && this.#endpoint.host.concurrency === 'reentrant') this.#queue?.release();
    this.#updateFlow();
  }

  #updateFlow(): void {
    if (this.isOver) return;
    if (this.#running > MAX_CALLS_DURING_CALLBACKS && this.awaitedCount > 0) {
      return this.abort(new ServiceModelError('SERVER_TOO_BUSY', 'The client sends calls faster than they end.'));
    }
    const isFull = this.#running >= MAX_CALLS || (this.#isOverLimit && this.#running > 0);
    const shouldPause = this.#isBacklogged || (isFull && this.awaitedCount === 0);
    if (shouldPause === this.#isPaused) return;
    this.#isPaused = shouldPause;
    if (shouldPause) this.connection.pause?.();
    else this.connection.resume?.();
  }

  /** One timer serves the idle timeout and draining. It is not moved by calls: it looks at the clock when it fires. */
  #checkSilence(): void {
    clearTimeout(this.#timer);
    const limit = this.#state === 'draining' ? QUIET_MS : this.#endpoint.binding.receiveTimeoutMs;
    const isBusy = this.#running > 0 || (this.awaitedCount > 0 && this.#state !== 'draining');
    const left = isBusy ? limit : this.#lastActive + limit - performance.now();
    if (left > 0) {
      this.#timer = setTimeout(() => this.#checkSilence(), Math.ceil(left));
    } else {
      this.close();
      this.#timer = setTimeout(() => this.abort(), GOODBYE_MS);
    }
  }

  #release(): void {
    const cleanUps = this.#cleanUps ?? [];
    this.#cleanUps = undefined;
    void this.#endpoint.dispatcher.responder.cleanUp(cleanUps).then(() => this.#onGone(this));
  }
}
