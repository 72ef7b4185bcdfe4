import type { DataType, Infer } from './data-type.js';
import type { DeclaredBases, Untagged } from './inheritance.js';
import type { Simplify } from './member.js';
import type { AnyOperation, Operation } from './operation.js';

// A contract's methods are an interface like a hand-written one: a function for each operation, and for overloads an
// object of functions by wire name. This file converts between that form and descriptors.

/** The methods of a contract that has none. */
export type NoMethods = Record<never, never>;

/** Turns `A | B` into `A & B`. */
export type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

type IsSame<A, B> = [A, B, keyof A, keyof B] extends [B, A, keyof B, keyof A] ? true : false;
type Includes<Union, T> = Union extends unknown ? IsSame<Union, T> : never;
type SubtypesOf<T, Known> = Known extends DataType
  ? true extends Includes<DeclaredBases<Known>, T>
    ? Infer<Known>
    : never
  : never;

/** Objects that are values as a whole, with no members to look into. */
type Opaque = Date | Uint8Array | AsyncIterable<unknown>;
type HasMethods<T> = [Extract<T[keyof T], (...args: never) => unknown>] extends [never] ? false : true;
type WithinMembers<T, Known> = HasMethods<T> extends true ? T : { [Key in keyof T]: WithSubtypes<T[Key], Known> };

/** Replaces each base within `T` by the union of it and its subtypes in `Known`. */
type WithSubtypes<T, Known> = T extends Opaque
  ? T
  : T extends (infer Item)[]
    ? WithSubtypes<Item, Known>[]
    : T extends Map<infer Key, infer Value>
      ? Map<Key, WithSubtypes<Value, Known>>
      : T extends object
        ? [SubtypesOf<T, Known>] extends [never]
          ? WithinMembers<T, Known>
          : EachWithinMembers<Untagged<T> | SubtypesOf<T, Known>, Known>
        : T;
type EachWithinMembers<T, Known> = T extends unknown ? WithinMembers<T, Known> : never;
type EachWithSubtypes<Args extends readonly unknown[], Known> = { [I in keyof Args]: WithSubtypes<Args[I], Known> };

// A type parameter with nothing to infer it from takes its constraint, which these conditions detect.
type KnownTo<Declared, Known> =
  | (DataType extends Known ? never : Known)
  | ('~known' extends keyof Declared ? NonNullable<Declared['~known']>[keyof NonNullable<Declared['~known']>] : never);
type MethodWith<Args extends readonly unknown[], Result, Known> = [Known] extends [never]
  ? (...args: Args) => Result
  : (...args: EachWithSubtypes<Args, Known>) => WithSubtypes<Result, Known>;
type MethodOf<Declared, Known> =
  Declared extends Operation<infer Args, infer Result> ? MethodWith<Args, Result, KnownTo<Declared, Known>> : never;

type OverloadsOf<Each extends AnyOperation, Key, Known> = {
  [Overload in Each as string extends Overload['name'] ? Key & string : Overload['name'] & string]: MethodOf<
    Overload,
    Known
  >;
};

type OwnMethods<Declared, Known> = string extends keyof Declared
  ? unknown
  : {
      -readonly [Key in keyof Declared]: Declared[Key] extends readonly AnyOperation[]
        ? Simplify<OverloadsOf<Declared[Key][number], Key, Known>>
        : MethodOf<Declared[Key], Known>;
    };

/** The methods that operations describe, with those that are inherited. */
export type InferredMethods<Declared, Known, Inherited> = Simplify<OwnMethods<Declared, Known> & Inherited>;

/** The methods on one side of a contract. */
export type MethodsOf<Contract, Side extends 'service' | 'callbacks'> = Contract extends {
  readonly '~methods'?: { readonly [Key in Side]: infer Methods };
}
  ? Methods
  : never;

/** The methods that a contract gets from the union of its bases. */
export type FromBases<Base, Side extends 'service' | 'callbacks'> = Intersection<MethodsOf<Base, Side>>;

type OperationFor<Method, Name extends string = string> = Method extends (...args: infer Args) => infer Result
  ? Operation<Args, Awaited<Result>, Name>
  : never;

/** The operations that match a hand-written interface. Its methods may return values or promises. */
export type OperationsFor<Methods> = {
  readonly [Key in keyof Methods]: Methods[Key] extends (...args: never) => unknown
    ? OperationFor<Methods[Key]>
    : readonly {
        [Name in keyof Methods[Key]]: OperationFor<Methods[Key][Name], Name extends Key ? string : Name & string>;
      }[keyof Methods[Key]][];
};
