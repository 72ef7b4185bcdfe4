// An error that is made in a socket's event has only our own frames. Noting the stack of every call would cost about as
// much as a small call, so the stack is taken only once a call has failed.
import { ServiceModelError } from '../errors.js';
import { withReply } from '../reporting/observed-bytes.js';

const restacked = new WeakSet<object>();

/**
 * Throws the error with the stack of whoever called `boundary`. In a promise's rejection handler, V8 fills that in with
 * the functions that await the promise.
 */
export function throwAtCaller(error: unknown, boundary: (...args: never[]) => unknown = throwAtCaller): never {
  if (!(error instanceof ServiceModelError)) throw error;
  const own = restacked.has(error) ? copyOf(error) : error;
  if (!restacked.has(own)) Error.captureStackTrace?.(own, boundary);
  restacked.add(own);
  throw own;
}

/** A lost connection fails all its calls with one error, and each caller has a line of its own. */
function copyOf(error: ServiceModelError): ServiceModelError {
  if (error.constructor !== ServiceModelError) return error;
  const copy = new ServiceModelError(error.code, error.message, 'cause' in error ? { cause: error.cause } : {});
  return withReply(copy, error.reply);
}
