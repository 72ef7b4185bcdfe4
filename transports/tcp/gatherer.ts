import type { BufferBudget } from '../../src/channel/transport.js';
import { FramingError } from './faults.js';

const NOTHING = Buffer.alloc(0);

/** Takes bytes from a host's budget, or throws. A client has no budget. */
export function reserve(budget: BufferBudget | undefined, bytes: number): void {
  if (budget?.tryReserve(bytes) === false) {
    throw new FramingError('ServerTooBusy', 'The host has no room for more buffered bytes. Raise maxBufferedBytes.');
  }
}

/**
 * Joins the pieces of one message. They are copied into a buffer that doubles, so that tiny pieces cost no more than
 * their bytes, and a declared length costs nothing until its bytes arrive.
 */
export class Gatherer {
  length = 0;
  readonly #budget: BufferBudget | undefined;
  #buffer = NOTHING;

  constructor(budget?: BufferBudget) {
    this.#budget = budget;
  }

  /** `mostBytes` is what the whole can come to, which the caller has checked. */
  add(piece: Buffer, mostBytes: number): void {
    const length = this.length + piece.length;
    if (length > this.#buffer.length) {
      const capacity = Math.min(length * 2, mostBytes);
      reserve(this.#budget, capacity - this.#buffer.length);
      const grown = Buffer.allocUnsafe(capacity);
      this.#buffer.copy(grown, 0, 0, this.length);
      this.#buffer = grown;
    }
    this.#buffer.set(piece, this.length);
    this.length = length;
  }

  /** Hands over what was gathered, and returns its room to the budget. */
  take(): Buffer {
    const whole = this.#buffer.subarray(0, this.length);
    if (this.#buffer !== NOTHING) this.#budget?.release(this.#buffer.length);
    this.#buffer = NOTHING;
    this.length = 0;
    return whole;
  }
}
