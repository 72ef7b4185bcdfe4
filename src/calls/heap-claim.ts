// A message's bytes lie outside the JavaScript heap, but the values that are read from it lie inside, and a full heap
// ends the process. So large calls take turns when the heap is small. The heap is the thread's, and so is this gate.
import { measureHeap } from '../xml/index.js';

/** What values usually come to at most, for each byte of their message. */
const HEAP_PER_BYTE = 4;
/** The share of the heap that the values of running calls may take. One call may always run. */
const HEAP_SHARE = 1 / 4;

let room: number | undefined;
let held = 0;
const waiting: { readonly cost: number; readonly start: () => void }[] = [];

function fits(cost: number): boolean {
  room ??= measureHeap().limit * HEAP_SHARE;
  return held === 0 || held + cost <= room;
}

/** One call's claim on the heap. */
export class HeapClaim {
  #cost = 0;

  /** Claims room for the values of a message of this size. Gives a promise if the call has to wait for it. */
  enter(size: number): Promise<void> | undefined {
    const cost = (this.#cost = size * HEAP_PER_BYTE);
    if (!fits(cost)) return new Promise((start) => waiting.push({ cost, start }));
    held += cost;
    return undefined;
  }

  /** Claims more, for values that have turned out larger than their message. Returns false if there is no room. */
  tryGrow(bytes: number): boolean {
    if (held > this.#cost && !fits(bytes)) return false;
    this.#cost += bytes;
    held += bytes;
    return true;
  }

  release(): void {
    held -= this.#cost;
    this.#cost = 0;
    while (waiting[0] && fits(waiting[0].cost)) {
      const { cost, start } = waiting.shift()!;
      held += cost;
      start();
    }
  }
}
