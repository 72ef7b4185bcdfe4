import type { Writable } from 'node:stream';

/** Past this a tick's first batch leaves early, so that the peer can work on it while we make more. */
export const FIRST_BATCH_BYTES = 4096;
/** The peer is busy by now, so the tick's later batches are larger, and spare both sides system calls. */
export const LATER_BATCH_BYTES = 32 * 1024;

/** Lets the writes that someone else makes to a socket in one tick share a system call. */
export class WriteBatch {
  readonly #socket: Writable;
  #isCorked = false;
  #batchBytes = FIRST_BATCH_BYTES;

  constructor(socket: Writable) {
    this.#socket = socket;
  }

  /** Call before each write. */
  hold(): void {
    if (!this.#isCorked) {
      this.#isCorked = true;
      this.#batchBytes = FIRST_BATCH_BYTES;
      this.#socket.cork();
      process.nextTick(WriteBatch.#release, this);
    } else if (this.#socket.writableLength >= this.#batchBytes) {
      this.#batchBytes = LATER_BATCH_BYTES;
      this.#socket.uncork();
      this.#socket.cork();
    }
  }

  static #release(batch: WriteBatch): void {
    batch.#isCorked = false;
    batch.#socket.uncork();
  }
}
