import { isBytes, isDate, isMap } from '../../contract/built-ins.js';
import { isDataType } from '../../contract/checks.js';
import type { CoreType, DataType, QualifiedName } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import type { SerializerSettings, TypeResolver } from '../../contract/description.js';
import { derivesFrom, isObjectType, type ObjectType } from '../../contract/inheritance.js';
import { reachableTypes, typesRead } from '../../contract/known-types.js';
import { expandedName } from '../../contract/names.js';
import { fits } from '../../contract/overloads.js';
import { t } from '../../contract/t.js';
import { quote, repairable, xmlName, type XmlName } from '../../xml/index.js';
import { cached } from '../cached.js';
import { ANY_XML, foreignType } from './foreign-types.js';
import { Held, hold } from './held.js';
import { expected, Misfit } from './misfit.js';

const HOW_TO_CHOOSE = 'Give it a $type, or write typed(TheDescriptor, value).';

/** Gives the type of an object that needs no descriptor, in an encoding that has such types. */
type GenericTypeOf = (value: object) => CoreType | undefined;

function add<Key>(map: Map<Key, CoreType[]>, key: Key, type: CoreType): void {
  const types = map.get(key) ?? [];
  if (!types.includes(type)) map.set(key, [...types, type]);
}

/** Whether a value of `type` may stand where `declared` is expected. */
export function isAssignable(type: CoreType, declared: CoreType): boolean {
  return declared.kind === 'any' || derivesFrom(type, declared);
}

/** Finds the actual type of a value, and the type that a message names, among those that a service knows. */
export class KnownTypes {
  /** Whether any type seen so far has `isReference`. */
  hasReferences = false;
  readonly resolver: TypeResolver | undefined;
  private readonly byName = new Map<string, CoreType[]>();
  private readonly byTag = new Map<unknown, CoreType[]>();
  private readonly byPrototype = new Map<unknown, CoreType[]>();
  private readonly unqualified: CoreType[] = [];
  private readonly byKind = new Map<string, CoreType[]>();
  /** For each base, the members that only its subtypes have, each with one of those subtypes. */
  private readonly subtypeMembers = new Map<ObjectType, Map<string, ObjectType>>();
  private readonly settings: SerializerSettings;

  constructor(settings: SerializerSettings) {
    const { knownTypes, resolver } = (this.settings = settings);
    add(this.byTag, ANY_XML.$type, ANY_XML);
    this.resolver = resolver;
    for (const type of knownTypes) this.know(type);
    this.learnFrom(knownTypes);
    for (const type of Object.values(t)) {
      if (!isDataType(type) || type.kind !== 'primitive') continue;
      add(this.byName, expandedName(type), type);
      add(this.byTag, type.primitive, type);
    }
  }

  /** Adds the known types that these types name, at any depth. */
  learnFrom(roots: readonly DataType[]): void {
    for (const type of reachableTypes(roots)) {
      if ('knownTypes' in type) for (const known of type.knownTypes) this.know(known);
      if ('isReference' in type && type.isReference) this.hasReferences = true;
    }
  }

  private know(wrapped: DataType): void {
    const { type } = unwrap(wrapped);
    add(this.byName, expandedName(type), type);
    add(this.byKind, type.kind, type);
    if (type.namespace === '' && !this.unqualified.includes(type)) this.unqualified.push(type);
    if (!isObjectType(type) || this.byTag.get(type.$type)?.includes(type)) return;
    add(this.byTag, type.$type, type);
    if ('class' in type && type.class) add(this.byPrototype, type.class.prototype, type);
    for (let base = type.base; base; base = base.base) {
      const inherited = new Set(base.members.map(({ key }) => key));
      const added = this.subtypeMembers.get(base) ?? new Map<string, ObjectType>();
      for (const { key } of type.members) if (!inherited.has(key) && !added.has(key)) added.set(key, type);
      this.subtypeMembers.set(base, added);
    }
  }

  /** Whether a type with no namespace may have to be named where `declared` is expected. */
  hasUnqualified(declared: CoreType): boolean {
    if (this.resolver?.nameOf) return true;
    return this.unqualified.some((type) => type !== declared && isAssignable(type, declared));
  }

