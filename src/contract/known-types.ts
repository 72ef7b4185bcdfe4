import { once, refuseDuplicates } from './checks.js';
import type { CoreType, DataMember, DataType, XmlMember } from './data-type.js';
import { unwrap } from './data-type.js';
import type { ContractDescription, OperationDescription, SerializerSettings, TypeResolver } from './description.js';
import type { ObjectType } from './inheritance.js';
import { derivesFrom, isObjectType } from './inheritance.js';
import { expandedName } from './names.js';
import { callAtOnce } from './user-functions.js';

/** For values that belong to no service contract. */
export const PLAIN_SETTINGS: SerializerSettings = { knownTypes: [], preserveObjectReferences: false };

function typesOfMember(member: DataMember | XmlMember): DataType[] {
  if ('alternatives' in member) return member.alternatives.map(({ type }) => type);
  return 'type' in member ? [member.type] : [];
}

/** The descriptors that `type` refers to directly. */
export function childrenOf(type: DataType): readonly DataType[] {
  switch (type.kind) {
    case 'nullable':
    case 'optional':
      return [type.type];
    case 'alias':
      return [type.type, ...type.knownTypes];
    case 'array':
    case 'list':
      return [type.item];
    case 'dictionary':
      return [type.key, type.value];
    case 'dataContract':
    case 'xmlType':
      return [...(type.base ? [type.base] : []), ...type.ownMembers.flatMap(typesOfMember), ...type.knownTypes];
    default:
      return [];
  }
}

/** `roots` and every descriptor that they lead to. */
export function reachableTypes(roots: Iterable<DataType>): Set<DataType> {
  const found = new Set(roots);
  for (const type of found) for (const child of childrenOf(type)) found.add(child);
  return found;
}

/** The descriptors that the messages and faults of these operations hold directly. */
export function typesOfOperations(operations: readonly OperationDescription[]): DataType[] {
  return operations.flatMap(({ request, reply, faults }) => {
    const parts = [request, reply].flatMap((message) => (message ? [...message.parts, ...message.headers] : []));
    return [...parts, ...faults.map(({ detail }) => detail)].map(({ type }) => type);
  });
}

/** The descriptors that lead to every type of a contract. */
export function typesOf({ operations, callbacks, settings }: ContractDescription): DataType[] {
  return [...typesOfOperations([...operations, ...callbacks]), ...settings.knownTypes];
}

function rootOf(type: ObjectType): ObjectType {
  return type.base ? rootOf(type.base) : type;
}

function collectKnownTypes(roots: readonly DataType[], listed: readonly DataType[]): DataType[] {
  const declared = [...reachableTypes([...roots, ...listed])].flatMap((type) =>
    'knownTypes' in type ? type.knownTypes : [],
  );
  const known = [...new Set([...listed, ...declared].map((type) => unwrap(type).type))];
  // A generic contract is made anew at each use, so one name may stand for several equal descriptors.
  const subtypes = new Map(known.filter(isObjectType).map((type) => [expandedName(type), type]));
  refuseDuplicates(
    [...subtypes.values()].filter((type) => !('class' in type && type.class)),
    (type) => `${expandedName(rootOf(type))} ${type.$type}`,
    (a, b) =>
      `The known types ${expandedName(a)} and ${expandedName(b)} would both have the $type "${a.$type}". Give one of them a "$type" option.`,
  );
  return known;
}

/** The user's resolver, with each of its methods called through `callAtOnce`. */
function guarded(resolver: TypeResolver): TypeResolver {
  const typeOf: TypeResolver['typeOf'] = (...args) => callAtOnce('resolver.typeOf', () => resolver.typeOf?.(...args));
  const resolve: TypeResolver['resolve'] = (...args) =>
    callAtOnce('resolver.resolve', () => resolver.resolve?.(...args));
  const nameOf: TypeResolver['nameOf'] = (...args) => callAtOnce('resolver.nameOf', () => resolver.nameOf?.(...args));
  return { typeOf, ...(resolver.resolve && { resolve }), ...(resolver.nameOf && { nameOf }) };
}

/** The settings for sending values of `roots`. Known types are gathered on first use, when every `t.lazy` has its target. */
export function serializerSettings(
  roots: readonly DataType[],
  options: {
    readonly knownTypes?: readonly DataType[] | undefined;
    readonly resolver?: TypeResolver | undefined;
    readonly preserveObjectReferences?: boolean | undefined;
  } = {},
): SerializerSettings {
  const knownTypes = once(() => collectKnownTypes(roots, options.knownTypes ?? []));
  return Object.freeze({
    get knownTypes() {
      return knownTypes();
    },
    resolver: options.resolver && guarded(options.resolver),
    preserveObjectReferences: options.preserveObjectReferences ?? false,
  });
}

/** The types that objects were read as, where only the message told: in a `t.any`, or through a resolver. */
export const typesRead = new WeakMap<object, CoreType>();

/** The contract of an object that stands where `declared` is expected, or nothing if it has none. */
export function actualTypeOf(value: object, declared: DataType, settings: SerializerSettings): DataType | undefined {
  const resolved = settings.resolver?.typeOf?.(value, declared);
  if (resolved) return unwrap(resolved).type;
  const read = typesRead.get(value);
  if (read && !isObjectType(read) && declared.kind === 'any') return read;
  const candidates = [read ?? declared, declared, ...settings.knownTypes]
    .filter(isObjectType)
    .filter((type) => declared.kind === 'any' || derivesFrom(type, declared));
  const { $type } = value as { $type?: unknown };
  if ($type !== undefined) return candidates.find((type) => type.$type === $type || expandedName(type) === $type);
  for (let prototype = Object.getPrototypeOf(value); prototype; prototype = Object.getPrototypeOf(prototype)) {
    const match = candidates.find((type) => 'class' in type && type.class?.prototype === prototype);
    if (match) return match;
  }
  return isObjectType(declared) ? declared : undefined;
}

/** A value inside an object. `steps` are the keys and positions that lead to it. */
export interface MemberValue {
  readonly type: DataType;
  readonly value: unknown;
  readonly steps: readonly (string | number)[];
  readonly secret?: boolean;
}

function* valuesOfMember(member: DataMember | XmlMember, object: unknown): Generator<MemberValue> {
  const held = (Object(object) as Record<string, unknown>)[member.key];
  const isRepeated = 'repeated' in member && member.repeated;
  const items: unknown[] = !isRepeated ? [held] : Array.isArray(held) ? held : [];
  for (const [index, value] of items.entries()) {
    const steps = isRepeated ? [member.key, index] : [member.key];
    if ('type' in member) yield { type: member.type, value, steps, secret: 'secret' in member && member.secret };
    if (!('alternatives' in member)) continue;
    for (const { key, type, secret } of member.alternatives) {
      const chosen: unknown = Object(value)[key];
      if (chosen !== undefined) yield { type, value: chosen, steps: [...steps, key], secret };
    }
  }
}

/** Each value in `object` that has a descriptor. */
export function memberValuesOf(type: ObjectType, object: unknown): MemberValue[] {
  return [...eachMemberValue(type, object)];
}

/** `memberValuesOf` one by one, since a repeated member may have millions. */
export function* eachMemberValue(type: ObjectType, object: unknown): Generator<MemberValue> {
  for (const member of type.members) yield* valuesOfMember(member, object);
}
