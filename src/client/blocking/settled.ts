import { isThenable } from '../../maybe-promise.js';
import { ServiceModelError } from '../../errors.js';

type Handler<In, Out> = ((value: In) => Out | PromiseLike<Out>) | null | undefined;

/** A promise that is settled already and calls back at once: what a blocking call gives where others give a promise. */
export class Settled<T> implements Promise<T> {
  readonly #succeeded: boolean;
  readonly #outcome: unknown;

  constructor(succeeded: boolean, outcome: unknown) {
    this.#succeeded = succeeded;
    this.#outcome = outcome;
  }

  // Not a field, whose key is computed when the module loads and so keeps the class in a browser's bundle.
  get [Symbol.toStringTag](): string {
    return 'Settled';
  }

  /** The outcome of `action`. A real promise is refused: it could not settle while the thread is blocked. */
  static of<T>(action: () => unknown): Settled<T> {
    try {
      const value = action();
      if (value instanceof Settled) return value as Settled<T>;
      if (!isThenable(value)) return new Settled(true, value);
      value.then(undefined, () => {});
      throw new ServiceModelError(
        'INVALID_OPERATION',
        'An interceptor on a blocking channel returned a promise of its own. Chain on next() or call.delay() with then, catch and finally.',
      );
    } catch (error) {
      return new Settled(false, error);
    }
  }

  /** Returns the value or throws the error. */
  unwrap(): T {
    if (this.#succeeded) return this.#outcome as T;
    throw this.#outcome;
  }

  then<A = T, B = never>(onValue?: Handler<T, A>, onError?: Handler<unknown, B>): Promise<A | B> {
    const handler = this.#succeeded ? onValue : onError;
    return handler ? Settled.of(() => handler(this.#outcome as T)) : (this as unknown as Promise<A | B>);
  }

  catch<B = never>(onError?: Handler<unknown, B>): Promise<T | B> {
    return this.then(undefined, onError);
  }

  finally(action?: (() => void) | null): Promise<T> {
    return Settled.of(() => action?.()).then(() => this.unwrap());
  }
}
