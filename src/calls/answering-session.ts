import { Correlator } from '../channel/correlator.js';
import type { Delivery } from '../channel/stack/port.js';
import type { Peer } from '../channel/transport.js';
import { ServiceModelError } from '../errors.js';
import type { OutgoingMessage } from '../message/message.js';
import type { Session } from './context.js';
import { CallSignals, type IncomingCall, type RequestSource } from './incoming-call.js';
import { hasSource } from './stream-source.js';

const UNWATCHED: Delivery = Object.freeze({});

/** A session that also answers requests: every host's, and a client's that has callbacks. */
export abstract class AnsweringSession extends Correlator implements RequestSource {
  readonly hasBackChannel = false;
  /** The To of its answers. */
  protected abstract readonly to: string;
  abstract readonly peer: Peer;
  abstract readonly callback: unknown;
  #signals: CallSignals | undefined;
  #view: Session | undefined;

  abstract get id(): string;
  /** Ends the session once its calls are over. */
  abstract close(): void;
  abstract finished(call: IncomingCall): void;

  get abandoned(): Error | undefined {
    return this.#signals?.reason;
  }

  get session(): Session {
    if (this.#view) return this.#view;
    const controller = new AbortController();
    if (this.abandoned) controller.abort(this.abandoned);
    else this.watch(controller);
    const { id } = this;
    return (this.#view = { id, signal: controller.signal, close: () => this.close(), abort: () => this.abort() });
  }

  watch(controller: AbortController): () => void {
    return (this.#signals ??= new CallSignals()).watch(controller);
  }

  /** For a streamed reply, the promise says when it has left or never will. */
  answer(reply: OutgoingMessage | undefined, encoded?: Delivery['encoded']): void | PromiseLike<void> {
    // Without RelatesTo the peer could not tell what this answers: its request was one-way.
    if (reply?.relatesTo === undefined || this.isOver) return;
    reply.to = this.to;
    if (!hasSource(reply)) return void this.port.send(reply, encoded ? { encoded } : UNWATCHED);
    const controller = new AbortController();
    const sent = (): void => controller.abort();
    const leaving = new Promise<void>((resolve) => controller.signal.addEventListener('abort', () => resolve()));
    this.port.send(reply, { encoded, sent, failed: sent });
    return this.isOver ? undefined : leaving.finally(this.watch(controller));
  }

  /** Aborts the signals of the session and of its running calls. */
  protected abandon(cause: ServiceModelError | undefined): void {
    const reason = new ServiceModelError(
      'CONNECTION_LOST',
      `The session with ${this.correlation.peerName} has ended.`,
      { cause },
    );
    (this.#signals ??= new CallSignals()).abort(reason);
  }
}
