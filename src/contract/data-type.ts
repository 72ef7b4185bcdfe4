import type { StandardSchema } from './standard-schema.js';

/** An element's or a type's name and namespace. */
export interface QualifiedName {
  readonly name: string;
  readonly namespace: string;
}

/** Carries a TypeScript type for inference. */
export interface Typed<T = unknown> {
  /** Has no value at run time. */
  readonly '~type'?: { readonly value: T };
}

/** The TypeScript type of the values that a descriptor describes: `Infer<typeof Order>`. */
export type Infer<D extends Typed> = NonNullable<D['~type']>['value'];

/** What every descriptor has. The name and namespace are those of its .NET data contract. */
export interface TypeBase<T> extends QualifiedName, Typed<T> {
  /** It is a struct in .NET, so its nullable form is a contract of its own, `NullableOf…`. */
  readonly isValueType: boolean;
}

/** The primitives, by their names in `t`. */
export type PrimitiveName =
  | 'boolean'
  | 'byte'
  | 'sbyte'
  | 'short'
  | 'ushort'
  | 'int'
  | 'uint'
  | 'long'
  | 'ulong'
  | 'float'
  | 'double'
  | 'decimal'
  | 'string'
  | 'char'
  | 'guid'
  | 'uri'
  | 'qname'
  | 'dateTime'
  | 'dateTimeText'
  | 'dateTimeOffset'
  | 'dateOnly'
  | 'timeOnly'
  | 'timeSpan'
  | 'bytes';

/** A value that .NET has built in. */
export interface PrimitiveType<T = unknown> extends TypeBase<T> {
  readonly kind: 'primitive';
  readonly primitive: PrimitiveName;
}

/** A value with a form of its own: .NET's `object`, raw XML, a stream, a DataSet or a DataTable. */
export interface SpecialType<Kind extends string, T = unknown> extends TypeBase<T> {
  readonly kind: Kind;
}

/** `type` or `null`, which travels as nil. */
export interface NullableType<T = unknown> extends TypeBase<T> {
  readonly kind: 'nullable';
  readonly type: DataType;
}

/** `type` or `undefined`, which travels as no element at all. */
export interface OptionalType<T = unknown> extends TypeBase<T> {
  readonly kind: 'optional';
  readonly type: DataType;
}

/** The same as `type` on the wire. Made by `t.lazy`, `t.oneOf` and `t.validated`. */
export interface AliasType<T = unknown> extends TypeBase<T> {
  readonly kind: 'alias';
  readonly type: DataType;
  readonly knownTypes: readonly DataType[];
  readonly validator: StandardSchema | undefined;
}

/** A schema's GenericType annotation, or one of its parameters. By it, .NET's tools reuse a generic class. */
export interface GenericType extends QualifiedName {
  readonly nestedLevel?: number;
  readonly parameters?: readonly GenericType[];
}

/** What only metadata needs to know of a type that may be generic. */
export interface MaybeGeneric {
  /** Its option `name`, before any placeholder was filled in. */
  readonly declaredName: string | undefined;
  readonly genericType: GenericType | undefined;
}

/** A list. Its items are elements called `itemName` in the list's own namespace. */
export interface ArrayType<T = unknown> extends TypeBase<T>, MaybeGeneric {
  readonly kind: 'array';
  readonly item: DataType;
  readonly itemName: string;
  readonly isReference: boolean;
}

/** A `Map`. Its entries, keys and values are all elements in the dictionary's own namespace. */
export interface DictionaryType<T = unknown> extends TypeBase<T>, MaybeGeneric {
  readonly kind: 'dictionary';
  readonly key: DataType;
  readonly value: DataType;
  readonly itemName: string;
  readonly keyName: string;
  readonly valueName: string;
  readonly isReference: boolean;
}

/** One member of an enum. */
export interface EnumMember {
  /** What stands for it in TypeScript. */
  readonly key: string;
  /** What stands for it in XML. */
  readonly name: string;
  /** Its number in .NET. The member that has 0 is the enum's default. */
  readonly value: bigint;
}

/** The integer types that an enum can have in C#. */
export type EnumUnderlyingType = 'byte' | 'sbyte' | 'short' | 'ushort' | 'int' | 'uint' | 'long' | 'ulong';

/** An enum. A value is a member's key, or with `flags` an array of keys. */
export interface EnumContract<T = unknown> extends TypeBase<T> {
  readonly kind: 'enum';
  readonly members: readonly EnumMember[];
  readonly flags: boolean;
  readonly underlyingType: EnumUnderlyingType | undefined;
  readonly description: string | undefined;
}

/** A member of a data contract. Its namespace is that of the contract that declares it. */
export interface DataMember extends QualifiedName {
  /** The property's name in TypeScript. */
  readonly key: string;
  readonly type: DataType;
  readonly order: number | undefined;
  readonly isRequired: boolean;
  readonly emitDefaultValue: boolean;
  /** Logs must not show its value. */
  readonly secret: boolean;
  readonly description: string | undefined;
}

/** What every type with named members has. `Bases` is the union of the TypeScript types that it derives from. */
export interface ObjectTypeBase<T, Bases> extends TypeBase<T> {
  /** What `$type` holds in its values. Values read have `$type` if there is a `base` and no `class`. */
  readonly $type: string;
  /** Only its subtypes have values. */
  readonly isAbstract: boolean;
  readonly knownTypes: readonly DataType[];
  readonly description: string | undefined;
  readonly validator: StandardSchema | undefined;
  /** Has no value at run time. */
  readonly '~bases'?: { readonly value: Bases };
}

