import type { Interceptor } from '../../src/calls/interceptor.js';

/** WCF's `maxConcurrentCalls` makes further calls wait their turn, where the host's own option turns them away. */
export function queueBeyond(maxConcurrentCalls: number): Interceptor {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (call, next) => {
    if (running < maxConcurrentCalls) running++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      call.signal?.throwIfAborted();
      return await next();
    } finally {
      const first = waiting.shift();
      if (first) first();
      else running--;
    }
  };
}
