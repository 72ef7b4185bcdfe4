// Timers stand still while a thread blocks, so a blocking call runs those of the channel stacks itself.
import { eventLoop } from '../../calls/scheduler.js';
import { notify } from '../../reporting/hooks.js';

const timers = new Set<{ readonly dueAt: number; fire(): void }>();

/** Runs `action` later, from the event loop or from `runDueTimers`, whichever comes first. */
export function setTimer(ms: number, action: () => void): () => void {
  const timer = { dueAt: performance.now() + ms, fire: () => (stop(), action()) };
  const stopWaiting = eventLoop.setTimer(ms, timer.fire);
  const stop = (): void => (timers.delete(timer), stopWaiting());
  timers.add(timer);
  return stop;
}

/** When the next timer is due, on `performance.now()`'s clock. */
export function nextTimerAt(): number {
  let next = Infinity;
  for (const { dueAt } of timers) next = Math.min(next, dueAt);
  return next;
}

/** Fires the timers whose time has come. */
export function runDueTimers(): void {
  const now = performance.now();
  for (const timer of [...timers]) if (timer.dueAt <= now && timers.has(timer)) notify("A layer's timer", timer.fire);
}
