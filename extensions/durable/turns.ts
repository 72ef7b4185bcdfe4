import { MAX_TIMER_MS, onAbort } from '../../src/extension-surface.js';

/** One call's place in a line. */
export interface Turn {
  /** Settles when the calls before it have ended. Absent if there are none. */
  readonly ready: Promise<void> | undefined;
  /** Leaves the line, whether or not the turn has come. */
  end(): void;
}

/** Lines up calls by a key. Nothing is kept of a call that has left, even while the one in front is stuck. */
export class Turns<Key> {
  /** For each call in a line, the function that starts it. */
  readonly #lines = new Map<Key, Set<() => void>>();

  /** Whether any call is in the line for `key`. */
  has(key: Key): boolean {
    return this.#lines.has(key);
  }

  take(key: Key): Turn {
    const line = this.#lines.get(key) ?? new Set();
    let start!: () => void;
    const started = new Promise<void>((resolve) => (start = resolve));
    this.#lines.set(key, line.add(start));
    const end = (): void => {
      if (!line.delete(start)) return;
      const [startFirst] = line;
      if (startFirst) startFirst();
      else this.#lines.delete(key);
    };
    return { ready: line.size > 1 ? started : undefined, end };
  }
}

/** Waits until the turn comes, `waitMs` have passed or `signal` aborts. Gives whether the turn came. */
export function awaitTurn({ ready }: Turn, waitMs: number, signal: AbortSignal | undefined): Promise<boolean> {
  if (ready === undefined || signal?.aborted) return Promise.resolve(ready === undefined);
  return new Promise((resolve) => {
    const finish = (hasCome: boolean): void => {
      clearTimeout(timer);
      stopWatching?.();
      resolve(hasCome);
    };
    const giveUp = (): void => finish(false);
    const timer = setTimeout(giveUp, Math.min(waitMs, MAX_TIMER_MS));
    const stopWatching = signal && onAbort(signal, giveUp);
    void ready.then(() => finish(true));
  });
}
