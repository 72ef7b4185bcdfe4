import type { Connection, ConnectionEvents } from '../../src/channel/transport.js';
import type { Packet } from '../../src/packet/packet.js';
import { ServiceModelError, type ErrorCode } from '../../src/errors.js';

/** What the two ends of a pipe say to each other. */
export type Frame =
  | { readonly type: 'opened' | 'end' }
  | { readonly type: 'packet'; readonly body: Uint8Array }
  | { readonly type: 'abort'; readonly code: ErrorCode; readonly message: string };

/** Carries frames to the other end, in order, and never during the call. */
export interface Wire {
  post(frame: Frame): void;
  close(): void;
}

// Taken now, so that a test's fake timers do not stop the pipes.
const { setImmediate } = globalThis;

/** Runs `action` in a later turn of the event loop, as I/O would. */
export const later = (action: () => void): void => void setImmediate(action);

/** One end of a connection in memory. */
export class Pipe implements Connection {
  events: ConnectionEvents | undefined;
  isOpen = false;
  readonly #wire: Wire;
  readonly #maxMessageBytes: number;
  readonly #onClosed: () => void;
  /** What was sent before the host accepted. */
  #early: (() => void)[] = [];
  #hasEnded = false;
  #peerHasEnded = false;
  #isClosed = false;

  constructor(wire: Wire, maxMessageBytes: number, onClosed: () => void) {
    this.#wire = wire;
    this.#maxMessageBytes = maxMessageBytes;
    this.#onClosed = onClosed;
  }

  send(packet: Packet, sent?: () => void): void {
    if (this.#isClosed || this.#hasEnded) return;
    if (!this.isOpen) return void this.#early.push(() => this.send(packet, sent));
    this.#wire.post({ type: 'packet', body: packet.body as Uint8Array });
    if (sent) later(sent);
  }

  close(): void {
    if (this.#isClosed || this.#hasEnded) return;
    if (!this.isOpen) return void this.#early.push(() => this.close());
    this.#hasEnded = true;
    this.#wire.post({ type: 'end' });
    if (this.#peerHasEnded) this.finish();
  }

  abort(): void {
    this.refuse('CONNECTION_LOST', 'The other end dropped the connection. A call may have run.');
    this.finish();
  }

  /** Tells the other end why the connection is over. */
  refuse(code: ErrorCode, message: string): void {
    if (!this.#isClosed) this.#wire.post({ type: 'abort', code, message });
  }

  receive(frame: Frame): void {
    if (this.#isClosed) return;
    if (frame.type === 'packet') return this.#receivePacket(frame.body);
    if (frame.type === 'abort') return this.finish(new ServiceModelError(frame.code, frame.message));
    if (frame.type === 'opened') {
      this.isOpen = true;
      for (const step of this.#early.splice(0)) step();
      return this.events?.opened();
    }
    this.#peerHasEnded = true;
    if (this.#hasEnded) this.finish();
    else this.events?.ended();
  }

  finish(error?: ServiceModelError): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#wire.close();
    this.#onClosed();
    later(() => this.events?.closed(error));
  }

  #receivePacket(body: Uint8Array): void {
    if (body.length <= this.#maxMessageBytes) return this.events?.received({ body });
    const message = `A message has ${body.length} bytes, and its receiver allows ${this.#maxMessageBytes}. Raise maxMessageBytes there.`;
    this.refuse('QUOTA_EXCEEDED', message);
    this.finish(new ServiceModelError('QUOTA_EXCEEDED', message));
  }
}
