import type { OperationDescription } from '../contract/description.js';
import type { ServiceModelError } from '../errors.js';
import { printError } from '../reporting/console.js';
import { notify } from '../reporting/hooks.js';
import { repairs } from '../serialization/lenient/index.js';
import { Reading } from '../xml/reading.js';

/** Hears of an error that no caller is told about in full: what a handler threw, or a result that could not be sent. */
export type ErrorListener = (error: unknown, operation: OperationDescription | undefined) => void;

const logError: ErrorListener = (error, operation) =>
  printError(operation ? `the operation ${operation.name} failed:` : 'an error:', error);

/** How a factory or a host with these options reads the messages of `peer`. */
export function readingOf(
  peer: string,
  {
    lenient,
    onWarning,
  }: { lenient?: boolean | undefined; onWarning?: ((warning: ServiceModelError) => void) | undefined },
): Reading {
  return new Reading(
    peer,
    onWarning && ((warning) => notify('onWarning', onWarning, warning)),
    lenient ? repairs : undefined,
  );
}

/** The user's listener made safe, or else one that writes to the console. */
export function errorReporter(listener: ErrorListener = logError): ErrorListener {
  return (error, operation) => notify('onError', listener, error, operation);
}
