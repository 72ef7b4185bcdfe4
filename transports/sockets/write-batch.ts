import type { Writable } from 'node:stream';

/** Past this a batch leaves before the tick ends, so that the peer can work on it while we make more. */
export const EARLY_FLUSH_BYTES = 4096;

/** Lets the writes that someone else makes to a socket in one tick share a system call. */
export class WriteBatch {
  readonly #socket: Writable;
  #isCorked = false;

  constructor(socket: Writable) {
    this.#socket = socket;
  }

  /** Call before each write. */
  hold(): void {
    if (!this.#isCorked) {
      this.#isCorked = true;
      this.#socket.cork();
      process.nextTick(WriteBatch.#release, this);
    } else if (this.#socket.writableLength >= EARLY_FLUSH_BYTES) {
      this.#socket.uncork();
      this.#socket.cork();
    }
  }

  static #release(batch: WriteBatch): void {
    batch.#isCorked = false;
    batch.#socket.uncork();
  }
}
