import { ServiceModelError } from '../../src/errors.js';
import { NO_BYTES } from '../../src/xml/bytes.js';
import { PIECE_OVERHEAD_BYTES, stalled } from './limits.js';

/** Where a queue's bytes come from. */
export interface ByteSource {
  pause(): void;
  resume(): void;
  /** The reader wants no more: by its own choice, or because of `error`. */
  cancel(error?: ServiceModelError): void;
}

const HIGH_WATER_BYTES = 256 * 1024;
const DONE: IteratorReturnResult<undefined> = { done: true, value: undefined };

/** Turns bytes that are pushed into a stream that is pulled, and pauses their source while the reader lags. */
export class ByteQueue implements AsyncIterableIterator<Uint8Array> {
  readonly #source: ByteSource;
  readonly #subject: string;
  readonly #stallMs: number;
  #pieces: Uint8Array[] = [];
  /** Older pieces, the next one last. Shifting a flood of tiny ones would take quadratic time. */
  #due: Uint8Array[] = [];
  #cost = 0;
  #isPaused = false;
  #hasEnded = false;
  #error: ServiceModelError | undefined;
  #wake: (() => void) | undefined;

  /** A reader that waits `stallMs` for the next piece gets an error about `subject`. */
  constructor(source: ByteSource, subject: string, stallMs: number) {
    this.#source = source;
    this.#subject = subject;
    this.#stallMs = stallMs;
  }

  push(piece: Uint8Array): void {
    if (this.#hasEnded || piece.length === 0) return;
    this.#pieces.push(piece);
    this.#cost += piece.length + PIECE_OVERHEAD_BYTES;
    if (this.#cost >= HIGH_WATER_BYTES && !this.#isPaused) {
      this.#isPaused = true;
      this.#source.pause();
    }
    this.#wake?.();
  }

  /** No more will be pushed. The reader gets what is queued, and then the error if there is one. */
  end(error?: ServiceModelError): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#error = error;
    this.#wake?.();
  }

  /** The whole stream, if it has already come in one piece, as most do. */
  get whole(): Uint8Array | undefined {
    const isOnePiece = this.#due.length === 0 && this.#pieces.length <= 1;
    return this.#hasEnded && !this.#error && isOnePiece ? (this.#pieces[0] ?? NO_BYTES) : undefined;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    while (this.#cost === 0 && !this.#hasEnded) await this.#arrival();
    if (this.#due.length === 0) [this.#due, this.#pieces] = [this.#pieces.reverse(), this.#due];
    const value = this.#due.pop();
    if (!value) {
      if (this.#error) throw this.#error;
      return DONE;
    }
    this.#cost -= value.length + PIECE_OVERHEAD_BYTES;
    if (this.#cost === 0) this.#resume();
    return { done: false, value };
  }

  async return(): Promise<IteratorResult<Uint8Array>> {
    this.#cancel();
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #arrival(): Promise<void> {
    if (this.#wake) throw new ServiceModelError('INVALID_OPERATION', `${this.#subject} has two readers at once.`);
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.#cancel(stalled(this.#subject, this.#stallMs)), this.#stallMs);
      this.#wake = () => {
        this.#wake = undefined;
        clearTimeout(timer);
        resolve();
      };
    });
  }

  #cancel(error?: ServiceModelError): void {
    const wasOpen = !this.#hasEnded;
    this.#pieces.length = this.#due.length = this.#cost = 0;
    // Whoever still reads must not take what it has for the whole.
    this.end(error ?? new ServiceModelError('ABORTED', `${this.#subject} was given up before its end.`));
    if (wasOpen) this.#source.cancel(error);
    this.#resume();
  }

  #resume(): void {
    if (!this.#isPaused) return;
    this.#isPaused = false;
    this.#source.resume();
  }
}