  /** The name that the resolver gives a type on the wire. As in .NET, it is not asked about primitives. */
  chosenName(type: CoreType, declared: CoreType): XmlName | undefined {
    const chosen = type.kind === 'primitive' ? undefined : this.resolver?.nameOf?.(type, declared);
    if (!chosen) return undefined;
    if (typeof chosen.name === 'string' && typeof chosen.namespace === 'string')
      return xmlName(chosen.name, chosen.namespace);
    throw expected('{ name, namespace } from resolver.nameOf', chosen);
  }

  /** The type that a message names where `declared` is expected, if it is known. */
  find(name: QualifiedName, declared: CoreType): CoreType | undefined {
    const resolved = this.resolver?.resolve?.(name, declared);
    if (resolved) return this.fromResolver(resolved, declared);
    if (name.name === declared.name && name.namespace === declared.namespace) return declared;
    const type = this.namesakesOf(name)?.find((candidate) => isAssignable(candidate, declared));
    return type ?? (declared.kind === 'any' ? foreignType(name) : undefined);
  }

  /** As `find`, but a type that is not known is a misfit. */
  named(name: QualifiedName, declared: CoreType): CoreType {
    const type = this.find(name, declared);
    if (type) return type;
    const isKnown = this.namesakesOf(name) !== undefined;
    const problem = isKnown ? `does not derive from ${expandedName(declared)}.` : 'is not known to the contract.';
    throw repairable(new Misfit(`its type ${expandedName(name).slice(0, 400)} ${problem}`));
  }

  private namesakesOf(name: QualifiedName): CoreType[] | undefined {
    // XmlSerializer names a type that has no namespace without clearing the default one.
    return this.byName.get(expandedName(name)) ?? this.byName.get(`{}${name.name}`);
  }

  /** The one known subtype of `declared` that has this `$type`, in whatever namespace. */
  subtypeCalled(tag: string, declared: CoreType): CoreType | undefined {
    const types = this.byTag.get(tag)?.filter((type) => isAssignable(type, declared)) ?? [];
    return this.isAmbiguous(types) ? undefined : types[0];
  }

  /** A value that was read as `type`, made to say so, as it has to in a `t.any`. */
  inAny(type: CoreType, value: unknown): unknown {
    if (isObjectType(type) && !('class' in type && type.class)) (value as { $type?: string }).$type = this.tagOf(type);
    return hold(type, value);
  }

  /** The type to write an object with: `declared`, or the subtype that its `$type`, its class or the resolver names. */
  subtypeOf(value: object, declared: ObjectType): ObjectType {
    const tag = (value as { $type?: unknown }).$type;
    if (tag !== undefined || this.resolver !== undefined || this.byPrototype.size > 0) {
      const type = this.resolved(value, declared) ?? this.identify(value, tag, declared);
      if (type) return type as ObjectType;
    }
    if (this.subtypeMembers.size > 0) this.refuseUntaggedSubtype(value as Record<string, unknown>, declared);
    return declared;
  }

  /** A subtype's value that does not say what it is would be sent as its base, and lose its own members. */
  private refuseUntaggedSubtype(value: Record<string, unknown>, declared: ObjectType): void {
    const added = this.subtypeMembers.get(declared);
    if (!added || ('class' in declared && declared.class && value instanceof declared.class)) return;
    for (const key in value) {
      const subtype = added.get(key);
      if (!subtype || value[key] === undefined) continue;
      throw new Misfit(
        `it has no $type, so it would be sent as ${declared.name} and lose ${quote(key)}. Give it the $type of its subtype, such as ${quote(subtype.$type)}.`,
      );
    }
  }

  /** The type to write the value of a `t.any` with, and the value itself. An empty object is .NET's bare `object`. */
  heldIn(value: unknown, genericTypeOf?: GenericTypeOf): Held {
    // `typed(t.any, value)` says nothing that the value does not.
    if (value instanceof Held)
      return value.$type === t.any && value.value !== null ? this.heldIn(value.value, genericTypeOf) : value;
    const resolved = this.resolved(value, t.any);
    if (resolved) return new Held(resolved, value);
    if (typeof value !== 'object' || value === null) return new Held(typeOfPrimitive(value), value);
    const { $type: tag, value: inner } = value as { $type?: unknown; value?: unknown };
    const type = this.identify(value, tag, t.any) ?? typesRead.get(value) ?? this.guess(value, genericTypeOf);
    return new Held(type, tag !== undefined && type.kind === 'primitive' ? inner : value);
  }

