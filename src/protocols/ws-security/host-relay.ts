import { HookContext } from '../../authentication/hook-context.js';
import type { HostLayerContext } from '../../channel/stack/layer.js';
import type { Arrival, Cancel, Delivery } from '../../channel/stack/port.js';
import { Relay } from '../../channel/stack/relay.js';
import { attempt } from '../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import type { Admission, Decision } from './admission.js';
import type { ContextSessions } from './context-sessions.js';

/** A host's port on which every message must prove its sender. */
export class SecuredRelay extends Relay<HostLayerContext> {
  readonly #admission: Admission;
  readonly #sessions: ContextSessions | undefined;

  /** With `sessions`, the messages of each security context go up on a port of their own. */
  constructor(context: HostLayerContext, admission: Admission, sessions: ContextSessions | undefined) {
    super(context);
    this.#admission = admission;
    this.#sessions = sessions;
  }

  override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    return super.send(this.#admission.secure(message), delivery);
  }

  override received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    // A password may take its time to check, and the message is held meanwhile.
    const { buffers } = this.context;
    const held = buffers.tryOverdraw(arrival.size) ? arrival.size : 0;
    const hookContext = new HookContext(arrival.peer.httpRequest);
    return attempt(
      () => this.#admission.admit(message, hookContext),
      (decision) => (buffers.release(held), this.#follow(decision, message, arrival)),
      (error) => (buffers.release(held), this.#refuse(error, message, arrival, hookContext)),
    );
  }

  #refuse(error: unknown, message: IncomingMessage, arrival: Arrival, hookContext: HookContext): void {
    if (arrival.backChannel === undefined) return this.refuse(error, message, arrival);
    const http = { status: hookContext.replyHttpStatus, headers: hookContext.replyHttpHeaders };
    this.answer(message, arrival, { ...this.context.faultFor(error), http });
  }

  #follow(decision: Decision, message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    if ('reply' in decision) {
      this.answer(message, arrival, decision.reply);
      if (decision.endsSession && this.context.below.session) this.ended();
      return;
    }
    const proven = { ...arrival, identity: decision.identity };
    if (this.#sessions === undefined) return super.received(message, proven);
    const session = this.#sessions.sessionOf(decision.context!, this, arrival.peer);
    if (session) return session.received(message, proven);
    this.answer(message, arrival, this.#sessions.tooBusy());
  }
}
