/** A value now or later. Staying synchronous where possible saves the hot path its microtasks. */
export type MaybePromise<T> = T | PromiseLike<T>;

/** Whether `value` can be awaited. */
export function isThenable<T>(value: MaybePromise<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === 'function';
}

/** Passes a value on to `next`: at once if it is there, and otherwise when it comes. */
export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isThenable(value) ? value.then(next) : next(value);
}

/** Runs `action` and hands its outcome to exactly one of the two callbacks, at once if it can. */
export function attempt<T, U>(
  action: () => MaybePromise<T>,
  succeeded: (value: T) => MaybePromise<U>,
  failed: (error: unknown) => MaybePromise<U>,
): MaybePromise<U> {
  let outcome: MaybePromise<T>;
  try {
    outcome = action();
  } catch (error) {
    return failed(error);
  }
  return isThenable(outcome) ? Promise.resolve(outcome).then(succeeded, failed) : succeeded(outcome);
}
