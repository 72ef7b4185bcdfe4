import type { MessageEncoder } from '../../packet/encoding.js';
import type { Packet } from '../../packet/packet.js';
import type { ServiceModelError } from '../../errors.js';
import { andThen, attempt } from '../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { notify } from '../../reporting/hooks.js';
import { observedBytes, withReply } from '../../reporting/observed-bytes.js';
import { decodePacket, decodingError, sizeOf } from '../packets.js';
import type { Peer, RequestConnector } from '../transport.js';
import type { Cancel, Delivery, Port, PortEvents } from './port.js';

const SERVICE: Peer = Object.freeze({});

/** Where a client's requests go, and how. */
export interface RequestSettings {
  readonly connector: () => RequestConnector;
  readonly encoder: MessageEncoder;
  readonly maxMessageBytes: number;
  readonly address: string;
}

/**
 * The bottom of a client's stack on a request transport. It has no connection to open or close, and a request that is
 * under way ends only by its answer or by being cancelled.
 */
export class RequestPort implements Port {
  readonly #settings: RequestSettings;
  readonly #events: PortEvents;
  #state: 'new' | 'open' | 'closed' = 'new';

  constructor(settings: RequestSettings, events: PortEvents) {
    this.#settings = settings;
    this.#events = events;
  }

  open(): void {
    if (this.#state !== 'new') return;
    this.#state = 'open';
    this.#events.opened();
  }

  send(message: OutgoingMessage, delivery: Delivery): Cancel {
    const { connector, encoder } = this.#settings;
    const request = encoder.encode(message);
    delivery.encoded?.(request);
    const cancel = connector().request(request, {
      replied: (packet, empty) =>
        packet ? this.#read(packet, delivery) : notify('A layer', () => delivery.sent?.(empty)),
      failed: (error) => fail(delivery, error),
    });
    this.open();
    return cancel;
  }

  close(): void {
    this.abort();
  }

  abort(reason?: ServiceModelError): void {
    if (this.#state === 'closed') return;
    this.#state = 'closed';
    this.#events.closed(reason);
  }

  #read(packet: Packet, delivery: Delivery): void {
    const { encoder, maxMessageBytes, address } = this.#settings;
    const hand = (reply: IncomingMessage): void | PromiseLike<void> =>
      this.#events.received(reply, {
        size: sizeOf(reply, packet),
        peer: SERVICE,
        answers: delivery,
        packet,
      });
    void attempt(
      () => andThen(decodePacket(encoder, packet, maxMessageBytes), hand),
      () => undefined,
      (error) => fail(delivery, withReply(decodingError(error, address), observedBytes('reply', packet))),
    );
  }
}

function fail(delivery: Delivery, error: unknown): void {
  notify('A layer', () => delivery.failed?.(error));
}
