import type { ClientLayerContext } from '../../../channel/stack/layer.js';
import { OwnRequests } from '../../../channel/stack/own-requests.js';
import type { Arrival, Cancel, Delivery, Dial } from '../../../channel/stack/port.js';
import { Relay } from '../../../channel/stack/relay.js';
import type { ServiceModelError } from '../../../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import { Conversation } from './conversation.js';
import type { Logon } from './logon.js';
import type { ContextHolder } from './lost-calls.js';
import { asReason, lostError, SideExchange, SUBJECT } from './side-exchange.js';

/** Something that waits for the context. */
interface Waiting {
  go(): void;
  failed(error: unknown): void;
}

/** A client's port with a security context of its own. It logs on before the first message, and cancels at the end. */
export class ConversationRelay extends Relay<ClientLayerContext> implements ContextHolder {
  readonly #conversation: Conversation;
  readonly #dial: Dial;
  readonly #requests: OwnRequests;
  /** Over a request transport nothing but the context holds a session together. */
  readonly #isSession: boolean;
  /** Set while a context is being issued or renewed. */
  #waiting: Set<Waiting> | undefined;

  constructor(context: ClientLayerContext, logon: Logon, dial: Dial) {
    super(context);
    this.#isSession = context.hasSessionState && !context.below.session;
    this.#conversation = new Conversation(logon, context.address, this.#isSession);
    this.#dial = dial;
    this.#requests = new OwnRequests(context);
  }

  override open(): void {
    if (this.#conversation.hasContext) super.open();
    else this.#wait({ go: () => super.open(), failed() {} });
  }

  override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    const send = (): Cancel | void => super.send(this.#conversation.secure(message), delivery);
    const isReply = message.relatesTo !== undefined;
    if (isReply || (this.#conversation.isReady && this.#waiting === undefined)) return send();
    let cancel: Cancel | void;
    const waiting: Waiting = { go: () => void (cancel = send()), failed: (error) => delivery.failed?.(error) };
    this.#wait(waiting);
    return () => void (this.#waiting?.delete(waiting) || cancel?.());
  }

  override close(): void {
    // The context ends by itself in time, so a host that cannot cancel it is no reason to fail the close.
    this.cancelContext(() => super.close());
  }

  cancelContext(done: (wasKnown: boolean) => void): void {
    const message = this.#conversation.cancel();
    if (message === undefined) return done(false);
    this.#requests.send(this.below, {
      message,
      subject: SUBJECT,
      timeoutOption: 'closeTimeoutMs',
      replied: (reply) => done(!this.#conversation.open(reply).isFault),
      failed: () => done(false),
    });
  }

  isMendable(error: unknown): boolean {
    return this.#conversation.isMendable(error);
  }

  override received(sealed: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    if (this.#requests.take(sealed, arrival)) return;
    let message, goodbye;
    try {
      message = this.#conversation.open(sealed);
      goodbye = arrival.answers ? undefined : this.#conversation.answerCancel(message);
    } catch (error) {
      this.#endIfLost(error);
      return this.refuse(error, sealed, arrival);
    }
    if (goodbye === undefined) return super.received(message, arrival);
    this.answer(message, arrival, goodbye);
    this.ended();
  }

  override ended(reason?: ServiceModelError): void {
    // A peer that sends no more could not answer a Cancel.
    this.#conversation.isLost = true;
    super.ended(reason);
    this.#requests.failAll(reason ?? lostError(this.context));
  }

  override closed(error?: ServiceModelError): void {
    super.closed(error);
    this.#requests.failAll(error ?? lostError(this.context));
  }

  #wait(waiting: Waiting): void {
    if (this.#waiting) return void this.#waiting.add(waiting);
    this.#waiting = new Set([waiting]);
    const exchange = new SideExchange(this.context, this.#dial, (error) => this.#failed(error));
    try {
      this.#conversation.establish(exchange, () => this.#established());
    } catch (error) {
      exchange.fail(error);
    }
  }

  #takeWaiting(): Set<Waiting> {
    const all = this.#waiting ?? new Set();
    this.#waiting = undefined;
    return all;
  }

  #established(): void {
    // Without a connection there is nothing more to open, even if no waiting message can be encoded.
    if (!this.context.below.session) super.open();
    for (const waiting of this.#takeWaiting()) {
      try {
        waiting.go();
      } catch (error) {
        waiting.failed(error);
      }
    }
  }

  #failed(error: unknown): void {
    const all = this.#takeWaiting();
    if (this.#conversation.hasContext) this.#endIfLost(error);
    for (const waiting of all) waiting.failed(error);
    if (!this.#conversation.hasContext) this.abort(asReason(error));
  }

  #endIfLost(error: unknown): void {
    if (this.#isSession && this.#conversation.isLost) super.ended(asReason(error));
  }
}