  private resolved(value: unknown, declared: CoreType): CoreType | undefined {
    const type = this.resolver?.typeOf?.(value, declared);
    return type && this.fromResolver(type, declared);
  }

  private fromResolver(wrapped: DataType, declared: CoreType): CoreType {
    const { type } = unwrap(wrapped);
    if (isAssignable(type, declared)) return type;
    throw new Misfit(`the resolver chose ${expandedName(type)}, which does not derive from ${expandedName(declared)}.`);
  }

  private identify(value: object, tag: unknown, declared: CoreType): CoreType | undefined {
    if (tag === undefined) return this.byClass(value, declared);
    if (typeof tag !== 'string') throw expected('a string as $type', tag);
    const types = (this.byTag.get(tag) ?? this.byName.get(tag))?.filter((type) => isAssignable(type, declared)) ?? [];
    if (isObjectType(declared) && declared.$type === tag && !types.includes(declared)) types.push(declared);
    if (types.length === 1) return types[0];
    const held = typesRead.get(value);
    if (held && isObjectType(held) && this.tagOf(held) === tag && isAssignable(held, declared)) return held;
    const [first] = types;
    if (first && !this.isAmbiguous(types)) return types.includes(declared) ? declared : first;
    throw new Misfit(
      first
        ? `its $type ${quote(tag)} could be ${types.map(expandedName).join(' or ')}. Use one of those as the $type.`
        : `its $type ${quote(tag)} is not a known ${declared.kind === 'any' ? 'type' : `subtype of ${declared.name}`} in this contract.`,
    );
  }

  /** What `$type` holds in a `t.any`, where unrelated types may have one name. */
  tagOf(type: ObjectType): string {
    return this.isAmbiguous(this.byTag.get(type.$type) ?? []) && !type.base ? expandedName(type) : type.$type;
  }

  /** A generic contract is made anew at each use, so several descriptors may be one type. */
  private isAmbiguous(types: readonly CoreType[]): boolean {
    return types.some(({ name, namespace }) => name !== types[0]!.name || namespace !== types[0]!.namespace);
  }

  private byClass(value: object, declared: CoreType): CoreType | undefined {
    const read = this.resolver && typesRead.get(value);
    if (read && 'class' in read && read.class && isAssignable(read, declared)) return read;
    const own: unknown = 'class' in declared ? declared.class?.prototype : undefined;
    for (let prototype = Object.getPrototypeOf(value); prototype; prototype = Object.getPrototypeOf(prototype)) {
      if (prototype === own) return declared;
      const type = this.byPrototype.get(prototype)?.find((candidate) => isAssignable(candidate, declared));
      if (type) return type;
    }
    return undefined;
  }

  private guess(value: object, genericTypeOf: GenericTypeOf | undefined): CoreType {
    if (isDate(value)) return t.dateTime;
    if (isBytes(value)) return t.bytes;
    const kind = Array.isArray(value) ? 'array' : isMap(value) ? 'dictionary' : undefined;
    if (!kind && Object.getPrototypeOf(value) === Object.prototype && Object.keys(value).length === 0) return t.any;
    const [only, other] = (kind && this.byKind.get(kind)) ?? [];
    const generic = genericTypeOf?.(value);
    if (only && !other && (!generic || fits(only, value, this.settings))) return only;
    if (generic) return generic;
    throw new Misfit(`t.any cannot tell which known type this ${kind ?? 'object'} has. ${HOW_TO_CHOOSE}`);
  }
}

function typeOfPrimitive(value: unknown): CoreType {
  switch (typeof value) {
    case 'string':
      return t.string;
    case 'boolean':
      return t.boolean;
    case 'number':
      return Object.is(value | 0, value) ? t.int : t.double;
    case 'bigint':
      return value < 2n ** 63n ? t.long : t.ulong;
    default:
      throw expected('a primitive or a value of a known type', value);
  }
}

/** The known types of a service, which all of its serializers share. */
export const knownTypesOf: (settings: SerializerSettings) => KnownTypes = /* @__PURE__ */ cached(
  (settings) => new KnownTypes(settings),
);
