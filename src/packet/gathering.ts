// Joining the pieces of a message, within its limit and its host's budget. Every transport and encoder does it here.
import { ServiceModelError } from '../errors.js';
import { onAbort } from '../signals.js';
import { NO_BYTES } from '../xml/bytes.js';
import { ByteInput } from './byte-stream.js';
import type { ByteStream } from './packet.js';

/** The part of a host's `BufferBudget` that pays for gathering. */
interface Budget {
  tryReserve(bytes: number, total: number): boolean;
  release(bytes: number): void;
}

/** For a message that has outgrown one of the binding's limits. */
export function tooLarge(
  subject: string,
  option: 'maxMessageBytes' | 'maxStreamBytes',
  limit: number,
): ServiceModelError {
  return new ServiceModelError(
    'QUOTA_EXCEEDED',
    `${subject} is larger than ${limit} bytes. Raise ${option} to accept it.`,
  );
}

/** For a message that is too large to be held whole, but could be streamed. */
export function tooLargeToHold(maxMessageBytes: number): ServiceModelError {
  return new ServiceModelError(
    'QUOTA_EXCEEDED',
    `A message has more than ${maxMessageBytes} bytes. Raise maxMessageBytes, or send streams with a streamed transferMode.`,
  );
}

/** For a host whose budget is spent. */
export function outOfBuffers(): ServiceModelError {
  return new ServiceModelError(
    'SERVER_TOO_BUSY',
    "The host's buffers are full. Try again, or raise its maxBufferedBytes.",
  );
}

/**
 * Joins pieces in a buffer that doubles, so that tiny pieces cost no more than their bytes, and a declared length costs
 * nothing until its bytes arrive.
 */
export class ByteBuffer {
  length = 0;
  readonly #budget: Budget | undefined;
  #buffer = NO_BYTES;

  constructor(budget?: Budget) {
    this.#budget = budget;
  }

  /** All that has been added so far. */
  get bytes(): Uint8Array {
    return this.length === this.#buffer.length ? this.#buffer : this.#buffer.subarray(0, this.length);
  }

  /** Copies a piece in, unless the budget has no room. `maxBytes` is what the whole can come to; the caller checks it. */
  tryAdd(piece: Uint8Array, maxBytes: number): boolean {
    const length = this.length + piece.length;
    if (length > this.#buffer.length) {
      const capacity = capacityFor(length, maxBytes);
      if (this.#budget?.tryReserve(capacity - this.#buffer.length, length) === false) return false;
      const grown = new Uint8Array(capacity);
      if (this.length > 0) grown.set(this.bytes);
      this.#buffer = grown;
    }
    this.#buffer.set(piece, this.length);
    this.length = length;
    return true;
  }

  /** Like `tryAdd`, but it throws when the budget is spent. */
  append(piece: Uint8Array, maxBytes = Infinity): void {
    if (!this.tryAdd(piece, maxBytes)) throw outOfBuffers();
  }

  /** Like `append`, for a piece that nobody will change. A first one is copied only if a second comes. */
  adopt(piece: Uint8Array, maxBytes = Infinity): void {
    if (this.length > 0) return this.append(piece, maxBytes);
    if (this.#budget?.tryReserve(piece.length, piece.length) === false) throw outOfBuffers();
    this.#buffer = piece;
    this.length = piece.length;
  }

  /** Appends all that is left of an input, and gives the whole. `onPiece` hears of each piece. */
  async appendRest(input: ByteInput, { maxBytes, subject, onPiece }: GatherOptions): Promise<Uint8Array> {
    for (let piece: Uint8Array | undefined = NO_BYTES; piece !== undefined; piece = await input.next()) {
      if (this.length + piece.length > maxBytes) {
        throw subject === undefined ? tooLargeToHold(maxBytes) : tooLarge(subject, 'maxMessageBytes', maxBytes);
      }
      this.append(piece, maxBytes);
      if (piece.length > 0) onPiece?.();
    }
    return this.bytes;
  }

  /** Hands over the whole, and starts afresh. */
  take(): Uint8Array {
    const { bytes } = this;
    this.discard();
    return bytes;
  }

  /** Lets go of the bytes, and returns their room to the budget. */
  discard(): void {
    if (this.length > 0) this.#budget?.release(this.#buffer.length);
    this.#buffer = NO_BYTES;
    this.length = 0;
  }
}

/** How a stream is gathered. */
export interface GatherOptions {
  readonly maxBytes: number;
  /** Names the stream in the error at the limit. Without it, that error advises streaming. */
  readonly subject?: string;
  readonly budget?: Budget;
  readonly onPiece?: () => void;
}

/** Reads a whole stream into memory. It is closed if that fails, or at once when `signal` is aborted. */
export async function gather(stream: ByteStream, options: GatherOptions, signal?: AbortSignal): Promise<Uint8Array> {
  const input = new ByteInput(stream);
  const buffer = new ByteBuffer(options.budget);
  const unwatch = signal && onAbort(signal, () => input.close());
  try {
    signal?.throwIfAborted();
    const whole = await buffer.appendRest(input, options);
    signal?.throwIfAborted();
    return whole;
  } finally {
    unwatch?.();
    buffer.discard();
    input.close();
  }
}

/** Counted down from the most, so that the last step is never a small one that copies nearly everything again. */
function capacityFor(length: number, maxBytes: number): number {
  let capacity = Math.min(Math.max(maxBytes, length), Number.MAX_SAFE_INTEGER);
  while (capacity >= length * 2) capacity /= 2;
  return Math.ceil(capacity);
}
