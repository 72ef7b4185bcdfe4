import type { OperationDescription } from '../contract/description.js';
import { printError } from '../reporting/console.js';
import { notify } from '../reporting/hooks.js';

/** Hears of an error that no caller is told about in full: what a handler threw, or a result that could not be sent. */
export type ErrorListener = (error: unknown, operation: OperationDescription | undefined) => void;

const logError: ErrorListener = (error, operation) =>
  printError(operation ? `the operation ${operation.name} failed:` : 'an error:', error);

/** The user's listener made safe, or else one that writes to the console. */
export function errorReporter(listener: ErrorListener = logError): ErrorListener {
  return (error, operation) => notify('onError', listener, error, operation);
}
