import { setTimeout as sleep } from 'node:timers/promises';

/** One call's place in the line for an instance. */
export interface Turn {
  /** Settles when the calls before it have ended. Absent if there are none. */
  readonly ready: Promise<unknown> | undefined;
  end(): void;
}

/** Lines up one host's calls to each instance. The store's lock is polled, so by that alone a later call could win. */
export class Turns {
  readonly #last = new Map<string, Promise<unknown>>();

  take(key: string): Turn {
    const ready = this.#last.get(key);
    let end!: () => void;
    const ended = new Promise<void>((resolve) => (end = resolve));
    // A call that gives up its wait must not let the next one pass those before it.
    const last: Promise<unknown> = Promise.all([ready, ended]).then(
      () => this.#last.get(key) === last && this.#last.delete(key),
    );
    this.#last.set(key, last);
    return { ready, end };
  }
}

/** Whether the turn came within `waitMs`. It rejects when `signal` aborts. */
export async function awaitTurn({ ready }: Turn, waitMs: number, signal: AbortSignal | undefined): Promise<boolean> {
  if (ready === undefined) return true;
  const waiting = new AbortController();
  const ending = signal ? AbortSignal.any([signal, waiting.signal]) : waiting.signal;
  try {
    return await Promise.race([ready.then(() => true), sleep(waitMs, false, { signal: ending })]);
  } finally {
    waiting.abort();
  }
}
