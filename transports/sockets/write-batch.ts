import type { Writable } from 'node:stream';

/** Past this a tick's first batch leaves early, so that the peer can work on it while we make more. */
const FIRST_BATCH_BYTES = 2048;
/** The peer is busy by now, so the tick's later batches are larger, and spare both sides system calls. */
const LATER_BATCH_BYTES = 32 * 1024;

/** Decides when a connection's messages leave before their tick ends. Until then they wait to share a system call. */
export class BatchPolicy {
  #limit = FIRST_BATCH_BYTES;

  /** Whether the `bytes` that wait should be written now. */
  isDue(bytes: number): boolean {
    if (bytes < this.#limit) return false;
    this.#limit = LATER_BATCH_BYTES;
    return true;
  }

  endTick(): void {
    this.#limit = FIRST_BATCH_BYTES;
  }
}

/** Applies a `BatchPolicy` to messages that someone else has framed. */
export class WriteBatch {
  readonly #socket: Writable;
  readonly #policy = new BatchPolicy();
  #isCorked = false;

  constructor(socket: Writable) {
    this.#socket = socket;
  }

  /** Writes the parts of one message. */
  write(parts: readonly Uint8Array[]): void {
    const socket = this.#socket;
    if (!this.#isCorked) {
      this.#isCorked = true;
      socket.cork();
      process.nextTick(WriteBatch.#release, this);
    }
    for (const part of parts) socket.write(part);
    if (!this.#policy.isDue(socket.writableLength)) return;
    socket.uncork();
    socket.cork();
  }

  static #release(batch: WriteBatch): void {
    batch.#isCorked = false;
    batch.#policy.endTick();
    batch.#socket.uncork();
  }
}
