import { unwrap, type DataContract, type DataMember, type DataType } from '../../contract/data-type.js';
import { expandedName } from '../../contract/names.js';
import { groupBy } from '../../group-by.js';

/**
 * The members that share an element's name with one of another type in their line of inheritance. XML Schema forbids
 * that, so .NET publishes each as `anyType`, with its real type in an annotation.
 */
export function conflictingMembersIn(types: readonly DataType[]): Set<DataMember> {
  const derived = types.filter((type): type is DataContract => type.kind === 'dataContract' && type.base !== undefined);
  const groups = derived.flatMap(({ members }) => [...groupBy(members, expandedName).values()]);
  const typeCountOf = (group: DataMember[]): number =>
    new Set(group.map(({ type }) => expandedName(unwrap(type).type))).size;
  return new Set(groups.filter((group) => group.length > 1 && typeCountOf(group) > 1).flat());
}
