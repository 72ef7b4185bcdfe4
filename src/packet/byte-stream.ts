import { ServiceModelError } from '../errors.js';
import { notify } from '../reporting/hooks.js';
import type { ByteStream } from './packet.js';

/** Whether a value is an async iterable. What it gives is checked as it comes. */
export function isByteStream(value: unknown): value is ByteStream {
  return typeof (value as ByteStream | undefined)?.[Symbol.asyncIterator] === 'function';
}

/** Pulls the pieces of a stream one at a time, and can put one back. */
export class ByteInput {
  readonly #source: ByteStream;
  readonly #iterator: AsyncIterator<Uint8Array>;
  #putBack: Uint8Array | undefined;
  #isOver = false;

  constructor(source: ByteStream) {
    this.#source = source;
    this.#iterator = source[Symbol.asyncIterator]();
  }

  /** Undefined at the end. */
  async next(): Promise<Uint8Array | undefined> {
    const piece = this.#putBack;
    this.#putBack = undefined;
    if (piece !== undefined || this.#isOver) return piece;
    const { done, value } = await this.#iterator.next();
    if (done) this.#isOver = true;
    else if (!(value instanceof Uint8Array)) {
      throw new ServiceModelError('INVALID_VALUE', `A stream must give Uint8Array chunks, not ${typeof value}.`);
    }
    return done ? undefined : value;
  }

  unread(piece: Uint8Array): void {
    if (piece.length > 0) this.#putBack = piece;
  }

  /** Lets go of the source, unless it has ended. */
  close(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    (async () => this.#iterator.return?.())().catch(() => {});
    // The iterator of a Node stream does nothing on `return` before it has started, or while it waits.
    notify('Closing a stream', () => (this.#source as { destroy?(): unknown }).destroy?.());
  }
}

/**
 * The stream that a generator makes from an input. Unlike the bare generator, it closes the input at once when it is
 * ended early, even if it has not started or is waiting; and it then fails rather than seem complete.
 */
export function streamFrom(input: { close(): void }, pieces: AsyncGenerator<Uint8Array>): ByteStream {
  let state: 'open' | 'complete' | 'closed' = 'open';
  const iterator: AsyncIterableIterator<Uint8Array> = {
    async next() {
      try {
        const result = state === 'closed' ? undefined : await pieces.next();
        if (state === 'closed' || result === undefined) throw closedEarly();
        if (result.done) state = 'complete';
        return result;
      } catch (error) {
        close();
        throw error;
      }
    },
    async return() {
      close();
      return { done: true, value: undefined };
    },
    [Symbol.asyncIterator]: () => iterator,
  };
  function close(): void {
    if (state !== 'open') return;
    state = 'closed';
    input.close();
    pieces.return(undefined).catch(() => {});
  }
  return iterator;
}

function closedEarly(): ServiceModelError {
  return new ServiceModelError(
    'INVALID_OPERATION',
    'The stream was closed before its end. It can be read only once, and on a host only until the call is answered.',
  );
}

/** Works on a stream, and lets go of it if that fails. */
export async function reading<T>(stream: ByteStream, work: (input: ByteInput) => Promise<T>): Promise<T> {
  const input = new ByteInput(stream);
  try {
    return await work(input);
  } catch (error) {
    input.close();
    throw error;
  }
}

/** The same stream, which calls `done` once, when it has ended or been closed. */
export function until(stream: ByteStream, done: () => void): ByteStream {
  const input = new ByteInput(stream);
  let isDone = false;
  const end = (): void => void (isDone || ((isDone = true), done()));
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (let piece; (piece = await input.next());) yield piece;
    end();
  }
  return streamFrom({ close: () => (input.close(), end()) }, pieces());
}
