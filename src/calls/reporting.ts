import type { OperationDescription } from '../contract/description.js';

/** Hears of an error that no caller is told about in full: what a handler threw, or a result that could not be sent. */
export type ErrorListener = (error: unknown, operation: OperationDescription | undefined) => void;

const logError: ErrorListener = (error, operation) =>
  console.error(`channel-factory: ${operation ? `the operation ${operation.name} failed:` : 'an error:'}`, error);

/** Calls a user's listener, whose own failure must not disturb the connection that other callers share. */
export function notify<Args extends unknown[]>(listener: (...args: Args) => unknown, ...args: Args): void {
  const report = (error: unknown): void => logError(error, undefined);
  try {
    Promise.resolve(listener(...args)).catch(report);
  } catch (error) {
    report(error);
  }
}

/** The user's listener made safe, or else one that writes to the console. */
export function errorReporter(listener: ErrorListener = logError): ErrorListener {
  return (error, operation) => notify(listener, error, operation);
}
