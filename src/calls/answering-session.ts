import { DuplexSession } from '../channel/duplex-session.js';
import type { Peer } from '../channel/transport.js';
import { ServiceModelError } from '../errors.js';
import type { OutgoingMessage } from '../message/message.js';
import type { Session } from './context.js';
import { CallSignals, type IncomingCall, type RequestSource } from './incoming-call.js';

/** A duplex session that also answers requests: every host's, and a client's that has callbacks. */
export abstract class AnsweringSession extends DuplexSession implements RequestSource {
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

  answer(reply: OutgoingMessage | undefined): void | PromiseLike<void> {
    // Without RelatesTo the peer could not tell what this answers: its request was one-way.
    if (reply?.relatesTo !== undefined) return this.sendUnasked(reply);
  }

  /** Sends a message that gets no reply. For a streamed one, the promise says when it has left or never will. */
  protected sendUnasked(message: OutgoingMessage): void | PromiseLike<void> {
    if (this.isOver || this.connection.isGone) return;
    const packet = this.encoder.encode(message);
    if (ArrayBuffer.isView(packet.body)) return this.connection.send(packet);
    return new Promise((resolve) => {
      const controller = new AbortController();
      const unwatch = this.watch(controller);
      controller.signal.addEventListener('abort', () => resolve());
      this.connection.send(packet, () => resolve(unwatch()));
    });
  }

  /** Aborts the signals of the session and of its running calls. */
  protected abandon(cause: ServiceModelError | undefined): void {
    const reason = new ServiceModelError('CONNECTION_LOST', `The session with ${this.peerName} has ended.`, { cause });
    (this.#signals ??= new CallSignals()).abort(reason);
  }
}
