import type { MessageEncoder } from '../../packet/encoding.js';
import type { Packet } from '../../packet/packet.js';
import { ServiceModelError } from '../../errors.js';
import { andThen, attempt } from '../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { anonymousAddress } from '../../message/version.js';
import { notify } from '../../reporting/hooks.js';
import type { BindingSettings } from '../binding-settings.js';
import { decodePacket, decodingError, sizeOf } from '../packets.js';
import type { BufferBudget, Exchange } from '../transport.js';
import type { BackChannel, Delivery, Port, PortEvents } from './port.js';

/** The bottom of a host's stack on a request transport. One serves the whole endpoint. */
export class ReplyPort implements Port {
  events: PortEvents | undefined;
  readonly #encoder: MessageEncoder;
  readonly #maxMessageBytes: number;
  readonly #budget: BufferBudget;
  /** WS-Addressing of August 2004 demands a To in every message, where 1.0 leaves the anonymous one out. */
  readonly #to: string | undefined;

  constructor(encoder: MessageEncoder, { maxMessageBytes, encoding }: BindingSettings, budget: BufferBudget) {
    this.#to = encoding.version.addressing === 'august2004' ? anonymousAddress(encoding.version) : undefined;
    this.#encoder = encoder;
    this.#maxMessageBytes = maxMessageBytes;
    this.#budget = budget;
  }

  /** Takes one request from the transport. */
  serve(packet: Packet, exchange: Exchange): void {
    const { events } = this;
    if (events === undefined) return exchange.refuse(new ServiceModelError('SERVER_TOO_BUSY', 'The host is closing.'));
    const backChannel = new PendingReply(packet, exchange);
    const { peer } = exchange;
    const hand = (message: IncomingMessage): void | PromiseLike<void> =>
      events.received(message, { size: sizeOf(message, packet), peer, identity: peer.identity, backChannel, packet });
    void attempt(
      () => andThen(decodePacket(this.#encoder, packet, this.#maxMessageBytes, this.#budget), hand),
      () => undefined,
      (error) => backChannel.refuse(decodingError(error, 'the caller')),
    );
  }

  open(): void {}

  send(message: OutgoingMessage, { backChannel, sent, encoded }: Delivery): void {
    if (!(backChannel instanceof PendingReply)) {
      const problem = 'On a request transport a host can only answer. Name the backChannel of a request.';
      throw new ServiceModelError('INVALID_OPERATION', problem);
    }
    if (this.#to !== undefined && message.to === undefined) message = { ...message, to: this.#to };
    const packet = this.#encoder.encode(message, backChannel.request);
    encoded?.(packet);
    backChannel.reply(packet, sent);
  }

  /** The port lasts as long as its endpoint, whatever one caller does. */
  close(): void {}

  abort(): void {}

  /** The endpoint has closed. */
  dispose(): void {
    const { events } = this;
    this.events = undefined;
    notify('A layer', () => events?.closed());
  }
}

class PendingReply implements BackChannel {
  readonly request: Packet;
  isAbandoned = false;
  onAbandoned: (() => void) | undefined = undefined;
  #exchange: Exchange | undefined;

  constructor(request: Packet, exchange: Exchange) {
    this.request = request;
    this.#exchange = exchange;
    exchange.onAbandoned = () => {
      if (this.#exchange === undefined) return;
      this.isAbandoned = true;
      notify('A layer', () => this.onAbandoned?.());
    };
  }

  accept(done?: () => void): void {
    this.reply(undefined, done);
  }

  reply(packet: Packet | undefined, done: (() => void) | undefined): void {
    const exchange = this.#exchange;
    if (exchange === undefined) throw new ServiceModelError('INVALID_OPERATION', 'The request has had its answer.');
    this.#exchange = undefined;
    exchange.reply(packet, () => done && notify('A layer', done));
  }

  refuse(error: ServiceModelError): void {
    this.#exchange?.refuse(error);
    this.#exchange = undefined;
  }
}
