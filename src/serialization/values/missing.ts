import { kindOf } from '../../contract/checks.js';
import { quote } from '../../xml/index.js';
import { Misfit } from './misfit.js';

/** Throws a misfit if `owner` lacks a member by mistake. */
export type CheckMissing = (owner: Record<string, unknown>) => void;

/**
 * Makes the check of an object that lacks a member. Where the member may be left out, a misspelt property or a
 * forgotten `await` would otherwise be sent as nothing. `keys` are those of all the object's members.
 */
export function missingMemberCheck(
  { key, name }: { readonly key: string; readonly name: string },
  keys: ReadonlySet<string>,
): CheckMissing {
  const initials = [key.charAt(0).toUpperCase(), key.charAt(0).toLowerCase()];
  const spellings = [...new Set([name, ...initials.map((initial) => initial + key.slice(1))])].filter(
    (spelling) => !keys.has(spelling) && !(spelling in Object.prototype),
  );
  return (owner) => {
    if (owner instanceof Promise || owner instanceof Map || owner instanceof Set || owner instanceof Date) {
      throw new Misfit(`it is missing, since a ${kindOf(owner)} stands in place of the object that should have it.`);
    }
    for (const spelling of spellings) {
      if (owner[spelling] === undefined || typeof owner[spelling] === 'function') continue;
      throw new Misfit(`it is missing, but the object has ${quote(spelling)}. Call that property ${quote(key)}.`);
    }
  };
}
