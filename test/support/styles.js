import { promisify } from 'node:util';

/**
 * The three call styles behind one shape, so that a test can be written once. `create` makes a channel, and
 * `call(method, ...args)` gives a promise of the outcome.
 */
export const styles = {
  promise: {
    create: (factory, options) => factory.createChannel(options),
    call: (method, ...args) => method(...args),
  },
  callback: {
    create: (factory, options) => factory.createCallbackChannel(options),
    call: (method, ...args) => promisify(method)(...args),
  },
  blocking: {
    create: (factory, options) => factory.createSyncChannel(options),
    async call(method, ...args) {
      const result = method(...args);
      if (typeof result?.then === 'function') throw new Error('A blocking call returned a promise.');
      return result;
    },
  },
};

/** The error that a promise rejects with. */
export const failureOf = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, but got ${value}.`)),
    (error) => error,
  );
