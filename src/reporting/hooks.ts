// Every function that a user hands us is called through `callHook`, so that none can end the process or hang a call.
import { ServiceModelError } from '../errors.js';
import { attempt, isThenable, type MaybePromise } from '../maybe-promise.js';
import { MAX_TIMER_MS } from '../signals.js';
import { printError } from './console.js';

/** How long a hook may take. */
export interface HookDeadline {
  readonly timeoutMs: number;
  /** The option that sets it, for the error. */
  readonly option: string;
  /** The process must not exit meanwhile. Usually a socket or a pending call sees to that. */
  readonly keepsAlive?: boolean;
  /** Takes what the hook gives after all, once nobody waits for it, such as a connection that must be closed. */
  readonly late?: (value: never) => unknown;
}

/** The time that a hook has taken. */
export interface HookClock {
  /**
   * Runs work that the hook wraps, such as the handler inside an interceptor. The hook's time starts afresh when that
   * work ends. Once the hook has been given up, this throws and runs nothing.
   */
  exclude<T>(work: () => T): T;
  /** Stops waiting for the hook now, unless it is itself waiting for excluded work. */
  giveUp(reason: unknown): void;
}

/**
 * Runs a user's function, and gives its outcome: at once if it has one, and otherwise as a real promise. That promise
 * rejects with `TIMEOUT` at the deadline, and whatever the hook does afterwards harms nothing.
 */
export function callHook<T>(
  name: string,
  run: (clock: HookClock) => MaybePromise<T>,
  deadline?: HookDeadline,
): T | Promise<T> {
  const clock = new Clock(name, deadline);
  const outcome = run(clock);
  return isThenable(outcome) ? clock.wait(Promise.resolve(outcome)) : outcome;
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

class Clock implements HookClock {
  readonly #name: string;
  readonly #deadline: HookDeadline | undefined;
  #excluded = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** Set while the hook's promise is being waited for. */
  #reject: ((reason: unknown) => void) | undefined;
  #givenUp: { readonly reason: unknown } | undefined;

  constructor(name: string, deadline: HookDeadline | undefined) {
    this.#name = name;
    this.#deadline = deadline;
  }

  exclude<T>(work: () => T): T {
    if (this.#givenUp) throw this.#givenUp.reason;
    const outcome = work();
    if (!isThenable(outcome)) {
      this.#restart();
      return outcome;
    }
    this.#excluded++;
    clearTimeout(this.#timer);
    const resume = (): void => void (this.#excluded--, this.#restart());
    // Adopted once, since some thenables start their work anew for each `then`.
    const promise = Promise.resolve(outcome);
    promise.then(resume, resume);
    return promise as T;
  }

  giveUp(reason: unknown): void {
    const reject = this.#reject;
    if (reject === undefined || this.#excluded > 0) return;
    this.#givenUp = { reason };
    this.#stop();
    reject(reason);
  }

  wait<T>(outcome: Promise<T>): Promise<T> {
    if (this.#deadline === undefined) return outcome;
    const { late } = this.#deadline;
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      this.#restart();
      outcome.then(
        (value) => {
          this.#stop();
          if (this.#givenUp && late) notify(this.#name, late, value as never);
          resolve(value);
        },
        (error) => (this.#stop(), reject(error)),
      );
    });
  }

  #restart(): void {
    if (this.#reject === undefined || this.#excluded > 0) return;
    const { timeoutMs, option, keepsAlive } = this.#deadline!;
    const expire = (): void =>
      this.giveUp(
        new ServiceModelError('TIMEOUT', `${this.#name} took more than ${timeoutMs} ms, which ${option} allows.`),
      );
    clearTimeout(this.#timer);
    this.#timer = setTimeout(expire, Math.min(timeoutMs, MAX_TIMER_MS));
    if (!keepsAlive) this.#timer.unref?.();
  }

  #stop(): void {
    clearTimeout(this.#timer);
    this.#reject = undefined;
  }
}

function ignore(): void {}
