import { ServiceModelError } from '../errors.js';
import { measureHeap } from './heap.js';

/** Honest binary XML is seldom smaller than its text by more than this. */
const EXPANSION_FACTOR = 4;
const EXPANSION_ALLOWANCE = 64 * 1024;
/** A message that has taken less than this is not what has filled the heap. */
const BLAMELESS_BYTES = 2 * 1024 * 1024;

/** A reader looks at the heap after this many elements or nested messages. */
export const VALUES_PER_LOOK = 2048;

/** Throws if a message has come to stand for too much beyond its own bytes. */
export function checkExpansion(format: 'XML' | 'protobuf', expanded: number, maxMessageBytes: number): void {
  if (expanded <= maxMessageBytes * EXPANSION_FACTOR + EXPANSION_ALLOWANCE) return;
  throw new ServiceModelError(
    'QUOTA_EXCEEDED',
    `The ${format} expands to more than ${EXPANSION_FACTOR} times the limit of ${maxMessageBytes} bytes. Raise maxMessageBytes if it can be trusted.`,
  );
}

/** Follows the heap while one message is read. */
export class HeapWatch {
  #mostRoom = -Infinity;

  /** Throws if the message is filling the heap, or would with `expected` more bytes of values. */
  look(expected: number): void {
    const { room } = measureHeap();
    this.#mostRoom = Math.max(this.#mostRoom, room);
    if (room >= expected || this.#mostRoom - room + expected < BLAMELESS_BYTES) return;
    throw new ServiceModelError('QUOTA_EXCEEDED', 'Its values do not fit in the heap. Raise --max-old-space-size.');
  }
}
