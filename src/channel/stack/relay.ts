import type { ServiceModelError } from '../../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { anonymousAddress } from '../../message/version.js';
import type { LayerContext } from './layer.js';
import type { Accept, Arrival, Cancel, Delivery, Dial, Origin, Port, PortEvents } from './port.js';

/** One layer's part in one conversation. It passes everything on, so a subclass overrides only what it cares about. */
export class Relay<Context extends LayerContext = LayerContext> implements Port, PortEvents {
  protected readonly context: Context;
  protected below!: Port;
  protected above!: PortEvents;
  #isClosed = false;

  constructor(context: Context) {
    this.context = context;
  }

  /** On a client, puts itself between `above` and a new port. It gives what a `Dial` returns. */
  dial(below: Dial, above: PortEvents): Port {
    this.above = above;
    this.below = below(this);
    return this;
  }

  /** On a host, puts itself between `below` and the part above. It gives what an `Accept` returns. */
  accept(above: Accept, below: Port, origin: Origin): PortEvents | undefined {
    this.below = below;
    const events = above(this, origin);
    if (events) this.above = events;
    return events && this;
  }

  open(): void {
    this.below.open();
  }

  send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    return this.below.send(message, delivery);
  }

  close(): void {
    this.below.close();
  }

  abort(reason?: ServiceModelError): void {
    this.below.abort(reason);
  }

  drain(): void {
    this.below.drain?.();
  }

  setPaused(isPaused: boolean): void {
    this.below.setPaused?.(isPaused);
  }

  opened(): void {
    this.above.opened();
  }

  received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    return this.above.received(message, arrival);
  }

  refused(error: unknown, message: IncomingMessage, arrival: Arrival): void {
    this.above.refused?.(error, message, arrival);
  }

  ended(reason?: ServiceModelError): void {
    this.above.ended(reason);
  }

  closed(error?: ServiceModelError): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.above.closed(error);
  }

  /** Answers a request of the layer's own protocol, which the part above never sees. It skips this relay's `send`. */
  protected answer(request: IncomingMessage, { backChannel }: Arrival, reply: OutgoingMessage): void {
    const { side, address, binding, below } = this.context;
    const to = side === 'client' ? address : below.duplex ? anonymousAddress(binding.encoding.version) : undefined;
    request.discard?.();
    this.below.send({ ...reply, to, relatesTo: request.messageId }, { backChannel });
  }

  /**
   * Turns a received message away. On a client, the call that it answers fails with `error`. A host answers with the
   * error's fault and, as WCF does, ends the connection.
   */
  protected refuse(error: unknown, message: IncomingMessage, arrival: Arrival): void {
    const context: LayerContext = this.context;
    if (context.side === 'client') return this.refused(error, message, arrival);
    this.answer(message, arrival, context.faultFor(error));
    if (arrival.backChannel === undefined) this.ended();
  }
}
