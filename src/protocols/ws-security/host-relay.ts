import type { HostLayerContext } from '../../channel/stack/layer.js';
import type { Arrival, Cancel, Delivery } from '../../channel/stack/port.js';
import { Relay } from '../../channel/stack/relay.js';
import { attempt } from '../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import type { Gate, Verdict } from './admission.js';
import type { ContextSessions } from './context-sessions.js';

/** A host's port on which every message must prove its sender. */
export class SecuredRelay extends Relay<HostLayerContext> {
  readonly #gate: Gate;
  readonly #sessions: ContextSessions | undefined;

  /** With `sessions`, the messages of each security context go up on a port of their own. */
  constructor(context: HostLayerContext, gate: Gate, sessions: ContextSessions | undefined) {
    super(context);
    this.#gate = gate;
    this.#sessions = sessions;
  }

  override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    return super.send(this.#gate.secure(message), delivery);
  }

  override received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    // A password may take its time to check, and the message is held meanwhile.
    const { buffers } = this.context;
    const held = buffers.tryOverdraw(arrival.size) ? arrival.size : 0;
    return attempt(
      () => this.#gate.admit(message),
      (verdict) => (buffers.release(held), this.#follow(verdict, message, arrival)),
      (error) => (buffers.release(held), this.refuse(error, message, arrival)),
    );
  }

  #follow(verdict: Verdict, message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    if ('reply' in verdict) {
      this.answer(message, arrival, verdict.reply);
      if (verdict.endsSession && this.context.below.session) this.ended();
      return;
    }
    const proven = { ...arrival, identity: verdict.identity };
    if (this.#sessions === undefined) return super.received(message, proven);
    const session = this.#sessions.sessionOf(verdict.context!, this, arrival.peer);
    if (session) return session.received(message, proven);
    this.answer(message, arrival, this.#sessions.tooBusy());
  }
}
