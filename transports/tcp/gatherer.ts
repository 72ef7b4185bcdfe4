import type { BufferBudget } from '../../src/channel/transport.js';

const NOTHING = Buffer.alloc(0);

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

  /** Adds a piece, unless the budget has no room. `mostBytes` is what the whole can come to, which the caller checks. */
  tryAdd(piece: Buffer, mostBytes: number): boolean {
    const length = this.length + piece.length;
    if (length > this.#buffer.length) {
      const capacity = Math.min(length * 2, mostBytes);
      if (this.#budget?.tryReserve(capacity - this.#buffer.length, capacity) === false) return false;
      const grown = Buffer.allocUnsafe(capacity);
      this.#buffer.copy(grown, 0, 0, this.length);
      this.#buffer = grown;
    }
    this.#buffer.set(piece, this.length);
    this.length = length;
    return true;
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
