// The two halves of the layer that runs a binding's `protocol`.
import { ServiceModelError } from '../../errors.js';
import { attempt } from '../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import type { Admission, ChannelProtocol, ClientProtocol, HostProtocol } from '../protocol.js';
import type { ClientLayerContext, HostLayerContext } from './layer.js';
import { OwnRequests, type OwnRequest } from './own-requests.js';
import type { Accept, Arrival, Cancel, Delivery, Dial } from './port.js';
import { Relay } from './relay.js';

/** Runs a protocol's hooks on a client. */
export function clientHooks(protocol: ChannelProtocol, below: Dial, context: ClientLayerContext): Dial {
  const hooks = protocol.createClient({ ...context, version: context.binding.encoding.version });
  return (above) => new ClientHooks(context, hooks, below).dial(below, above);
}

/** Runs a protocol's hooks on a host. */
export function hostHooks(protocol: ChannelProtocol, above: Accept, context: HostLayerContext): Accept {
  const hooks = protocol.createHost({ ...context, version: context.binding.encoding.version });
  context.signal.addEventListener('abort', () => hooks.dispose?.());
  return (below, origin) => new HostHooks(context, hooks).accept(above, below, origin);
}

function sentBy(hooks: ClientProtocol | HostProtocol, message: OutgoingMessage): OutgoingMessage {
  const copy = { ...message };
  hooks.sending(copy);
  return copy;
}

class ClientHooks extends Relay<ClientLayerContext> {
  readonly #hooks: ClientProtocol;
  readonly #dial: Dial;
  readonly #requests: OwnRequests;

  constructor(context: ClientLayerContext, hooks: ClientProtocol, dial: Dial) {
    super(context);
    this.#hooks = hooks;
    this.#dial = dial;
    this.#requests = new OwnRequests(context);
  }

  override open(): void {
    const preparing = this.#prepare();
    if (preparing === undefined) return super.open();
    preparing.then(
      () => super.open(),
      (error) => this.abort(error),
    );
  }

  override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    const send = (): Cancel | void => super.send(sentBy(this.#hooks, message), delivery);
    const preparing = this.#prepare();
    if (preparing === undefined) return send();
    let cancel: Cancel | void;
    let isCancelled = false;
    preparing.then(() => isCancelled || (cancel = send())).then(undefined, (error) => delivery.failed?.(error));
    return () => void ((isCancelled = true), cancel?.());
  }

  override close(): void {
    const close = (): void => super.close();
    const closing = this.#hooks.closing?.(
      (request) => new Promise((replied, failed) => this.#requests.send(this.below, own(request, replied, failed))),
    );
    if (closing) closing.then(close, close);
    else close();
  }

  override received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    if (this.#requests.take(message, arrival)) return;
    let goodbye;
    try {
      this.#hooks.received(message);
      goodbye = arrival.answers || message.relatesTo ? undefined : this.#hooks.answer?.(message);
    } catch (error) {
      return this.refuse(error, message, arrival);
    }
    if (goodbye === undefined) return super.received(message, arrival);
    this.answer(message, arrival, goodbye);
    this.ended();
  }

  override closed(error?: ServiceModelError): void {
    this.#requests.failAll(error ?? new ServiceModelError('CONNECTION_LOST', 'The channel has closed.'));
    super.closed(error);
  }

  #prepare(): PromiseLike<unknown> | undefined {
    return this.#hooks.prepare?.((request) =>
      this.context.wait((replied, failed) => this.#requests.sendApart(this.#dial, own(request, replied, failed))),
    );
  }
}

function own(message: OutgoingMessage, replied: OwnRequest['replied'], failed: OwnRequest['failed']): OwnRequest {
  return { message, subject: 'The security exchange', timeoutOption: 'openTimeoutMs', replied, failed };
}

class HostHooks extends Relay<HostLayerContext> {
  readonly #hooks: HostProtocol;

  constructor(context: HostLayerContext, hooks: HostProtocol) {
    super(context);
    this.#hooks = hooks;
  }

  override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    return super.send(sentBy(this.#hooks, message), delivery);
  }

  override received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    const follow = (admission: Admission): void | PromiseLike<void> => {
      if ('identity' in admission) return super.received(message, { ...arrival, identity: admission.identity });
      this.answer(message, arrival, admission.reply);
      if (admission.endsSession && arrival.backChannel === undefined) this.ended();
    };
    const refuse = (error: unknown): void => this.refuse(error, message, arrival);
    return attempt(() => this.#hooks.received(message, arrival.peer), follow, refuse);
  }
}
