import { outOfBuffers } from '../../src/channel/packets.js';
import type { BufferBudget } from '../../src/channel/transport.js';
import type { ByteStream } from '../../src/encoding/packet.js';
import { tooLarge } from './limits.js';

/** No bytes. */
export const EMPTY = new Uint8Array(0);

/** Joins the pieces of one message. Its memory follows the bytes that have come, not their count or a promised length. */
export class Gatherer {
  readonly #subject: string;
  readonly #limit: number;
  readonly #budget: BufferBudget | undefined;
  #buffer: Uint8Array = EMPTY;
  #length = 0;

  constructor(subject: string, maxMessageBytes: number, budget?: BufferBudget) {
    this.#subject = subject;
    this.#limit = maxMessageBytes;
    this.#budget = budget;
  }

  /** Throws if the message has outgrown its limit or the budget. */
  add(piece: Uint8Array): void {
    const length = this.#length + piece.length;
    if (length > this.#limit) throw tooLarge(this.#subject, 'maxMessageBytes', this.#limit);
    if (this.#length === 0) {
      this.#reserve(length);
      this.#buffer = piece;
    } else if (piece.length > 0) {
      if (length > this.#buffer.length) this.#grow(Math.min(Math.max(length, this.#length * 2), this.#limit));
      this.#buffer.set(piece, this.#length);
    }
    this.#length = length;
  }

  /** Gives up the bytes, and their share of the budget. */
  take(): Uint8Array {
    const buffer = this.#buffer;
    const bytes = this.#length === buffer.length ? buffer : buffer.subarray(0, this.#length);
    this.#budget?.release(buffer.length);
    this.#buffer = EMPTY;
    this.#length = 0;
    return bytes;
  }

  /** Gathers a whole stream. */
  async read(stream: ByteStream): Promise<Uint8Array> {
    try {
      for await (const piece of stream) this.add(piece);
      return this.take();
    } finally {
      this.take();
    }
  }

  #grow(capacity: number): void {
    this.#reserve(capacity);
    const buffer = new Uint8Array(capacity);
    buffer.set(this.#buffer.subarray(0, this.#length));
    this.#buffer = buffer;
  }

  #reserve(capacity: number): void {
    if (this.#budget?.tryReserve(capacity - this.#buffer.length, capacity) === false) throw outOfBuffers();
  }
}
