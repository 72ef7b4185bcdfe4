import { kindOf } from '../../contract/checks.js';
import { ServiceModelError } from '../../errors.js';
import { Pause, rethrowAs } from '../../xml/pause.js';
import { isRepairable, lenientAdvice, type Reading } from '../../xml/reading.js';

/** A property's key, an array's index, or the key of a Map's entry. */
export type Step = string | number | { readonly key: unknown };

/**
 * A value or element that does not fit its descriptor. It gathers its path as the stack unwinds, so that nothing is
 * spent on paths while all is well. `explain` turns it into the error that users see.
 */
export class Misfit extends Error {
  /** Innermost first. */
  readonly steps: Step[] = [];
  /** What each step was taken from, where that is known. */
  readonly owners: unknown[] = [];
}

/** A value that holds itself, where references are not sent. */
export class Cycle extends Misfit {}

/** A value that is not what its descriptor asks for. */
export class WrongKind extends Misfit {
  readonly wanted: string;

  constructor(wanted: string, given: string) {
    super(`expected ${wanted}, but got ${given}.`);
    this.wanted = wanted;
  }
}

/** The misfit of a value of the wrong kind. A string is never shown, since it may be a secret. */
export function expected(what: string, value: unknown): Misfit {
  return new WrongKind(what, describe(value, what));
}

function describe(value: unknown, wanted: string): string {
  if (typeof value === 'number') return `the number ${value}`;
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof Date && Number.isNaN(value.getTime())) return 'an invalid Date';
  if (value === null) return 'null, which the contract does not allow here';
  if (value === undefined) return 'undefined';
  const kind = kindOf(value);
  return wanted.startsWith(`a ${kind} `) ? `one that is not` : `${/^[aeio]/i.test(kind) ? 'an' : 'a'} ${kind}`;
}

/** Whether an error is about one value, and not about the message as a whole. */
export function isMisfit(error: unknown): error is Error {
  if (error instanceof ServiceModelError) return ['DESERIALIZATION_FAILED', 'INVALID_VALUE'].includes(error.code);
  return error instanceof Misfit;
}

function asMisfit(error: Error): Misfit {
  return error instanceof Misfit ? error : new Misfit(error.message, { cause: error });
}

/** Adds a step to the path of an error that is on its way out. Other errors pass unchanged, and so does a pause. */
export function within(error: unknown, step: Step, owner?: unknown): unknown {
  if (error instanceof Pause) return rethrowAs(error, (later) => within(later, step, owner));
  if (!isMisfit(error)) return error;
  const misfit = asMisfit(error);
  misfit.steps.push(step);
  misfit.owners.push(owner);
  return misfit;
}

/** `order.lines[2].price`, from steps that are outermost first. */
export function formatPath(steps: readonly Step[]): string {
  const parts = steps.map((step, index) => {
    if (typeof step === 'string') return index === 0 ? step : `.${step}`;
    const key = typeof step === 'number' ? step : step.key;
    if (typeof key === 'string') return `[${JSON.stringify(key.slice(0, 80))}]`;
    return `[${Object(key) === key ? kindOf(key) : String(key)}]`;
  });
  if (parts.length > 40) parts.splice(20, parts.length - 40, '…');
  return parts.join('');
}

/**
 * The error for the caller of a serializer. `root` is the first step of the path; `whole` stands for an empty path. With
 * `reading`, it names the option `lenient` where that would help.
 */
export function explain(
  error: unknown,
  verb: 'write' | 'read',
  root: string | undefined,
  whole = root,
  reading?: Reading,
): unknown {
  if (error instanceof Pause) return rethrowAs(error, (later) => explain(later, verb, root, whole, reading));
  const code = verb === 'write' ? 'INVALID_VALUE' : 'DESERIALIZATION_FAILED';
  if (error instanceof RangeError && /call stack/i.test(error.message)) {
    return new ServiceModelError(code, `Cannot ${verb} ${whole}: it is nested too deeply.`, { cause: error });
  }
  if (!isMisfit(error)) return error;
  const misfit = root === undefined ? asMisfit(error) : (within(error, root) as Misfit);
  const steps = misfit.steps.toReversed();
  const problem = misfit instanceof Cycle ? cutAtRepeat(steps, misfit.owners.toReversed()) : misfit.message;
  const options = misfit.cause === undefined ? undefined : { cause: misfit.cause };
  const advice = isRepairable(misfit) ? lenientAdvice(reading) : '';
  return new ServiceModelError(code, `Cannot ${verb} ${formatPath(steps) || whole}: ${problem}${advice}`, options);
}

/** A cycle is noticed only after some rounds, so this shortens its path to the first one. */
function cutAtRepeat(steps: Step[], owners: unknown[]): string {
  const repeat = owners.findIndex((owner, index) => owner !== undefined && owners.indexOf(owner) < index);
  const first = repeat < 0 ? 'an object that holds it' : formatPath(steps.slice(0, owners.indexOf(owners[repeat])));
  if (repeat >= 0) steps.length = repeat;
  return `it is ${first} again, which makes a cycle. Only a contract that has isReference or preserveObjectReferences can send one.`;
}
