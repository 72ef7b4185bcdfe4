import { checkOptions, hasKind, requireType } from './checks.js';
import type { DataType, Infer, Typed } from './data-type.js';
import type { StandardSchema } from './standard-schema.js';
import { validated } from './wrappers.js';

/** What members, parameters and headers can all say. */
export interface ValueOptions {
  /** The name on the wire, if it is not the name in TypeScript. */
  readonly name?: string;
  /** Published with the service's metadata. */
  readonly description?: string;
  /** Hides the value from logs. */
  readonly secret?: boolean;
  /** A zod, valibot or other Standard Schema validator, which a host runs before the handler. */
  readonly validate?: StandardSchema;
}

/** How `ValueOptions` are checked. */
export const VALUE_RULES = { name: 'name', description: 'string', secret: 'boolean', validate: 'validator' } as const;

/** The settings of `[DataMember]`. */
export interface MemberOptions extends ValueOptions {
  /** Members without one come first, by name. It is also the field number in protobuf. */
  readonly order?: number;
  /** Reading fails when the member is absent. Default: false. */
  readonly isRequired?: boolean;
  /** False leaves the member out when it is 0, false or null. Default: true. */
  readonly emitDefaultValue?: boolean;
}

const MEMBER_RULES = { ...VALUE_RULES, order: 'count', isRequired: 'boolean', emitDefaultValue: 'boolean' } as const;

/** A member of a data contract with its settings. */
export interface Member<T = unknown> extends Typed<T> {
  readonly kind: 'member';
  readonly type: DataType;
  readonly options: MemberOptions;
}

/** Gives a member of a data contract the settings of `[DataMember]`. */
export function member<D extends DataType>(type: D, options: MemberOptions = {}): Member<Infer<D>> {
  checkOptions('member', options, MEMBER_RULES);
  return Object.freeze({ kind: 'member', type: withValidator(requireType("A member's type", type), options), options });
}

/** Accepts a bare descriptor where a member is expected. */
export function asMember(owner: string, value: DataType | Member): Member {
  return hasKind(value, 'member') ? value : member(requireType(owner, value));
}

/** Moves the `validate` option onto the descriptor, the one place where validators are looked for. */
export function withValidator(type: DataType, { validate }: ValueOptions): DataType {
  return validate ? validated(type, validate) : type;
}

/** Flattens intersections, so that editors show one plain object. */
export type Simplify<T> = { [Key in keyof T]: T[Key] } & {};

type IsOptional<T> = unknown extends T ? false : undefined extends T ? true : false;

/** The object that a record of descriptors describes. */
export type ObjectOf<Members extends Readonly<Record<string, Typed>>> = {
  -readonly [Key in keyof Members as IsOptional<Infer<Members[Key]>> extends true ? never : Key]: Infer<Members[Key]>;
} & {
  -readonly [Key in keyof Members as IsOptional<Infer<Members[Key]>> extends true ? Key : never]?: Infer<Members[Key]>;
};
