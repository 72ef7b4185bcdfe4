// Every function that a user hands us is called through `callHook`, so that none can end the process or hang a call.
import { ServiceModelError } from '../errors.js';
import { attempt, isThenable, type MaybePromise } from '../maybe-promise.js';
import { printError } from './console.js';

/** How long a hook may take. */
export interface HookDeadline {
  readonly timeoutMs: number;
  /** The option that sets it, for the error. */
  readonly option: string;
  /** Takes what the hook gives after all, once nobody waits for it, such as an instance that must be disposed. */
  readonly late?: (value: never) => unknown;
}

/**
 * Runs a user's function, and gives its outcome: at once if it has one, and otherwise as a real promise. That promise
 * rejects with `TIMEOUT` at the deadline, and whatever the hook does afterwards harms nothing.
 */
export function callHook<T>(name: string, run: () => MaybePromise<T>, deadline?: HookDeadline): T | Promise<T> {
  const outcome = run();
  if (!isThenable(outcome)) return outcome;
  const promise = Promise.resolve(outcome);
  if (deadline === undefined) return promise;
  return new Promise((resolve, reject) => {
    const { timeoutMs, option, late } = deadline;
    const timer = setTimeout(() => {
      reject(new ServiceModelError('TIMEOUT', `${name} took more than ${timeoutMs} ms, which ${option} allows.`));
      if (late) promise.then((value) => notify(name, late, value as never), ignore);
    }, timeoutMs);
    // Whoever waits for the hook keeps the process alive. A hook that was given up must not.
    timer.unref?.();
    void promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Tells a user's listener something. Nothing waits for it, and what it throws or rejects with is only printed. */
export function notify<Args extends unknown[]>(
  name: string,
  listener: (...args: Args) => unknown,
  ...args: Args
): void {
  void attempt(
    () => callHook(name, () => listener(...args)),
    ignore,
    (error) => printError(`${name} failed:`, error),
  );
}

function ignore(): void {}
