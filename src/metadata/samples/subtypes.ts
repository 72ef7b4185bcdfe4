import type { DataType } from '../../contract/data-type.js';
import { derivesFrom } from '../../contract/inheritance.js';

/** Gives a function that lists a type's subtypes among `knownTypes`, and searches only once for each type. */
export function subtypeFinder(knownTypes: readonly DataType[]): (type: DataType) => readonly DataType[] {
  const found = new Map<DataType, readonly DataType[]>();
  return (type) => {
    const subtypes = found.get(type) ?? knownTypes.filter((known) => known !== type && derivesFrom(known, type));
    found.set(type, subtypes);
    return subtypes;
  };
}
