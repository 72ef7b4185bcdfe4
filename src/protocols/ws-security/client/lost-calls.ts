// Without a connection, a client hears of the end of its security context only from the answers to its calls.
import { hasSource } from '../../../calls/stream-source.js';
import type { ClientLayerContext } from '../../../channel/stack/layer.js';
import type { Arrival, Cancel, Delivery } from '../../../channel/stack/port.js';
import { Relay } from '../../../channel/stack/relay.js';
import { ServiceModelError } from '../../../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';

/** What the part below knows of its security context. */
export interface ContextHolder {
  /** Whether the error says that a call did not run, and that the next one gets a context or a key that will do. */
  isMendable(error: unknown): boolean;
  /** Cancels the context, and tells whether the service still had it. */
  cancelContext(done: (wasKnown: boolean) => void): void;
}

interface Request {
  readonly message: OutgoingMessage;
  readonly delivery: Delivery;
  mayResend: boolean;
  cancel?: Cancel | void;
}

/**
 * Stands above a security context on a request transport, and sees that no call is lost with it.
 *
 * A call that the service turned away for want of the context or a fresh key is sent once more. And .NET, while it ends
 * a session, accepts one more request without running it, and then drops the context. So once the session is known to
 * be ending, a bare acceptance counts only if the context can still be cancelled afterwards.
 */
export class LostCallsRelay extends Relay<ClientLayerContext> {
  readonly #holder: ContextHolder;
  readonly #underWay = new Map<unknown, Request>();
  /** Set when the session is ending. */
  #doubted: Delivery[] | undefined;

  constructor(context: ClientLayerContext, holder: ContextHolder) {
    super(context);
    this.#holder = holder;
  }

  override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    const { token } = delivery;
    if (token === undefined) return super.send(message, delivery);
    const request: Request = { message, delivery, mayResend: !hasSource(message) };
    this.#transmit(request);
    return () => (request.cancel?.(), this.#forget(token));
  }

  override drain(): void {
    this.#doubted ??= [];
  }

  override received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    const token = arrival.answers?.token;
    // First, since this may be the reply that ends the session.
    const handling = super.received(message, arrival);
    this.#forget(token);
    return handling;
  }

  override refused(error: unknown, message: IncomingMessage, arrival: Arrival): void {
    const token = arrival.answers?.token;
    const request = this.#underWay.get(token);
    if (!request?.mayResend || !this.#holder.isMendable(error)) {
      super.refused(error, message, arrival);
      return this.#forget(token);
    }
    request.mayResend = false;
    message.discard?.();
    // The context that could have vouched for them is gone, and the next one knows nothing of them.
    this.#settleDoubts(false);
    try {
      this.#transmit(request);
    } catch (cause) {
      request.delivery.failed?.(cause);
    }
  }

  #transmit(request: Request): void {
    const { message, delivery } = request;
    const { token } = delivery;
    const sent: Delivery['sent'] = (empty) => {
      if (this.#doubted) this.#doubted.push(delivery);
      else delivery.sent?.(empty);
      this.#forget(token);
    };
    const failed = (error: unknown): void => (delivery.failed?.(error), this.#forget(token));
    this.#underWay.set(token, request);
    try {
      request.cancel = super.send(message, { ...delivery, sent, failed });
    } catch (error) {
      this.#underWay.delete(token);
      throw error;
    }
  }

  #forget(token: unknown): void {
    if (!this.#underWay.delete(token) || this.#underWay.size > 0 || !this.#doubted?.length) return;
    this.#holder.cancelContext((wasKnown) => this.#settleDoubts(wasKnown));
  }

  #settleDoubts(haveRun: boolean): void {
    for (const delivery of this.#doubted?.splice(0) ?? []) {
      const problem = `${this.context.address} accepted the call while it was ending the session, so it may not have run.`;
      if (haveRun) delivery.sent?.();
      else delivery.failed?.(new ServiceModelError('CONNECTION_LOST', problem));
    }
  }
}
