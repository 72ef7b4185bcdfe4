// A message's bytes lie outside the JavaScript heap, but the values that are read from it lie inside, and a full heap
// ends the process. So large calls take turns when the heap is small. The heap is the thread's, and so is this gate.
//
// A running call may itself be waiting for one in the queue, as a router waits for a service in its own process, or it
// may never end. So while the queue stands still, calls go by what the heap really has free, and at last are refused.
import { measureHeap } from '../xml/index.js';

/** What values usually come to at most, for each byte of their message. */
const HEAP_PER_BYTE = 4;
/** The share of the heap that the values of running calls may take. One call may always run. */
const HEAP_SHARE = 1 / 4;
/** How often a queue that stands still is looked at. */
const LOOK_INTERVAL_MS = 250;
/** How long a call waits in a queue that stands still. */
const MAX_STANDSTILL_MS = 5000;
/** A one-way call waits longer, since its sender may never learn that it was refused. */
const MAX_ONE_WAY_STANDSTILL_MS = 60_000;

interface Waiter {
  readonly cost: number;
  readonly maxStandstillMs: number;
  standstillMs: number;
  readonly settle: (hasRoom: boolean) => void;
}

let share: number | undefined;
let held = 0;
/** In the order of arrival. */
const waiting = new Set<Waiter>();
let timer: ReturnType<typeof setInterval> | undefined;
let hasMoved = false;

function fits(cost: number): boolean {
  share ??= measureHeap().limit * HEAP_SHARE;
  return held === 0 || held + cost <= share;
}

function leaveQueue(waiter: Waiter, hasRoom: boolean): void {
  waiting.delete(waiter);
  waiter.settle(hasRoom);
  if (waiting.size > 0) return;
  clearInterval(timer);
  timer = undefined;
}

function joinQueue(waiter: Waiter): void {
  waiting.add(waiter);
  if (timer !== undefined) return;
  hasMoved = false;
  timer = setInterval(lookAtQueue, LOOK_INTERVAL_MS);
  timer.unref?.();
}

function lookAtQueue(): void {
  if (hasMoved) {
    hasMoved = false;
    for (const waiter of waiting) waiter.standstillMs = 0;
    return;
  }
  let { room } = measureHeap();
  for (const waiter of waiting) {
    waiter.standstillMs += LOOK_INTERVAL_MS;
    if (waiter.cost <= room) {
      room -= waiter.cost;
      leaveQueue(waiter, true);
    } else if (waiter.standstillMs >= waiter.maxStandstillMs) {
      leaveQueue(waiter, false);
    }
  }
}

/** One call's claim on the heap. */
export class HeapClaim {
  #cost = 0;

  /**
   * Claims room for the values of a message of this size. If the call has to wait, it gives a promise of whether room
   * was found.
   */
  enter(size: number, isOneWay: boolean): Promise<boolean> | undefined {
    const cost = size * HEAP_PER_BYTE;
    if (fits(cost)) return void this.#take(cost);
    return new Promise((resolve) => {
      const settle = (hasRoom: boolean): void => {
        if (hasRoom) this.#take(cost);
        resolve(hasRoom);
      };
      const maxStandstillMs = isOneWay ? MAX_ONE_WAY_STANDSTILL_MS : MAX_STANDSTILL_MS;
      joinQueue({ cost, maxStandstillMs, standstillMs: 0, settle });
    });
  }

  /** Claims more, for values that have turned out larger than their message. Returns false if there is no room. */
  tryGrow(bytes: number): boolean {
    if (held > this.#cost && !fits(bytes)) return false;
    this.#take(bytes);
    return true;
  }

  release(): void {
    held -= this.#cost;
    this.#cost = 0;
    for (const waiter of waiting) {
      if (!fits(waiter.cost)) return;
      hasMoved = true;
      leaveQueue(waiter, true);
    }
  }

  #take(cost: number): void {
    this.#cost += cost;
    held += cost;
  }
}
