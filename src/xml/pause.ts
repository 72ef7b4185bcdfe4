// A large message is read in slices, so that other callers get turns. The readers stay plain synchronous functions: when
// a slice is over, a loop throws a `Pause`, and each function that it passes through adds what it still had to do. That
// costs nothing until it happens.
//
// So whoever calls a function that may pause, and has work left afterwards, must use `thenRead` or `resumeWith`.
import { TimeSlice } from '../time-slice.js';
import { measureHeap } from './heap.js';

/** With less free heap, large messages are read one after another: side by side, each would be refused for the others. */
const ROOM_TO_INTERLEAVE = 512 * 1024 * 1024;
/** The ends of the readings that have paused. */
const paused = new Set<Promise<void>>();

/** A reader of any format that can stop at the end of a slice. */
export interface PausingReader {
  /** Set by `readInSlices`. Without it, the reader never pauses. */
  slice: TimeSlice | undefined;
  /** Throws a `Pause` if the slice is over. `work` counts, in bytes, what was done apart from this reader. */
  pauseIfDue(work?: number): void;
}

/** What an interrupted function does with the value, or the error, of the call that it was in. */
interface Continuation {
  readonly next?: (value: never) => unknown;
  readonly failed?: (error: unknown) => unknown;
}

/** Thrown at the end of a slice. Once reading resumes, the call that threw it counts as having returned undefined. */
export class Pause {
  /** Innermost first. */
  readonly rest: Continuation[] = [];
}

/** For a `catch` to throw on. If `thrown` is a pause, `next` is later given the value of the interrupted call. */
export function resumeWith<T = unknown>(thrown: unknown, next: (value: T) => unknown): unknown {
  if (thrown instanceof Pause) thrown.rest.push({ next });
  return thrown;
}

/** For a `catch` to throw on. If the interrupted call fails after the pause, `failed` stands in for that `catch`. */
export function recoverWith(pause: Pause, failed: (error: unknown) => unknown): Pause {
  pause.rest.push({ failed });
  return pause;
}

/** For a `catch` that only converts errors: an error that comes after the pause is converted too. */
export function rethrowAs(pause: Pause, convert: (error: unknown) => unknown): Pause {
  return recoverWith(pause, (error) => {
    throw convert(error);
  });
}

/** `next(read())`, for a `read` that may pause. */
export function thenRead<T, U>(read: () => T, next: (value: T) => U): U {
  let value: T;
  try {
    value = read();
  } catch (thrown) {
    throw resumeWith(thrown, next);
  }
  return next(value);
}

/** A loop that may pause before and within each `readNext`. `hasNext` is asked again after a pause. */
export function readWhile(reader: PausingReader, hasNext: () => boolean, readNext: () => unknown): void {
  try {
    while (hasNext()) {
      reader.pauseIfDue();
      readNext();
    }
  } catch (thrown) {
    throw resumeWith(thrown, () => readWhile(reader, hasNext, readNext));
  }
}

/** Runs `read` and lets `reader` pause. It gives a promise only if the work outlasts the first slice. */
export function readInSlices<T>(reader: PausingReader, read: () => T): T | Promise<T> {
  return runInSlices((slice) => {
    reader.slice = slice;
    return read();
  });
}

/** As `readInSlices`, where `read` makes the reader itself, and gives it the slice. */
export function runInSlices<T>(read: (slice: TimeSlice) => T): T | Promise<T> {
  if (paused.size > 0 && measureHeap().room < ROOM_TO_INTERLEAVE) {
    return Promise.race(paused).then(() => runInSlices(read));
  }
  const slice = new TimeSlice();
  try {
    return read(slice);
  } catch (thrown) {
    if (!(thrown instanceof Pause)) throw thrown;
    const reading = resume(thrown, slice) as Promise<T>;
    const forget = (): void => void paused.delete(ended);
    const ended = reading.then(forget, forget);
    paused.add(ended);
    return reading;
  }
}

async function resume(pause: Pause, slice: TimeSlice): Promise<unknown> {
  const stack: Continuation[] = [];
  let [outcome, wasThrown]: [unknown, boolean] = [pause, true];
  for (;;) {
    if (outcome instanceof Pause) {
      for (const continuation of outcome.rest.reverse()) stack.push(continuation);
      [outcome, wasThrown] = [undefined, false];
      await slice.next();
    }
    const continuation = stack.pop();
    if (continuation === undefined) break;
    const step: Continuation['next'] = wasThrown ? continuation.failed : continuation.next;
    try {
      if (step) [outcome, wasThrown] = [step(outcome as never), false];
    } catch (thrown) {
      [outcome, wasThrown] = [thrown, true];
    }
  }
  if (wasThrown) throw outcome;
  return outcome;
}
