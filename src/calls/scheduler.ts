import type { PendingCalls } from '../channel/pending-calls.js';
import type { StartOnWorker } from '../channel/task.js';
import { notify } from '../reporting/hooks.js';
import { MAX_TIMER_MS } from '../signals.js';
import type { Interceptor } from './interceptor.js';

/** How a call style waits. It is all that tells a blocking call from an awaited one. */
export interface Scheduler {
  readonly isBlocking: boolean;
  /** Like `new Promise(start)`, for work that ends one of `calls`. */
  wait<T>(
    calls: PendingCalls,
    start: (resolve: (value: T) => void, reject: (error: unknown) => void) => void,
  ): Promise<T>;
  /** The outcome of `action`, whether it returns, throws or gives a promise. */
  settle(action: () => unknown): Promise<unknown>;
  /** Runs `action` later, until the returned function is called. It keeps no process alive. */
  readonly setTimer: (ms: number, action: () => void) => () => void;
  /** Only a style that blocks has it. */
  readonly startOnWorker?: StartOnWorker;
  /** Throws for interceptors that cannot run in this style. */
  checkInterceptors?(interceptors: readonly Interceptor[]): void;
  /** Throws for an address that cannot be called in this style. `via` is where the call connects. */
  checkAddress?(address: string, via: string): void;
  /** Takes in what has happened to connections while the event loop had no turn. */
  catchUp?(): void;
}

/** Waits on the event loop. */
export const eventLoop: Scheduler = {
  isBlocking: false,
  wait: (_calls, start) => new Promise(start),
  setTimer(ms, action) {
    const timer = setTimeout(() => notify("A layer's timer", action), Math.min(ms, MAX_TIMER_MS));
    timer.unref?.();
    return () => clearTimeout(timer);
  },
  settle(action) {
    try {
      return Promise.resolve(action());
    } catch (error) {
      return Promise.reject(error);
    }
  },
};
