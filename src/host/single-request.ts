import type { Session } from '../calls/context.js';
import { CallSignals, IncomingCall, type CleanUp, type RequestSource } from '../calls/incoming-call.js';
import type { Arrival, BackChannel, Delivery, Port, PortEvents } from '../channel/stack/port.js';
import type { Peer } from '../channel/transport.js';
import { ServiceModelError } from '../errors.js';
import type { OutgoingMessage } from '../message/message.js';
import type { EndpointSelector } from './endpoint-selector.js';

/** What a request belongs to: its session, or else only its host. */
type Owner = Pick<RequestSource, 'finished'> & Partial<RequestSource>;

/** The top of a host's stack where it has no sessions: each request is a call of its own. */
export function singleRequests(endpoints: EndpointSelector, port: Port): PortEvents {
  const { host } = endpoints.first;
  const owner: Owner = { finished: (call) => host.throttle.leave(call.size) };
  return {
    received(message, arrival) {
      const endpoint = endpoints.select(message);
      const { dispatcher } = endpoint;
      const source = new SingleRequest(port, arrival, owner);
      const call = endpoint.route(message, source, arrival);
      if (!(call instanceof IncomingCall)) return dispatcher.responder.refuse(source, message, call);
      const tooBusy = endpoint.tooBusy(call);
      if (tooBusy) return dispatcher.responder.refuse(source, message, tooBusy);
      host.throttle.enter(call.size);
      dispatcher.dispatch(call);
    },
    opened() {},
    ended() {},
    closed() {},
  };
}

/** A request that is answered on its own back channel. */
export class SingleRequest implements RequestSource {
  readonly hasBackChannel = true;
  readonly peer: Peer;
  readonly #port: Port;
  readonly #backChannel: BackChannel | undefined;
  readonly #owner: Owner;
  #signals: CallSignals | undefined;

  constructor(port: Port, { peer, backChannel }: Arrival, owner: Owner) {
    this.peer = peer;
    this.#port = port;
    this.#backChannel = backChannel;
    this.#owner = owner;
    if (backChannel?.isAbandoned) this.#abandon();
    else if (backChannel) backChannel.onAbandoned = () => this.#abandon();
  }

  get session(): Session | undefined {
    return this.#owner.session;
  }

  get callback(): unknown {
    return this.#owner.callback;
  }

  get abandoned(): Error | undefined {
    return this.#signals?.reason ?? this.#owner.abandoned;
  }

  watch(controller: AbortController): () => void {
    const stops = [(this.#signals ??= new CallSignals()).watch(controller), this.#owner.watch?.(controller)];
    return () => stops.forEach((stop) => stop?.());
  }

  afterSession(cleanUp: CleanUp, call: IncomingCall): void {
    if (this.#owner.afterSession) this.#owner.afterSession(cleanUp, call);
    else call.afterReply(cleanUp);
  }

  answer(reply: OutgoingMessage | undefined, encoded?: Delivery['encoded']): PromiseLike<void> {
    const backChannel = this.#backChannel;
    let sent!: () => void;
    const leaving = new Promise<void>((resolve) => (sent = resolve));
    if (reply) this.#port.send(reply, { backChannel, encoded, sent, failed: sent });
    else if (backChannel) backChannel.accept(sent);
    else sent();
    return leaving;
  }

  abort(): void {
    this.#backChannel?.refuse(new ServiceModelError('CONNECTION_LOST', 'The host could not send its answer.'));
  }

  finished(call: IncomingCall): void {
    this.#owner.finished(call);
  }

  #abandon(): void {
    const reason = new ServiceModelError('CONNECTION_LOST', 'The caller went away before it was answered.');
    (this.#signals ??= new CallSignals()).abort(reason);
  }
}
