import { callHook } from '../../src/reporting/hooks.js';

/** The next piece of a stream that is being sent. A source that stalls must not keep its call and its connection. */
export function nextInTime<T>(source: { next(): Promise<T> }, sendTimeoutMs: number): T | Promise<T> {
  return callHook('The next piece of a stream', () => source.next(), {
    timeoutMs: sendTimeoutMs,
    option: 'sendTimeoutMs',
  });
}
