import type { Packet } from '../packet/packet.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import { UniqueId } from '../xml/index.js';
import { IntegerMap } from './integer-map.js';
import { isSameId, nextMessageId } from './message-ids.js';
import { markShared, type PendingCall } from './pending-calls.js';
import type { Arrival, Cancel, Delivery, Port, PortEvents } from './stack/port.js';

/** A request that waits for its reply or, if it is one-way, until it has left. */
class Awaited implements Delivery {
  readonly id = nextMessageId();
  readonly call: PendingCall;
  sent: Delivery['sent'] = undefined;
  cancel: Cancel | void = undefined;
  /** The request carried `id` as its MessageID. */
  isNamed = false;
  readonly #forget: (awaited: Awaited) => void;

  constructor(call: PendingCall, forget: (awaited: Awaited) => void) {
    this.call = call;
    this.#forget = forget;
  }

  get token(): this {
    return this;
  }

  get encoded(): Delivery['encoded'] {
    const { onPacket } = this.call;
    return onPacket && ((packet) => onPacket('request', packet));
  }

  succeeded(reply?: IncomingMessage, packet?: Packet): void {
    this.call.succeed(reply, packet);
    this.#end();
  }

  failed(error: unknown): void {
    this.call.fail(error);
    this.#end();
  }

  #end(): void {
    // It leads into the transport. Left there, ended HTTP calls survive minor collections, which doubles a client's CPU.
    this.cancel = undefined;
    this.#forget(this);
  }
}

/** How the requests of a `Correlator` travel. */
export interface CorrelationSettings {
  /** The peer, as an error names it. */
  readonly peerName: string;
  /** Replies may come at any time, rather than each on its request's back channel. */
  readonly isDuplex: boolean;
  /** The messages have WS-Addressing headers. */
  readonly isAddressed: boolean;
}

/** The top of a stack, at either end: it gives requests their ids, and pairs them with the replies that come up. */
export abstract class Correlator implements PortEvents {
  protected isOver = false;
  protected readonly correlation: CorrelationSettings;
  /** By the counter in their ids. */
  #awaited: IntegerMap<Awaited> | undefined;
  readonly #forget = ({ id }: Awaited): void => {
    if (this.#awaited?.delete(id.d)) this.onRequestDone();
  };

  constructor(correlation: CorrelationSettings) {
    this.correlation = correlation;
  }

  protected abstract readonly port: Port;
  abstract received(message: IncomingMessage, arrival: Arrival): void;
  abstract ended(reason?: ServiceModelError): void;
  /** Called once, when the port is gone. */
  protected abstract onClosed(error: ServiceModelError | undefined): void;
  /** A request has stopped waiting, for `reason` if this side gave up on it. */
  protected abstract onRequestDone(reason?: ServiceModelError): void;

  protected get awaitedCount(): number {
    return this.#awaited?.size ?? 0;
  }

  /** Sends a request. `call` ends with its reply, or for a one-way request when it has left. */
  request(message: OutgoingMessage, call: PendingCall, expectsReply: boolean): void {
    const { isDuplex, isAddressed } = this.correlation;
    const awaited = new Awaited(call, this.#forget);
    const key = awaited.id.d;
    if ((awaited.isNamed = expectsReply && isAddressed)) message.messageId = awaited.id;
    if (!expectsReply || !isDuplex)
      awaited.sent = (empty) => awaited.succeeded(undefined, expectsReply ? empty : undefined);
    // Before it is sent, since a layer may answer at once.
    (this.#awaited ??= new IntegerMap()).add(key, awaited);
    call.onCancel = (reason) => {
      awaited.cancel?.();
      if (this.#awaited?.delete(key)) this.onRequestDone(reason);
    };
    try {
      awaited.cancel = this.port.send(message, awaited);
    } catch (error) {
      this.#awaited?.delete(key);
      throw error;
    }
  }

  opened(): void {}

  closed(error?: ServiceModelError): void {
    if (this.isOver) return;
    this.isOver = true;
    this.onClosed(error);
    this.failAwaited(error);
  }

  /** Ends the conversation now, and fails what waits on it. */
  abort(reason?: ServiceModelError): void {
    if (this.isOver) return;
    this.closed(reason);
    this.port.abort(reason);
  }

  /**
   * Hands a reply to its call, or with `error` fails that call. Returns false if the message is no reply. One whose
   * call has given up is dropped.
   */
  protected deliver(reply: IncomingMessage, arrival: Arrival, error?: unknown): boolean {
    const { packet } = arrival;
    const answers = arrival.answers?.token;
    const { relatesTo } = reply;
    if (!(answers instanceof Awaited) || this.correlation.isDuplex) {
      if (relatesTo === undefined) return false;
      const id = typeof relatesTo === 'string' ? UniqueId.parse(relatesTo.trim().toLowerCase()) : relatesTo;
      const awaited = id && this.#awaited?.get(id.d);
      settle(awaited?.id.equals(id!) ? awaited : undefined, reply, packet, error);
    } else if (answers.isNamed && relatesTo !== undefined && !isSameId(answers.id, relatesTo)) {
      const message = `${this.correlation.peerName} answered the request ${answers.id} with the reply to ${relatesTo}.`;
      settle(answers, reply, packet, error ?? new ServiceModelError('PROTOCOL_ERROR', message));
    } else {
      settle(answers, reply, packet, error);
    }
    return true;
  }

  /** Like `deliver`, for a reply that names no request, if just one call waits. */
  protected deliverToOnly(reply: IncomingMessage, { packet }: Arrival, error?: unknown): boolean {
    if (this.#awaited?.size !== 1) return false;
    settle(this.#awaited.values()[0], reply, packet, error);
    return true;
  }

  protected failAwaited(error?: unknown): void {
    if (!this.#awaited?.size) return;
    const all = this.#awaited.values();
    this.#awaited = undefined;
    markShared(error, all.length);
    const lost = `${this.correlation.peerName} closed the connection before it answered. The call may have run.`;
    for (const { call, cancel } of all) {
      call.fail(error ?? new ServiceModelError('CONNECTION_LOST', lost));
      cancel?.();
    }
  }
}

function settle(
  awaited: Awaited | undefined,
  reply: IncomingMessage,
  packet: Packet | undefined,
  error: unknown,
): void {
  if (awaited && error === undefined) return awaited.succeeded(reply, packet);
  reply.discard?.();
  if (packet) awaited?.call.onPacket?.('reply', packet);
  awaited?.failed(error);
}
