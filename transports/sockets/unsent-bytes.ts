import type { Socket } from 'node:net';
import type { BufferBudget } from '../../src/channel/transport.js';

/** How long a peer may read nothing while its replies overdraw the host's budget. */
export const OVERDRAFT_MS = 4000;
/** That time is counted in turns of a timer, so that a pause of this process is not held against the peer. */
const LOOKS = 8;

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
    if (bytes === 0) this.#unwatch();
    return true;
  }

  #watch(): void {
    let progress = progressOf(this.#socket);
    let idleLooks = 0;
    this.#overdraft = setInterval(() => {
      if (this.#budget.tryReserve(0, Infinity)) return this.#unwatch();
      const latest = progressOf(this.#socket);
      idleLooks = latest === progress ? idleLooks + 1 : 0;
      progress = latest;
      if (idleLooks === LOOKS) this.#onStalled();
    }, OVERDRAFT_MS / LOOKS).unref();
  }

  #unwatch(): void {
    clearInterval(this.#overdraft);
    this.#overdraft = undefined;
  }
}
