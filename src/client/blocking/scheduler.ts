import { throwAtCaller } from '../../calls/caller-stack.js';
import type { Interceptor } from '../../calls/interceptor.js';
import type { CallStyle } from '../../calls/proxy.js';
import type { Scheduler } from '../../calls/scheduler.js';
import { isServedByThisThread } from '../../channel/local-endpoints.js';
import type { PendingCalls } from '../../channel/pending-calls.js';
import { ServiceModelError } from '../../errors.js';
import { Bridge } from './bridge.js';
import { Settled } from './settled.js';
import { nextTimerAt, runDueTimers, setTimer } from './timers.js';
import { startOnWorker } from './worker-task.js';

/** Waits by blocking the thread, and delivers the worker's events itself meanwhile. */
export const blocking: Scheduler = {
  isBlocking: true,
  wait<T>(calls: PendingCalls, start: (resolve: (value: T) => void, reject: (error: unknown) => void) => void) {
    let outcome: Settled<T> | undefined;
    try {
      start(
        (value) => void (outcome ??= new Settled(true, value)),
        (error) => void (outcome ??= new Settled(false, error)),
      );
      while (outcome === undefined) {
        const [now, timerAt] = [performance.now(), nextTimerAt()];
        if (now >= calls.wakeAt) calls.expire();
        else if (now >= timerAt) runDueTimers();
        else Bridge.shared().deliverNext(Math.min(calls.wakeAt, timerAt));
      }
    } catch (error) {
      outcome ??= new Settled(false, error);
    }
    return outcome;
  },
  settle: (action) => Settled.of(action),
  setTimer,
  startOnWorker,
  checkInterceptors,
  checkAddress,
  catchUp: () => Bridge.catchUp(),
};

/** Methods that return the result or throw. */
export const blockingStyle: CallStyle = (start) =>
  function call(...args) {
    try {
      return (start(args) as Settled<unknown>).unwrap();
    } catch (error) {
      throwAtCaller(error, call);
    }
  };

function checkAddress(address: string, via: string): void {
  if (!isServedByThisThread(via)) return;
  throw new ServiceModelError(
    'DEADLOCK',
    `A blocking call to ${address} would wait forever: its host is in the same thread, which the call blocks. Run the host in a worker or another process, or use createChannel().`,
  );
}

function checkInterceptors(interceptors: readonly Interceptor[]): void {
  const index = interceptors.findIndex((each) => Object.prototype.toString.call(each) === '[object AsyncFunction]');
  if (index < 0) return;
  throw new ServiceModelError(
    'INVALID_CONFIGURATION',
    `The interceptor ${interceptors[index]!.name || `at index ${index}`} is async, so it cannot run on a blocking channel. Write it as (call, next) => next().then(...), which works in every call style.`,
  );
}
