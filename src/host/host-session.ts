import { AnsweringSession } from '../calls/answering-session.js';
import { IncomingCall, type CleanUp, type RequestSource } from '../calls/incoming-call.js';
import { newSessionId } from '../channel/message-ids.js';
import type { PendingCall } from '../channel/pending-calls.js';
import type { Identity } from '../channel/security-settings.js';
import type { Arrival, Port } from '../channel/stack/port.js';
import { needsSession } from '../channel/state.js';
import type { Peer } from '../channel/transport.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage, MessageFault, OutgoingMessage } from '../message/message.js';
import {
  accessDeniedFault,
  addressingFault,
  connectionClosingFault,
  dispatcherFault,
} from '../message/standard-faults.js';
import { notify } from '../reporting/hooks.js';
import { CallQueue } from './call-queue.js';
import { createCallbackChannel } from './callback-channel.js';
import type { EndpointDispatcher } from './endpoint-dispatcher.js';
import type { EndpointSelector } from './endpoint-selector.js';
import { SingleRequest } from './single-request.js';

/** A connection is not read while this many of its calls are unfinished, so one client cannot fill the host. */
const MAX_CALLS = 1024;
/** It has to be read for the replies to callbacks, so there pushing back gives way to ending it. */
const MAX_CALLS_DURING_CALLBACKS = 8 * MAX_CALLS;
/** A closing host waits for this much silence, so that its goodbye does not cross a request on the wire. */
const QUIET_MS = 200;
/** How long a peer that has been idle or told to go gets to answer the goodbye. */
const GOODBYE_MS = 1000;

/** The top of a host's stack for one session: a connection, or what a layer has made of several messages. */
export class HostSession extends AnsweringSession {
  readonly peer: Peer;
  protected readonly port: Port;
  protected readonly to: string;
  readonly #onGone: (session: HostSession) => void;
  #endpoint: EndpointDispatcher;
  /** The endpoints at its address, until the session has begun. As in WCF, its first call settles which it is with. */
  #candidates: EndpointSelector | undefined;
  #queue: CallQueue<IncomingCall> | undefined;
  #id: string | undefined;
  /** The user whose state the session holds, where each message proves its own. */
  #owner: string | undefined;
  #phase: 'new' | 'initiated' | 'terminated' = 'new';
  /** `draining` waits for silence too, `closing` for the running calls, and `closed` for the peer. */
  #state: 'open' | 'draining' | 'closing' | 'closed' = 'open';
  #running = 0;
  #lastActive = performance.now();
  #timer: ReturnType<typeof setTimeout>;
  #isOverLimit = false;
  #isPaused = false;
  /** The calls that came while an earlier one was still being read. */
  #held: IncomingCall[] | undefined;
  #cleanUps: CleanUp[] | undefined;
  #callbacks: ReturnType<typeof createCallbackChannel> | undefined;

