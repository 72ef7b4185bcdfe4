import { invalidContract, once, requireType } from './checks.js';
import type { Abstract, AliasType, DataContract, DataType, Infer, XmlType } from './data-type.js';
import { unwrap } from './data-type.js';
import type { Simplify } from './member.js';
import { alias } from './wrappers.js';
import { callAtOnce } from './user-functions.js';

/** A type with named members, which can have subtypes. */
export type ObjectType = DataContract | XmlType;

/** Whether `type` has named members. */
export function isObjectType(type: DataType): type is ObjectType {
  return type.kind === 'dataContract' || type.kind === 'xmlType';
}

/** Whether `type` is `base` or one of its subtypes. */
export function derivesFrom(type: DataType, base: DataType): boolean {
  return type === base || (isObjectType(type) && type.base !== undefined && derivesFrom(type.base, base));
}

/**
 * A list of descriptors, or a function that returns one: `() => [Card]`. The function has no signature here, since
 * TypeScript could not infer a base whose definition depended on its subtypes.
 */
export type KnownTypes = readonly DataType[] | CallableFunction;

/** Checks a `knownTypes` option: at once if it is a list, and on first use if it is a function. */
export function knownTypesFrom(owner: string, option: KnownTypes = []): () => readonly DataType[] {
  const get = once(() => {
    const list: unknown = typeof option === 'function' ? callAtOnce(`${owner}: knownTypes`, () => option()) : option;
    if (!Array.isArray(list)) throw invalidContract(`${owner}: knownTypes must be an array, or return one.`);
    return list.map((type) => requireType(`${owner}: each of knownTypes`, type));
  });
  if (typeof option !== 'function') get();
  return get;
}

/** The union of the types that a subtype of `Base` derives from. */
export type BasesOf<Base> = Base extends ObjectType
  ? Infer<Base> | (unknown extends DeclaredBases<Base> ? never : DeclaredBases<Base>)
  : never;

/** The union of the types that `Type` derives from, or `unknown` if its annotation does not say. */
export type DeclaredBases<Type> = Type extends ObjectType ? NonNullable<Type['~bases']>['value'] : never;

/** What a subtype's values get from their base. */
export type Inherited<Base, Name extends string> = Base extends ObjectType
  ? { $type: Name } & Omit<Infer<Base>, '$type'>
  : unknown;

/** A base's own value in a union with its subtypes, where `$type` tells them apart. */
export type Untagged<T> = T extends object ? ('$type' extends keyof T ? T : Simplify<{ $type?: undefined } & T>) : T;

/** What the `isAbstract` option adds to a descriptor's type. */
export type Abstractness<IsAbstract> = IsAbstract extends true ? Abstract : unknown;

type ConcreteValues<Type> = Type extends Abstract ? never : Type extends DataType ? Infer<Type> : never;

/** `t.oneOf`. */
export function oneOf<Base extends DataType, Subtypes extends readonly DataType[]>(
  base: Base,
  ...subtypes: Subtypes
): AliasType<Untagged<ConcreteValues<Base>> | ConcreteValues<Subtypes[number]>> {
  requireType('The first argument of t.oneOf', base);
  for (const subtype of subtypes) requireType('Each argument of t.oneOf', subtype);
  const checked = once(() => {
    const declared = unwrap(base).type;
    const stranger = subtypes.find((type) => declared.kind !== 'any' && !derivesFrom(unwrap(type).type, declared));
    if (!stranger) return base;
    throw invalidContract(
      `t.oneOf takes a base and then its subtypes, but "${stranger.name}" does not derive from "${base.name}". Set its "base".`,
    );
  });
  if (![base, ...subtypes].some((type) => type.kind === 'alias')) checked();
  return alias(checked, subtypes);
}
