/** Long enough that nearly every message is done in its first slice, and short enough that no caller minds the wait. */
const SLICE_MS = 50;
/** The clock is read after this much work, counted in bytes of input. */
const WORK_PER_LOOK = 16 * 1024;
/** What a step counts for beside its bytes, since a few bytes can take long. */
const WORK_PER_STEP = 256;

/** Tells long work when to give the event loop a turn. */
export class TimeSlice {
  #work = 0;
  #endsAt = performance.now() + SLICE_MS;

  /** Counts one step of the work, which took in `bytes`, and tells whether it is time for `next`. */
  isOver(bytes: number): boolean {
    if ((this.#work += WORK_PER_STEP + bytes) < WORK_PER_LOOK) return false;
    this.#work = 0;
    return performance.now() >= this.#endsAt;
  }

  /** Lets all else that is ready run, and then begins another slice. */
  async next(): Promise<void> {
    await new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
    this.#endsAt = performance.now() + SLICE_MS;
  }
}
