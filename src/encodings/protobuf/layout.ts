// Which field each value takes. The serializer, the check of a contract and the .proto printer all go by this.
import type { CoreType, DataContract, DataType, DictionaryType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import type { ContractDescription, MessageDescription, SerializerSettings } from '../../contract/description.js';
import { derivesFrom } from '../../contract/inheritance.js';
import { reachableTypes } from '../../contract/known-types.js';
import { expandedName } from '../../contract/names.js';
import { missingMemberCheck } from '../../serialization/values/missing.js';
import type { Dialect, FieldDeclaration } from './codec.js';

/** The field that says which other field holds a subtype, so that a reader does not skip it as a new member. */
export const SUBTYPE_FIELD = 18997;
/** The field that lists the numbers of fields that are null. A reader of another version may take absence otherwise. */
export const NULL_FIELDS = 18998;
/** The same for lists and dictionaries that are empty. */
export const EMPTY_FIELDS = 18999;

/** Whether a type is a repeated field. */
export function isCollection(type: CoreType): type is Extract<CoreType, { kind: 'array' | 'dictionary' }> {
  return type.kind === 'array' || type.kind === 'dictionary';
}

/** Whether protobuf has no form for a type that is not a collection. */
export function isForeign(type: CoreType, { primitives }: Dialect): boolean {
  if (type.kind === 'primitive') return primitives[type.primitive] === undefined;
  return type.kind !== 'dataContract' && type.kind !== 'enum' && type.kind !== 'stream' && !isCollection(type);
}

/** The field of the message around each item of a list, if a repeated field cannot hold such items itself. */
export function boxOf(item: DataType, dialect: Dialect): FieldDeclaration | undefined {
  const { type, nullable, optional } = unwrap(item);
  const isBoxed = dialect.isExact && (nullable || optional || isCollection(type));
  return isBoxed ? { key: 'value', step: undefined, number: 1, type: item } : undefined;
}

/** The keys that protobuf's `map` can have. */
const MAP_KEYS = 'boolean byte sbyte short ushort int uint long ulong char string'.split(' ');

/** The fields of a dictionary's entry, which are those of protobuf's `map`. */
export function entryOf({ key, value }: DictionaryType, isMember = false): FieldDeclaration[] {
  const { type } = unwrap(key);
  const inMap = isMember && type.kind === 'primitive' && MAP_KEYS.includes(type.primitive);
  return [
    { key: 'key', step: undefined, number: 1, type: key, inMap },
    { key: 'value', step: undefined, number: 2, type: value, inMap },
  ];
}

/** The members that a contract declares itself. Those that have no `order` get the number 0. */
export function membersOf({ ownMembers, members }: DataContract): FieldDeclaration[] {
  const keys = new Set(members.map(({ key }) => key));
  return ownMembers.map((member) => ({
    ...member,
    step: member.key,
    number: member.order ?? 0,
    checkMissing: missingMemberCheck(member, keys),
  }));
}

/** Parameters count from 1. The members of a message contract go by `order`, unless there is only one. */
export function partsOf({ parts, messageContract }: MessageDescription): FieldDeclaration[] {
  const isCounted = messageContract === undefined || parts.length === 1;
  return parts.map(({ key, name, type, order, secret }, position) => ({
    key: position,
    step: key ?? name,
    number: order ?? (isCounted ? position + 1 : 0),
    type,
    secret,
  }));
}

/** A contract after its bases. Each is a message inside that of the one before. */
export function lineageOf(type: DataContract): DataContract[] {
  return type.base ? [...lineageOf(type.base), type] : [type];
}

/** The contracts whose base is `base`, among the known types and their bases. Of namesakes, the last stands for all. */
export function subtypesOf(base: DataContract, known: Iterable<DataType>): DataContract[] {
  const family = [...known].filter((type): type is DataContract => type !== base && derivesFrom(type, base));
  const subtypes = family.map((type) => lineageOf(type).find((each) => each.base === base)!);
  // Each use of a generic contract makes a descriptor of its own.
  return [...new Map(subtypes.map((type) => [`${type.fieldNumber} ${expandedName(type)}`, type])).values()];
}

/** The messages that one side of a contract receives. */
export function messagesOf(
  { operations, callbacks }: ContractDescription,
  side: 'client' | 'host',
): MessageDescription[] {
  const requests = (side === 'host' ? operations : callbacks).map(({ request }) => request);
  return requests.concat((side === 'host' ? callbacks : operations).flatMap(({ reply }) => reply ?? []));
}

/** Whether a body travels as XML: protobuf has no form for an object that occurs twice, a cycle, or ISerializable. */
export function hasReferences({ parts, settings }: MessageDescription): boolean {
  const types = [...typesWithin(parts, settings)];
  if (types.some((type) => 'isSerializable' in type)) return true;
  if (settings.preserveObjectReferences) return types.some((type) => type.kind === 'any' || hasParts(type));
  return types.some((type) => 'isReference' in type && type.isReference);
}

function hasParts(type: DataType): boolean {
  return ['array', 'dictionary', 'dataContract', 'xmlType'].includes(type.kind);
}

/** Every type that these places can hold at any depth, known subtypes included. */
export function typesWithin(places: readonly { type: DataType }[], { knownTypes }: SerializerSettings): Set<DataType> {
  const found = reachableTypes(places.map(({ type }) => type));
  for (const type of found) {
    if (type.kind !== 'any' && type.kind !== 'dataContract') continue;
    const fitting = knownTypes.filter(
      (known) => !found.has(known) && (type.kind === 'any' || derivesFrom(known, type)),
    );
    for (const each of reachableTypes(fitting)) found.add(each);
  }
  return found;
}
