import { HookContext } from '../../../authentication/hook-context.js';
import type { HostLayerContext } from '../../../channel/stack/layer.js';
import type { Arrival, Cancel, Delivery } from '../../../channel/stack/port.js';
import { Relay } from '../../../channel/stack/relay.js';
import { ServiceModelError } from '../../../errors.js';
import { attempt } from '../../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import { anonymousAddress } from '../../../message/version.js';
import type { Protection } from '../protection/protection.js';
import type { Admission, Admitted, Decision } from './admission.js';
import type { ContextSessions } from './context-sessions.js';
import { isContextToken } from './contexts.js';

/** A caller that gives its one-way messages a MessageID leaves one behind for each. */
const MAX_UNANSWERED = 4096;

/** A host's port on which every message must prove its sender. */
export class SecuredRelay extends Relay<HostLayerContext> {
  readonly #admission: Admission;
  readonly #sessions: ContextSessions | undefined;
  /** How each request is to be answered: by its back channel or, on a connection without a context, by its MessageID. */
  readonly #byBackChannel = new WeakMap<object, Protection>();
  readonly #byMessageId = new Map<string, Protection>();
  /** On a connection: whose it is, and the protection of what answers no request. */
  #owner: { readonly name: string | undefined; protection: Protection } | undefined;

  /** With `sessions`, the messages of each security context go up on a port of their own. */
  constructor(context: HostLayerContext, admission: Admission, sessions: ContextSessions | undefined) {
    super(context);
    this.#admission = admission;
    this.#sessions = sessions;
  }

  override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    if (this.#admission.rules.security.enableUnsecuredResponse) return super.send(message, delivery);
    if (!this.#admission.rules.protectsMessage) return super.send(this.#admission.secure(message), delivery);
    const { backChannel } = delivery;
    const id = String(message.relatesTo);
    const protection = backChannel
      ? this.#byBackChannel.get(backChannel)
      : (this.#byMessageId.get(id) ?? this.#owner?.protection);
    if (protection === undefined) {
      throw new ServiceModelError(
        'INVALID_OPERATION',
        'Message security has no key for a peer that has sent nothing yet.',
      );
    }
    const cancel = super.send(this.#admission.secure(message, protection), delivery);
    this.#byMessageId.delete(id);
    return cancel;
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

  #follow(decision: Decision, sealed: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    if ('reply' in decision) {
      this.answer(sealed, arrival, decision.reply);
      if (decision.endsSession && this.context.below.session) this.ended();
      return;
    }
    const problem = this.#admission.rules.protectsMessage && this.#remember(decision, arrival);
    if (problem) return this.refuse(this.#admission.refusal(problem), sealed, arrival);
    const { message, identity, protection } = decision;
    const proven = { ...arrival, identity };
    if (this.#sessions === undefined) return super.received(message, proven);
    const session = this.#sessions.sessionOf(decision.context!, this, arrival.peer);
    if (session) return session.received(message, proven);
    this.answer(message, arrival, this.#admission.secure(this.#sessions.tooBusy(), protection));
  }

  /** Notes how to answer a message, or says why somebody on the way may have put it there. */
  #remember({ message, identity, context, protection }: Admitted, { backChannel }: Arrival): string | undefined {
    if (isContextToken(protection.token) && this.#isForClient(message)) return 'The message is not for a service.';
    if (backChannel) this.#byBackChannel.set(backChannel, protection);
    if (!this.context.below.session) return undefined;
    const name = context ?? identity?.name;
    if (this.#owner && this.#owner.name !== name) return "The connection is another caller's.";
    this.#owner = { name, protection };
    if (context !== undefined || message.messageId === undefined) return undefined;
    // Callers without a name cannot be told apart, and one must not get the other's reply under its own key.
    const [unanswered, id] = [this.#byMessageId, String(message.messageId)];
    const isFull = unanswered.size === MAX_UNANSWERED;
    if (!name && (isFull || unanswered.has(id))) return 'The MessageID is in use, or too many are.';
    if (isFull) unanswered.delete(unanswered.keys().next().value!);
    unanswered.set(id, protection);
    return undefined;
  }

  /** Both sides sign with a context's key, so only its addressing tells a reply or a callback that has been sent back. */
  #isForClient({ to, relatesTo }: IncomingMessage): boolean {
    const { binding, below } = this.context;
    const mayAnswerCallback = below.duplex && relatesTo !== undefined;
    return !mayAnswerCallback && (to === undefined || to === anonymousAddress(binding.encoding.version));
  }
}
