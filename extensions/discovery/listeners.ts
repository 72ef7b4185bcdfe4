// Strangers decide when a user's function runs, so no failure of one may end the process.
import { callHook, isThenable, messageOf, notify, printLine } from '../../src/extension-surface.js';

/** Writes a failure that no caller waits for to the console. */
export function logError(error: unknown): void {
  printLine(`discovery failed: ${messageOf(error)}`);
}

/** Tells a listener, if there is one. */
export function tell<Value>(name: string, listener: ((value: Value) => unknown) | undefined, value: Value): void {
  if (listener) notify(name, listener, value);
}

/** Asks an `accept` function. Only `true`, given at once, allows. */
export function isAccepted(accept: () => unknown): boolean {
  const verdict = callHook('accept', accept);
  if (isThenable(verdict)) notify('accept', () => verdict);
  return verdict === true;
}
