// An error that is made in a socket's event has only our own frames. Noting the stack of every call would cost about as
// much as a small call, so by default the stack is taken only once a call has failed.
import { isShared } from '../channel/pending-calls.js';
import { ServiceModelError } from '../errors.js';
import { withReply } from '../reporting/observed-bytes.js';

const restacked = new WeakSet<object>();

/**
 * Throws the error with the stack of whoever called `boundary`. In a promise's rejection handler, V8 fills that in with
 * the functions that await the promise.
 */
export function throwAtCaller(error: unknown, boundary: (...args: never[]) => unknown = throwAtCaller): never {
  throw withStackOf(siteOf(boundary), error);
}

/** Makes `start` note its caller's stack, for a failure that nobody awaits. */
export function notingCaller(start: (args: unknown[]) => Promise<unknown>): typeof start {
  return function noting(args) {
    const site = siteOf(noting);
    return start(args).then(undefined, (error) => {
      throw withStackOf(site, error);
    });
  };
}

function siteOf(boundary: (...args: never[]) => unknown): { readonly stack?: string } {
  const site = {};
  Error.captureStackTrace?.(site, boundary);
  return site;
}

function withStackOf(site: { readonly stack?: string }, error: unknown): unknown {
  if (!(error instanceof ServiceModelError) || restacked.has(error)) return error;
  const frames = (site.stack ?? '').split('\n').slice(1);
  // Where nobody awaits the call, our own frames say more than Node's alone.
  if (frames.every((frame) => frame.includes('node:internal'))) return error;
  const own = isShared(error) ? copyOf(error) : error;
  own.stack = [`${own.name}: ${own.message}`, ...frames].join('\n');
  restacked.add(own);
  return own;
}

/** A lost connection fails all its calls with one error, and each caller has a line of its own. */
function copyOf(error: ServiceModelError): ServiceModelError {
  if (error.constructor !== ServiceModelError) return error;
  const copy = new ServiceModelError(error.code, error.message, 'cause' in error ? { cause: error.cause } : {});
  return withReply(copy, error.reply);
}
