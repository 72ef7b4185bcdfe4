import { callHook } from '../reporting/hooks.js';
import { invalidContract } from './checks.js';

/** Calls a function of a contract, such as a resolver. Reading and writing cannot wait, so a promise is refused. */
export function callAtOnce<T>(name: string, run: () => T): T {
  const outcome = callHook(name, run);
  if (!(outcome instanceof Promise)) return outcome;
  // The error below reports the mistake. Nobody else will ever look at this promise.
  outcome.catch(() => {});
  throw invalidContract(`${name} gave a promise, but must give its answer at once. Do not make it async.`);
}
