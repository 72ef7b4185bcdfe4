import type { Session } from '../calls/context.js';
import { CallSignals, IncomingCall, type RequestSource } from '../calls/incoming-call.js';
import { andThen, attempt, type MaybePromise } from '../maybe-promise.js';
import { decodePacket, decodingError, sizeOf } from '../channel/packets.js';
import type { Admission } from '../channel/protocol.js';
import type { Exchange, Peer } from '../channel/transport.js';
import type { MessageEncoder } from '../encoding/encoding.js';
import type { Packet } from '../encoding/packet.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import type { EndpointDispatcher } from './endpoint-dispatcher.js';

/** One request of a request/reply transport, from its packet to its answer. */
export class SingleRequest implements RequestSource {
  readonly session: Session | undefined = undefined;
  readonly callback = undefined;
  readonly #endpoint: EndpointDispatcher;
  readonly #encoder: MessageEncoder;
  readonly #exchange: Exchange;
  readonly #request: Packet;
  #signals: CallSignals | undefined;
  #isAnswered = false;

  constructor(endpoint: EndpointDispatcher, encoder: MessageEncoder, request: Packet, exchange: Exchange) {
    this.#request = request;
    this.#endpoint = endpoint;
    this.#encoder = encoder;
    this.#exchange = exchange;
  }

  get peer(): Peer {
    return this.#exchange.peer;
  }

  get abandoned(): Error | undefined {
    return this.#signals?.reason;
  }

  serve(): void {
    const packet = this.#request;
    const endpoint = this.#endpoint;
    this.#exchange.onAbandoned = () => {
      const reason = new ServiceModelError('CONNECTION_LOST', 'The caller went away before it was answered.');
      if (!this.#isAnswered) (this.#signals ??= new CallSignals()).abort(reason);
    };
    const admit = (message: IncomingMessage): MaybePromise<void> => {
      const size = sizeOf(message, packet);
      return andThen(endpoint.admit(message, this.peer, size), (admission) => this.#dispatch(message, admission, size));
    };
    void attempt(
      () =>
        andThen(decodePacket(this.#encoder, packet, endpoint.binding.maxMessageBytes, endpoint.host.throttle), admit),
      () => undefined,
      (error) => void (this.#isAnswered || this.#exchange.refuse(decodingError(error, 'the caller'))),
    );
  }

  watch(controller: AbortController): () => void {
    return (this.#signals ??= new CallSignals()).watch(controller);
  }

  answer(reply: OutgoingMessage | undefined): PromiseLike<void> {
    const packet = reply && this.#encoder.encode(reply, this.#request);
    this.#isAnswered = true;
    return new Promise((resolve) => this.#exchange.reply(packet, resolve));
  }

  finished(call: IncomingCall): void {
    this.#endpoint.host.throttle.leave(call.size);
  }

  #dispatch(message: IncomingMessage, admission: Admission, size: number): MaybePromise<void> {
    const { dispatcher, host } = this.#endpoint;
    if ('reply' in admission) {
      message.discard?.();
      admission.reply.relatesTo = message.messageId;
      return this.answer(admission.reply);
    }
    const call = this.#endpoint.route(message, this, admission.identity, size);
    if (!(call instanceof IncomingCall)) return dispatcher.responder.refuse(this, message, call);
    const tooBusy = this.#endpoint.tooBusy(call);
    if (tooBusy) return dispatcher.responder.refuse(this, message, tooBusy);
    host.throttle.enter(size);
    dispatcher.dispatch(call);
  }
}