  /** `onGone` is called when the port, its calls and its instance have all ended. */
  constructor(endpoints: EndpointSelector, port: Port, peer: Peer, onGone: (session: HostSession) => void) {
    const endpoint = endpoints.first;
    const { binding } = endpoint;
    super({
      peerName: 'the client',
      isDuplex: endpoint.shape.duplex,
      isAddressed: endpoint.version.addressing !== 'none',
    });
    this.peer = peer;
    this.port = port;
    this.to = endpoint.anonymous;
    this.#endpoint = endpoint;
    this.#onGone = onGone;
    this.#candidates = endpoints;
    this.#timer = setTimeout(() => this.#checkSilence(), binding.receiveTimeoutMs);
    // Where only a message can tell the contract or the caller, the notification waits for the first one.
    if (binding.transport.createNotificationOnConnection && endpoints.all.length === 1 && !endpoint.lacksIdentity(peer))
      queueMicrotask(() => this.#candidates && !this.isOver && this.#begin(peer.identity));
  }

  get id(): string {
    return (this.#id ??= newSessionId());
  }

  get callback(): object {
    this.#callbacks ??= createCallbackChannel(this.#endpoint, this.correlation.peerName, (...args) =>
      this.#callBack(...args),
    );
    return this.#callbacks.proxy;
  }

  afterSession(cleanUp: CleanUp): void {
    // A hook that was given up may still make an instance.
    if (this.isOver && this.#running === 0) void this.#endpoint.dispatcher.responder.cleanUp([cleanUp]);
    else (this.#cleanUps ??= []).push(cleanUp);
  }

  holdUntil(reading: PromiseLike<unknown>): void {
    const held = (this.#held ??= []);
    const release = (): void => {
      if (this.#held === held) this.#held = undefined;
      for (const call of held.splice(0)) this.#dispatch(call);
    };
    reading.then(release, release);
  }

  /** Turns new calls away, and closes when the running ones are over and the peer has fallen silent. */
  drain(): void {
    if (this.#state !== 'open' || this.isOver) return;
    this.#state = 'draining';
    this.#checkSilence();
  }

  close(): void {
    if (this.#state === 'closed' || this.isOver) return;
    if (this.#state !== 'closing') this.port.drain?.();
    this.#state = 'closing';
    if (this.#running > 0) return;
    this.#state = 'closed';
    try {
      this.port.close();
    } catch (error) {
      this.#endpoint.host.onError(error, undefined);
      this.abort();
    }
  }

  finished(call: IncomingCall): void {
    const { host } = this.#endpoint;
    this.#running--;
    if (this.#state !== 'draining' || call.isAwaited) this.#lastActive = performance.now();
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

  received(message: IncomingMessage, arrival: Arrival): void {
    const source = arrival.backChannel ? new SingleRequest(this.port, arrival, this) : this;
    const isAwaited = source.hasBackChannel || message.messageId !== undefined;
    if (this.#candidates) this.#endpoint = this.#candidates.select(message);
    // A one-way request that crosses our goodbye still runs, since its sender takes it for delivered.
    if (this.isOver || (this.#state === 'closed' && (isAwaited || this.#endpoint.host.hasSessionState))) {
      return this.#turnAway(source, message);
    }
    if (!this.#isOpenTo(arrival.identity)) return this.#refuseSecondUser(source, message);
    if (!isAwaited && this.deliver(message, arrival)) return;
    const call = this.#endpoint.route(message, source, arrival);
    if (!(call instanceof IncomingCall)) return this.#refuse(source, message, call);
    if (this.#candidates) this.#begin(arrival.identity);
    const refusal = this.#refusalOf(call);
    if (refusal) this.#refuse(source, message, refusal);
    else this.#start(call);
  }

  ended(): void {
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

  /** Ties the session to its endpoint, ahead of its first call. */
  #begin(identity: Identity | undefined): void {
    const { host, shape } = this.#endpoint;
    this.#candidates = undefined;
    // Requests over HTTP have no order of their own, so they are put in one only where that was asked for.
    const isOrdered = shape.duplex || needsSession(host.contract) || host.options.concurrency !== undefined;
    if (isOrdered && host.concurrency !== 'multiple') this.#queue = new CallQueue((call) => this.#dispatch(call));
    const notification = this.#endpoint.openNotification(this, identity);
    if (notification) this.#start(notification);
  }

  #start(call: IncomingCall): void {
    this.#phase = call.operation.isTerminating ? 'terminated' : 'initiated';
    this.#endpoint.host.throttle.enter(call.size);
    this.#running++;
    // Its sender must not wait for the calls ahead of it. One that is still sending a stream has to.
    const { reply, request } = call.operation;
    if (this.#queue && call.source.hasBackChannel && !reply && request.streamIndex === undefined)
      this.#endpoint.dispatcher.responder.accept(call);
    if (this.#queue) this.#queue.add(call);
    else this.#dispatch(call);
    if (this.#running >= MAX_CALLS || this.#isOverLimit) this.#updateFlow();
  }

  #isOpenTo(identity: Identity | undefined): boolean {
    return !this.#endpoint.host.hasSessionState || identity?.name === (this.#owner ??= identity?.name);
  }

  #refuseSecondUser(source: RequestSource, message: IncomingMessage): void {
    const { onAuthenticationFailure } = this.#endpoint.host.options;
    const reason = "A caller was refused because its connection's session belongs to another user.";
    const refusal = new ServiceModelError('SECURITY_FAILED', reason);
    if (onAuthenticationFailure) notify('onAuthenticationFailure', onAuthenticationFailure, refusal);
    this.#refuse(source, message, accessDeniedFault());
  }

  /** Drops a request that came too late. Only a back channel can still carry the news. */
  #turnAway(source: RequestSource, message: IncomingMessage): void {
    if (source.hasBackChannel) this.#refuse(source, message, connectionClosingFault(this.#endpoint.version));
    else message.discard?.();
  }

  #dispatch(call: IncomingCall): void {
    if (this.#held) return void this.#held.push(call);
    // A queued call does not run once its session is gone, unless it is one-way: those were promised to run.
    if (!this.isOver || !call.isAwaited || call.isAnswered) return this.#endpoint.dispatcher.dispatch(call);
    this.#turnAway(call.source, call.message);
    this.finished(call);
  }

  #refusalOf(call: IncomingCall): MessageFault | undefined {
    const { version } = this.#endpoint;
    const { operation } = call;
    if (this.#phase === 'terminated') {
      return dispatcherFault('SessionTerminated', 'A terminating operation has ended the session.');
    }
    if (this.#phase === 'new' && !operation.isInitiating) {
      return addressingFault('ActionNotSupported', `${operation.name} cannot be the first call of a session.`, version);
    }
    const tooBusy = this.#endpoint.tooBusy(call);
    if (call.isAwaited) {
      return this.#state === 'open' ? tooBusy : connectionClosingFault(version);
    }
    if (operation.reply !== undefined && !operation.reply.isUntyped) {
      return addressingFault('MessageAddressingHeaderRequired', `${operation.name} needs a MessageID.`, version);
    }
    // The sender of a one-way request cannot be told, so the request runs and the connection is slowed down.
    this.#isOverLimit = tooBusy !== undefined;
    return undefined;
  }

  #refuse(source: RequestSource, message: IncomingMessage, fault: MessageFault): void {
    const { dispatcher, host } = this.#endpoint;
    this.#lastActive = performance.now();
    if (message.messageId === undefined && !source.hasBackChannel) {
      const warning = new ServiceModelError('PROTOCOL_ERROR', `A one-way request was dropped. ${fault.reason}`);
      host.warn(warning, `dropped ${fault.codes.at(-1)?.name}`);
    }
    void dispatcher.responder.refuse(source, message, fault);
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
    const shouldPause = isFull && this.awaitedCount === 0;
    if (shouldPause === this.#isPaused) return;
    this.#isPaused = shouldPause;
    this.port.setPaused?.(shouldPause);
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
      if (!this.isOver) this.#timer = setTimeout(() => this.abort(), GOODBYE_MS);
    }
  }

  #release(): void {
    const cleanUps = this.#cleanUps ?? [];
    this.#cleanUps = undefined;
    void this.#endpoint.dispatcher.responder.cleanUp(cleanUps).then(() => this.#onGone(this));
  }
}
