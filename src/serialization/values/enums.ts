import type { EnumContract, EnumMember } from '../../contract/data-type.js';
import { quote, repairable } from '../../xml/index.js';
import { expected, Misfit, within } from './misfit.js';
import { checkArray } from './primitives.js';

/** The misfit of a name that is none of an enum's keys, or none of its wire values. */
export function notInEnum(type: EnumContract, given: unknown, field: 'key' | 'name'): Misfit {
  const names = type.members.slice(0, 20).map((member) => JSON.stringify(member[field]));
  const choices = `${names.join(', ')}${type.members.length > names.length ? ', …' : ''}`;
  if (typeof given !== 'string') return expected(`one of ${choices}`, given);
  return repairable(new Misfit(`${quote(given)} is not in the enum ${type.name}, which has ${choices}.`));
}

/** Checks the value of a flags enum, and gives its number. */
export function bitsOfFlags(type: EnumContract, value: unknown): bigint {
  let bits = 0n;
  for (const [index, key] of checkArray(value).entries()) {
    const member = type.members.find((candidate) => candidate.key === key);
    if (!member) throw within(notInEnum(type, key, 'key'), index);
    bits |= member.value;
  }
  return bits;
}

function isIn(bits: bigint, { value }: EnumMember): boolean {
  return value !== 0n && (bits & value) === value;
}

/** The value of a flags enum: its single flags, so that `includes` works, and a combined one only for bits they lack. */
export function flagsOfBits(type: EnumContract, bits: bigint): string[] {
  const set = type.members.filter((member) => isIn(bits, member));
  const isSingle = ({ value }: EnumMember): boolean => (value & (value - 1n)) === 0n;
  const covered = set.filter(isSingle).reduce((all, { value }) => all | value, 0n);
  return set.filter((member) => isSingle(member) || !isIn(covered, member)).map(({ key }) => key);
}

/** The members that .NET writes for a number: one that equals it, or else each in turn that takes some of its bits. */
export function membersOfBits(type: EnumContract, bits: bigint): EnumMember[] {
  const exact = type.members.find(({ value }) => value === bits);
  if (exact) return [exact];
  let left = bits;
  const taken = type.members.filter((member) => {
    if (!isIn(left, member)) return false;
    left &= ~member.value;
    return true;
  });
  // Combined members that overlap leave bits over.
  return left === 0n ? taken : type.members.filter((member) => isIn(bits, member));
}
