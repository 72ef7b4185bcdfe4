// An error about a `secret` parameter, header or member says where it is, but never what it holds.
import { ServiceModelError } from '../../errors.js';
import { Pause, rethrowAs } from '../../xml/pause.js';
import { isRepairable, repairable } from '../../xml/reading.js';
import { isMisfit, Misfit, type Step, WrongKind } from './misfit.js';

/** A dictionary's keys are part of its value. */
const HIDDEN_KEY: Step = { key: '***' };

/** What to throw in place of an error that arose while a secret value was read or written. */
export function concealed(error: unknown): unknown {
  if (error instanceof Pause) return rethrowAs(error, concealed);
  if (error instanceof ServiceModelError && error.code === 'INVALID_XML') {
    return new ServiceModelError(error.code, 'The XML is malformed in or just after a secret value.');
  }
  if (!isMisfit(error)) return error;
  // A new error with no cause, since the stack of the old one holds its message.
  const misfit =
    error instanceof WrongKind
      ? new WrongKind(error.wanted, 'a secret value that is not one')
      : new Misfit('its value does not fit its type. It is secret, so no more is said.');
  if (error instanceof Misfit) misfit.steps.push(...error.steps.map((step) => (isKey(step) ? HIDDEN_KEY : step)));
  misfit.owners.length = misfit.steps.length;
  return repairable(misfit, isRepairable(error));
}

function isKey(step: Step): boolean {
  return typeof step === 'object';
}

/** A function that reads or writes the value of `holder`, with its errors `concealed` if that is `secret`. */
export function concealing<Args extends unknown[], Result>(
  holder: { readonly secret?: boolean },
  run: (...args: Args) => Result,
): (...args: Args) => Result {
  if (!holder.secret) return run;
  return (...args) => {
    try {
      return run(...args);
    } catch (error) {
      throw concealed(error);
    }
  };
}