/** Marks a type that only its subtypes have values of, so that `t.oneOf` leaves it out of its union. */
export interface Abstract {
  /** Has no value at run time. */
  readonly '~abstract': true;
}

/** A class or struct with `[DataContract]`. */
export interface DataContract<T = unknown, Bases = unknown> extends ObjectTypeBase<T, Bases>, MaybeGeneric {
  readonly kind: 'dataContract';
  readonly base: DataContract | undefined;
  /** The field of its base's protobuf message that holds its own members. */
  readonly fieldNumber: number | undefined;
  /** The members that it declares itself, in wire order. */
  readonly ownMembers: readonly DataMember[];
  /** All members in wire order, those of the base first. */
  readonly members: readonly DataMember[];
  readonly isReference: boolean;
  /** It implements `ISerializable`: its members are entries, which no schema lists. */
  readonly isSerializable?: boolean;
  /** Unknown members are kept and written back. */
  readonly extensionData: boolean;
  /** The user's class, if values are instances of one. It identifies a subtype in place of `$type`. */
  readonly class: (abstract new (...args: never) => unknown) | undefined;
  /** Makes the instance that members are read into. Present exactly when `class` is. */
  readonly create: (() => object) | undefined;
  readonly typeArguments: readonly DataType[];
}

/** The one value that a schema allows an element or attribute. The member's `type` is optional. */
export interface FixedValue {
  readonly value: string | number | bigint | boolean;
  /** It must be in the XML, and so is filled in where an object lacks it. */
  readonly isRequired: boolean;
}

interface XmlNodeMember extends QualifiedName {
  readonly key: string;
  readonly type: DataType;
  readonly fixed?: FixedValue | undefined;
  readonly secret: boolean;
  readonly description: string | undefined;
}

/** A child element. If `repeated`, its value is an array of `type`, with an element for each item. */
export interface XmlElementMember extends XmlNodeMember {
  readonly role: 'element';
  readonly repeated: boolean;
}

/** One of `alternatives`, as an object with only that one's key. If `repeated`, an array of such objects. */
export interface XmlChoiceMember {
  readonly role: 'choice';
  readonly key: string;
  readonly alternatives: readonly XmlElementMember[];
  readonly repeated: boolean;
  readonly optional: boolean;
}

/** A member of an `XmlType`. */
export type XmlMember =
  | XmlElementMember
  | XmlChoiceMember
  | (XmlNodeMember & { readonly role: 'attribute' })
  | { readonly role: 'text'; readonly key: string; readonly type: DataType }
  | { readonly role: 'anyElements'; readonly key: string }
  | { readonly role: 'anyAttributes'; readonly key: string };

/** A complex type of XML Schema, with the shapes that a data contract cannot have. */
export interface XmlType<T = unknown, Bases = unknown> extends ObjectTypeBase<T, Bases> {
  readonly kind: 'xmlType';
  readonly base: XmlType | undefined;
  /** It inherits no member from its base. */
  readonly isRestriction: boolean;
  /** The members that it declares itself, in wire order. */
  readonly ownMembers: readonly XmlMember[];
  /** All members in wire order, those that are inherited first. */
  readonly members: readonly XmlMember[];
}

/** Primitives or enum members in one text, separated by spaces. */
export interface ListType<T = unknown> extends TypeBase<T> {
  readonly kind: 'list';
  readonly item: DataType;
}

/** Describes one kind of value on the wire. `T` is its TypeScript type. */
export type DataType<T = unknown> =
  | PrimitiveType<T>
  | NullableType<T>
  | OptionalType<T>
  | AliasType<T>
  | ArrayType<T>
  | DictionaryType<T>
  | EnumContract<T>
  | DataContract<T>
  | XmlType<T>
  | ListType<T>
  | SpecialType<'any', T>
  | SpecialType<'xml', T>
  | SpecialType<'stream', T>
  | SpecialType<'dataSet', T>
  | SpecialType<'dataTable', T>;

/** A descriptor that is not a wrapper around another. */
export type CoreType = Exclude<DataType, { kind: 'nullable' | 'optional' | 'alias' }>;

/** A descriptor without its wrappers, and what they allowed. */
export interface Unwrapped {
  readonly type: CoreType;
  /** `t.any` is always nullable. */
  readonly nullable: boolean;
  readonly optional: boolean;
}

/** Looks through `t.nullable`, `t.optional` and aliases. This evaluates `t.lazy`. */
export function unwrap(wrapped: DataType): Unwrapped {
  let type = wrapped;
  let nullable = false;
  let optional = false;
  while (type.kind === 'nullable' || type.kind === 'optional' || type.kind === 'alias') {
    nullable ||= type.kind === 'nullable';
    optional ||= type.kind === 'optional';
    type = type.type;
  }
  return { type, nullable: nullable || type.kind === 'any', optional };
}

/** Whether a primitive is `xml.integer`, whose values are those of a `long` but may have any size. */
export function isUnboundedInteger({ primitive, name }: PrimitiveType): boolean {
  return primitive === 'long' && name === 'integer';
}
