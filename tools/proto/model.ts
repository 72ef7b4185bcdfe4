// What a .proto file says, with the idioms of protobuf-net and of `protoFile` undone.
import type { PrimitiveName } from '../../src/contract/data-type.js';

/** A value that one of our primitives holds, or embedded XML. */
export interface ProtoScalar {
  readonly kind: 'scalar';
  readonly name: PrimitiveName | 'xml';
  /** The file's own word for it, such as `int32` or `bcl.Guid`. */
  readonly written: string;
  /** The file does not tell it from the other primitives that are written so. */
  readonly isGuess?: boolean;
}

/** A member of an enum or a field of a message. */
export interface Numbered {
  readonly name: string;
  readonly number: number | bigint;
}

/** An enum. Of members that share a number, it has the first. */
export interface ProtoEnum {
  readonly kind: 'enum';
  /** With the messages around it, as in `Order.Status`. */
  readonly name: string;
  readonly package: string;
  readonly isFlags: boolean;
  readonly members: readonly Numbered[];
  readonly comment?: string | undefined;
}

/** A message. */
export interface ProtoMessage {
  readonly kind: 'message';
  readonly name: string;
  readonly package: string;
  readonly comment: string | undefined;
  readonly fields: ProtoField[];
  /** The fields that hold the members of its subtypes. */
  readonly subtypes: (ProtoField & { readonly type: ProtoMessage })[];
  base?: { readonly message: ProtoMessage; readonly number: number };
}

/** The type of a field. No descriptor is written as an `unsupported` one is. */
export type ProtoType =
  | ProtoScalar
  | ProtoEnum
  | ProtoMessage
  | { readonly kind: 'list' | 'nullable'; readonly item: ProtoType }
  | { readonly kind: 'map'; readonly key: ProtoType; readonly value: ProtoType }
  | { readonly kind: 'unsupported'; readonly name: string };

/** A field of a message. */
export interface ProtoField extends Numbered {
  readonly number: number;
  readonly type: ProtoType;
  /** What it means that the field did not come. */
  readonly absence: 'error' | 'zero' | 'null';
  /** A default other than zero. */
  readonly defaultText?: string | undefined;
  readonly comment: string | undefined;
}

/** Some .proto files, with all that they import. */
export interface ProtoSchema {
  readonly types: readonly (ProtoMessage | ProtoEnum)[];
  /** If `protoFile` wrote it: the values of each request and reply, by what identifies it on the wire. */
  readonly bodies: ReadonlyMap<string, ProtoMessage> | undefined;
  /** What the files say and the model does not. */
  readonly notices: readonly string[];
}

/** A name as it is compared between C#, a .proto file and JavaScript, which each spell it their own way. */
export function looseName(name: string): string {
  return name.replace(/[_.]/g, '').toLowerCase();
}

/** A type as a message to the user names it. */
export function describeType(type: ProtoType): string {
  if ('item' in type) return `${type.kind === 'list' ? 'a list of' : 'nullable'} ${describeType(type.item)}`;
  if (type.kind === 'map') return `a dictionary from ${describeType(type.key)} to ${describeType(type.value)}`;
  return 'name' in type ? type.name : '';
}

/** What no descriptor can stand for in this type, if anything. */
export function unsupportedIn(type: ProtoType): string | undefined {
  if ('item' in type) return unsupportedIn(type.item);
  if (type.kind === 'map') return unsupportedIn(type.key) ?? unsupportedIn(type.value);
  return type.kind === 'unsupported' ? type.name : undefined;
}
