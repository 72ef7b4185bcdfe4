import type { Socket } from 'node:net';
import type { BufferBudget } from '../../src/channel/transport.js';

/** How long a peer may read nothing while its replies overdraw the host's budget. */
export const OVERDRAFT_MS = 2000;

/** A value that changes whenever the peer has taken bytes, even from the middle of one large write. */
export function progressOf(socket: Socket): string {
  // Node's own idle timeout reads the same figure. Without it, only finished writes count.
  const queued = (socket as { _handle?: { writeQueueSize?: number } })._handle?.writeQueueSize;
  return `${socket.bytesWritten - socket.writableLength} ${queued}`;
}

/**
 * Charges the host's budget for what one peer has yet to read. A reply that exists cannot be unmade, so it may overdraw
 * the budget, which turns new work away, for as long as the peer keeps reading.
 */
export class UnsentBytes {
  readonly #budget: BufferBudget;
  readonly #socket: Socket;
  readonly #onStalled: () => void;
  #charged = 0;
  #overdraft: NodeJS.Timeout | undefined;

  constructor(budget: BufferBudget, socket: Socket, onStalled: () => void) {
    this.#budget = budget;
    this.#socket = socket;
    this.#onStalled = onStalled;
  }

  /** Brings the charge to `bytes`. Returns false if not even an overdraft has room. */
  set(bytes: number): boolean {
    const more = bytes - this.#charged;
    if (more < 0) {
      this.#budget.release(-more);
    } else if (more > 0 && !this.#budget.tryReserve(more, bytes)) {
      if (!this.#budget.tryOverdraw(more)) return false;
      if (!this.#overdraft) this.#watch();
    }
    this.#charged = bytes;
    if (bytes === 0) {
      clearTimeout(this.#overdraft);
      this.#overdraft = undefined;
    }
    return true;
  }

  #watch(): void {
    const before = progressOf(this.#socket);
    const judge = (): void => {
      if (this.#overdraft !== timer) return;
      if (this.#budget.tryReserve(0, Infinity)) this.#overdraft = undefined;
      else if (progressOf(this.#socket) === before) this.#onStalled();
      else this.#watch();
    };
    // After a round of I/O, in case it was this process that stood still.
    const timer = (this.#overdraft = setTimeout(() => setImmediate(judge), OVERDRAFT_MS).unref());
  }
}
