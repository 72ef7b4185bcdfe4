import type { BufferBudget } from '../../src/channel/transport.js';
import { NO_BYTES } from '../../src/xml/bytes.js';

/**
 * Joins the pieces of one message. They are copied into a buffer that doubles, so that tiny pieces cost no more than
 * their bytes, and a declared length costs nothing until its bytes arrive.
 */
export class Pieces {
  length = 0;
  readonly #budget: BufferBudget | undefined;
  #buffer = NO_BYTES;

  constructor(budget?: BufferBudget) {
    this.#budget = budget;
  }

  /** Adds a piece, unless the budget has no room. `mostBytes` is what the whole can come to, which the caller checks. */
  tryAdd(piece: Uint8Array, mostBytes: number): boolean {
    const length = this.length + piece.length;
    if (length > this.#buffer.length) {
      const capacity = capacityFor(length, mostBytes);
      if (this.#budget?.tryReserve(capacity - this.#buffer.length, length) === false) return false;
      const grown = new Uint8Array(capacity);
      if (this.length > 0) grown.set(this.#buffer.subarray(0, this.length));
      this.#buffer = grown;
    }
    this.#buffer.set(piece, this.length);
    this.length = length;
    return true;
  }

  /** Hands over the whole, and starts afresh. */
  take(): Uint8Array {
    const whole = this.length === this.#buffer.length ? this.#buffer : this.#buffer.subarray(0, this.length);
    this.discard();
    return whole;
  }

  /** Lets go of the bytes, and returns their room to the budget. */
  discard(): void {
    if (this.length > 0) this.#budget?.release(this.#buffer.length);
    this.#buffer = NO_BYTES;
    this.length = 0;
  }

  /** In place of `tryAdd` for a first piece, which is then copied only if a second comes. */
  protected tryAdopt(piece: Uint8Array): boolean {
    if (this.#budget?.tryReserve(piece.length, piece.length) === false) return false;
    this.#buffer = piece;
    this.length = piece.length;
    return true;
  }
}

/** Counted down from the most, so that the last step is never a small one that copies nearly everything again. */
function capacityFor(length: number, mostBytes: number): number {
  let capacity = Math.min(mostBytes, Number.MAX_SAFE_INTEGER);
  while (capacity >= length * 2) capacity /= 2;
  return Math.ceil(capacity);
}
