import { messageOf } from '../../src/errors.js';

/** Writes a failure that no caller waits for to the console. */
export function logError(error: unknown): void {
  console.error(`channel-factory: discovery failed: ${messageOf(error)}`);
}

/** Calls a user's listener. Strangers decide when it runs, so its failure must not end the process. */
export function tell<Value>(listener: ((value: Value) => unknown) | undefined, value: Value): void {
  (async () => listener?.(value))().catch(logError);
}
