import type { MessageEncoder } from '../encoding/encoding.js';
import type { Packet } from '../encoding/packet.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage, MessageId, OutgoingMessage } from '../message/message.js';
import { UniqueId } from '../xml/index.js';
import { IntegerMap } from './integer-map.js';
import { nextMessageId } from './message-ids.js';
import { decodePacket, decodingError, sizeOf } from './packets.js';
import type { PendingCall } from './pending-calls.js';
import type { BufferBudget, Connection, ConnectionEvents } from './transport.js';

interface Awaited {
  readonly id: UniqueId;
  readonly call: PendingCall;
}

/** Either end of a duplex connection: decodes what arrives in order, and pairs replies with requests by RelatesTo. */
export abstract class DuplexSession implements ConnectionEvents {
  protected isOver = false;
  protected readonly encoder: MessageEncoder;
  protected readonly peerName: string;
  readonly #maxMessageBytes: number;
  readonly #budget: BufferBudget | undefined;
  /** By the counter in their ids. One-way messages wait here too, until they have left. */
  #awaited: IntegerMap<Awaited> | undefined;
  /** Set while a message is being worked on that later ones must not overtake. */
  #backlog: (() => void | PromiseLike<void>)[] | undefined;

  constructor(encoder: MessageEncoder, maxMessageBytes: number, peerName: string, budget?: BufferBudget) {
    this.#budget = budget;
    this.encoder = encoder;
    this.#maxMessageBytes = maxMessageBytes;
    this.peerName = peerName;
  }

  protected abstract get connection(): Connection;
  /** Takes every message. Later ones wait for a promise that it returns. */
  protected abstract onMessage(message: IncomingMessage, size: number): void | PromiseLike<void>;
  /** The peer has said that it will send no more, and all that it sent has been taken. */
  protected abstract onEnded(): void;
  /** Called once, when the connection is gone. */
  protected abstract onClosed(error: ServiceModelError | undefined): void;
  /** A request has stopped waiting, for `reason` if this side gave up on it. */
  protected abstract onRequestDone(reason?: ServiceModelError): void;

  protected get awaitedCount(): number {
    return this.#awaited?.size ?? 0;
  }

  /** Sends a request. `call` ends with its reply, or for a one-way request when it has left. */
  request(message: OutgoingMessage, call: PendingCall, expectsReply: boolean): void {
    const id = nextMessageId();
    if (expectsReply) message.messageId = id;
    const packet = this.encoder.encode(message);
    (this.#awaited ??= new IntegerMap()).add(id.d, { id, call });
    call.onCancel = (reason) => this.#awaited?.delete(id.d) && this.onRequestDone(reason);
    this.connection.send(packet, expectsReply ? undefined : () => this.#complete(id, undefined));
  }

  opened(): void {}

  received(packet: Packet): void {
    if (!this.#backlog) return this.#await(this.#take(packet));
    this.#backlog.push(() => this.#take(packet));
    this.onBacklog?.(true);
  }

  ended(): void {
    this.#inTurn(() => this.onEnded());
  }

  closed(error?: ServiceModelError): void {
    // Without an error, the messages that came before the close are whole, and one-way ones must still run.
    if (error) this.#finish(error);
    else this.#inTurn(() => this.#finish(undefined));
  }

  /** Ends the connection now, and fails what waits on it. */
  abort(reason?: ServiceModelError): void {
    if (this.isOver) return;
    this.#finish(reason);
    this.connection.abort(reason);
  }

  /** Hands a reply to its call. One whose call has given up is dropped. */
  protected deliver(reply: IncomingMessage, relatesTo: MessageId): void {
    const id = typeof relatesTo === 'string' ? UniqueId.parse(relatesTo.trim().toLowerCase()) : relatesTo;
    if (id === undefined || !this.#complete(id, reply)) reply.discard?.();
  }

  /** Hands a reply that names no request to the call that waits, if there is just one. */
  protected deliverToOnly(reply: IncomingMessage): boolean {
    return this.#awaited?.size === 1 && this.#complete(this.#awaited.values()[0]!.id, reply);
  }

  protected failAwaited(error?: unknown): void {
    if (!this.#awaited?.size) return;
    const calls = this.#awaited.values();
    this.#awaited = undefined;
    const lost = `${this.peerName} closed the connection before it answered. The call may have run.`;
    for (const { call } of calls) call.fail(error ?? new ServiceModelError('CONNECTION_LOST', lost));
  }

  #complete(id: UniqueId, reply: IncomingMessage | undefined): boolean {
    const awaited = this.#awaited?.get(id.d);
    if (!awaited?.id.equals(id)) return false;
    this.#awaited!.delete(id.d);
    awaited.call.succeed(reply);
    this.onRequestDone();
    return true;
  }

  #take(packet: Packet): void | PromiseLike<void> {
    if (this.isOver) return;
    let message;
    try {
      message = decodePacket(this.encoder, packet, this.#maxMessageBytes, this.#budget);
    } catch (error) {
      // The string table is no longer in step, and nothing says whose reply this was.
      return this.abort(decodingError(error, this.peerName));
    }
    if (!(message instanceof Promise)) return this.#hand(message, packet);
    return message.then(
      (streamed) => this.#hand(streamed, packet),
      (error) => this.abort(decodingError(error, this.peerName)),
    );
  }

  /** Routing may read on into the body, and what that throws must not reach the transport's socket. */
  #hand(message: IncomingMessage, packet: Packet): void | PromiseLike<void> {
    try {
      return this.onMessage(message, sizeOf(message, packet));
    } catch (error) {
      this.abort(decodingError(error, this.peerName));
    }
  }

  #inTurn(step: () => void): void {
    if (this.#backlog) this.#backlog.push(step);
    else step();
  }

  #await(work: void | PromiseLike<void>): void {
    if (!work) return;
    const backlog = (this.#backlog = []) as (() => void | PromiseLike<void>)[];
    void (async () => {
      await work;
      for (const [index, step] of backlog.entries()) {
        // The last may be a stream that needs the connection to go on reading.
        if (index === backlog.length - 1) this.onBacklog?.(false);
        await step();
      }
      this.#backlog = undefined;
    })();
  }

  /** Messages have started or stopped queueing behind one that is still being worked on. */
  protected onBacklog?(isBacklogged: boolean): void;

  #finish(error: ServiceModelError | undefined): void {
    if (this.isOver) return;
    this.isOver = true;
    this.onClosed(error);
    this.failAwaited(error);
  }
}
