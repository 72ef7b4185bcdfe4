import { until } from '../../packet/byte-stream.js';
import type { MessageEncoder } from '../../packet/encoding.js';
import type { ByteStream, Packet } from '../../packet/packet.js';
import type { ServiceModelError } from '../../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { notify } from '../../reporting/hooks.js';
import { observedBytes, withReply } from '../../reporting/observed-bytes.js';
import { decodePacket, decodingError, sizeOf } from '../packets.js';
import type { BufferBudget, Connection, ConnectionEvents, Peer } from '../transport.js';
import type { Delivery, Port, PortEvents } from './port.js';

/** What is at the two ends of a connection. */
export interface ConnectionSettings {
  readonly encoder: MessageEncoder;
  readonly maxMessageBytes: number;
  readonly peer: Peer;
  /** The peer, as an error names it. */
  readonly peerName: string;
  /** Only a host has one. */
  readonly budget?: BufferBudget;
}

type Step = () => void | PromiseLike<void>;

/** The bottom of a stack on a duplex transport, at either end: it encodes, and decodes what arrives in order. */
export class ConnectionPort implements Port, ConnectionEvents {
  events!: PortEvents;
  readonly #settings: ConnectionSettings;
  readonly #connect: (events: ConnectionEvents) => Connection;
  #connection: Connection | undefined;
  #state: 'open' | 'closing' | 'over' = 'open';
  /** Set while a message is being worked on that later ones must not overtake. */
  #backlog: Step[] | undefined;
  /** On a client: the streamed messages still being read. Closing waits for them, however long they take. */
  #streams = 0;
  #isBacklogged = false;
  #isHeldBack = false;

  constructor(settings: ConnectionSettings, connect: (events: ConnectionEvents) => Connection) {
    this.#settings = settings;
    this.#connect = connect;
  }

  open(): void {
    if (this.#state === 'open') this.#connection ??= this.#connect(this);
  }

  send(message: OutgoingMessage, { sent, encoded }: Delivery): void {
    // Many replies may be due before `closed` comes, and none is worth encoding.
    if (this.#state !== 'open' || this.#connection?.isGone) return;
    // First, so that a message which cannot be encoded opens no connection.
    const packet = this.#settings.encoder.encode(message);
    encoded?.(packet);
    (this.#connection ??= this.#connect(this)).send(packet, sent && (() => notify('A layer', sent)));
  }

  close(): void {
    if (this.#state !== 'open') return;
    this.#state = 'closing';
    if (this.#connection === undefined) this.#finish(undefined);
    else if (this.#streams === 0) this.#connection.close();
  }

  abort(reason?: ServiceModelError): void {
    if (this.#state === 'over') return;
    this.#finish(reason);
    this.#connection?.abort(reason);
  }

  setPaused(isPaused: boolean): void {
    this.#setFlow(this.#isBacklogged, isPaused);
  }

  opened(): void {
    notify('A layer', () => this.events.opened());
  }

  received(packet: Packet): void {
    if (!this.#backlog) return this.#await(this.#take(packet));
    this.#backlog.push(() => this.#take(packet));
    this.#setFlow(true, this.#isHeldBack);
  }

  ended(): void {
    this.#inTurn(() => notify('A layer', () => this.events.ended()));
  }

  closed(error?: ServiceModelError): void {
    // Without an error, the messages that came before the close are whole, and one-way ones must still run.
    if (error) this.#finish(error);
    else this.#inTurn(() => this.#finish(undefined));
  }

  #take(packet: Packet): void | PromiseLike<void> {
    if (this.#state === 'over') return;
    const { encoder, maxMessageBytes, budget } = this.#settings;
    if (!budget && !ArrayBuffer.isView(packet.body)) packet = { ...packet, body: this.#follow(packet.body) };
    try {
      const message = decodePacket(encoder, packet, maxMessageBytes, budget);
      return message instanceof Promise ? message.then((it) => this.#hand(it, packet)) : this.#hand(message, packet);
    } catch (error) {
      this.#cannotRead(error, packet);
    }
  }

  #follow(stream: ByteStream): ByteStream {
    this.#streams++;
    return until(stream, () => {
      if (--this.#streams === 0 && this.#state === 'closing') this.#connection?.close();
    });
  }

  #hand(message: IncomingMessage, packet: Packet): void | PromiseLike<void> {
    const { peer } = this.#settings;
    return this.events.received(message, {
      size: sizeOf(message, packet),
      peer,
      identity: peer.identity,
      packet,
    });
  }

  /** The string table is no longer in step, and nothing says whose message this was, so the connection is lost. */
  #cannotRead(error: unknown, packet?: Packet): void {
    const { peerName, budget } = this.#settings;
    this.abort(
      withReply(decodingError(error, peerName), packet && !budget ? observedBytes('reply', packet) : undefined),
    );
  }

  #inTurn(step: () => void): void {
    if (this.#backlog) this.#backlog.push(step);
    else step();
  }

  #await(work: void | PromiseLike<void>): void {
    if (!work) return;
    const backlog: Step[] = (this.#backlog = [() => work]);
    void (async () => {
      for (const [index, step] of backlog.entries()) {
        // The last may be a stream that needs the connection to go on reading.
        if (index === backlog.length - 1) this.#setFlow(false, this.#isHeldBack);
        try {
          await step();
        } catch (error) {
          this.#cannotRead(error);
        }
      }
      this.#backlog = undefined;
    })();
  }

  #setFlow(isBacklogged: boolean, isHeldBack: boolean): void {
    const wasPaused = this.#isBacklogged || this.#isHeldBack;
    this.#isBacklogged = isBacklogged;
    this.#isHeldBack = isHeldBack;
    const isHost = this.#settings.budget !== undefined;
    if (!isHost || this.#state === 'over' || wasPaused === (isBacklogged || isHeldBack)) return;
    if (wasPaused) this.#connection?.resume?.();
    else this.#connection?.pause?.();
  }

  #finish(error: ServiceModelError | undefined): void {
    if (this.#state === 'over') return;
    this.#state = 'over';
    notify('A layer', () => this.events.closed(error));
  }
}
