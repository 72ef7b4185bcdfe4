import { checkOptions, entriesOf, hasKind, invalidContract, kindOf, requireType } from './checks.js';
import type { DataType, FixedValue, Infer, Typed, XmlElementMember, XmlMember } from './data-type.js';
import type { Simplify } from './member.js';
import { withValidator } from './member.js';
import type { PartOptions } from './message-contract.js';
import { PART_RULES } from './message-contract.js';
import { encodeName } from './names.js';
import { optional } from './wrappers.js';

/** A member of an `xml.type`, before it knows its key and its type's namespace. */
export interface XmlMemberDefinition<T = unknown, Role = XmlMember['role']> extends Typed<T> {
  readonly kind: 'xmlMember';
  readonly role: Role;
  readonly place: (key: string, elementNamespace: string) => XmlMember;
}

/** The settings of an element or attribute. */
export interface XmlNodeOptions extends PartOptions {
  /** Default: for an element its type's, or none if that is unqualified; for an attribute none. */
  readonly namespace?: string;
}

/** The settings of an element or attribute that can have only one value. */
interface FixedNodeOptions<Value> extends XmlNodeOptions {
  /** An object need not have it: it is filled in, unless the type is `t.optional`. */
  readonly fixed: Value;
}

type NodeOptions = XmlNodeOptions & { readonly fixed?: unknown };

const NODE_RULES = { ...PART_RULES, fixed: 'unchecked' } as const;

function fixedValue(owner: string, type: DataType, value: unknown): FixedValue | undefined {
  if (value === undefined) return undefined;
  requireSimple(`With "fixed", the type of ${owner}`, type);
  if (
    typeof value === 'string' ||
    typeof value === 'number' ||
    typeof value === 'bigint' ||
    typeof value === 'boolean'
  ) {
    return { value, isRequired: type.kind !== 'optional' };
  }
  throw invalidContract(`${owner}: "fixed" must be a string, a number, a bigint or a boolean, not ${kindOf(value)}.`);
}

function define<T, Role extends XmlMember['role']>(
  role: Role,
  place: XmlMemberDefinition['place'],
): XmlMemberDefinition<T, Role> {
  return Object.freeze({ kind: 'xmlMember', role, place });
}

function node<T, Role extends 'element' | 'attribute'>(
  owner: string,
  role: Role,
  given: DataType,
  options: NodeOptions,
  repeated = false,
): XmlMemberDefinition<T, Role> {
  checkOptions<XmlNodeOptions>(owner, options, repeated ? PART_RULES : NODE_RULES);
  const validated = withValidator(requireType(`The type of ${owner}`, given), options);
  const fixed = fixedValue(owner, given, options.fixed);
  const type = fixed && validated.kind !== 'optional' ? optional(validated) : validated;
  const { secret = false, description } = options;
  return define(role, (key, elementNamespace) => {
    const common = { key, name: encodeName(options.name ?? key), type, secret, description, fixed };
    return role === 'element'
      ? { ...common, role: 'element', namespace: options.namespace ?? elementNamespace, repeated }
      : { ...common, role: 'attribute', namespace: options.namespace ?? '' };
  });
}

/** Refuses a type that is not plain text. One behind `t.lazy` is left to the serializer. */
export function requireSimple(owner: string, given: DataType): DataType {
  let type = requireType(owner, given);
  while (type.kind === 'optional' || type.kind === 'nullable') type = type.type;
  const isSimple =
    type.kind === 'primitive' ? type.primitive !== 'dateTimeOffset' : ['enum', 'list', 'alias'].includes(type.kind);
  if (isSimple) return given;
  throw invalidContract(`${owner} must be a primitive, an enum or an xml.list, since it is written as text.`);
}

/** `xml.element`. */
export function element<D extends DataType, const Value extends Infer<D> & FixedValue['value']>(
  type: D,
  options: FixedNodeOptions<Value>,
): NoInfer<XmlMemberDefinition<Value | undefined, 'element'>>;
export function element<D extends DataType>(
  type: D,
  options?: XmlNodeOptions,
): XmlMemberDefinition<Infer<D>, 'element'>;
export function element(type: DataType, options: NodeOptions = {}): XmlMemberDefinition<unknown, 'element'> {
  return node('xml.element', 'element', type, options);
}

/** `xml.elements`. */
export function elements<D extends DataType>(
  type: D,
  options: XmlNodeOptions = {},
): XmlMemberDefinition<Infer<D>[], 'element'> {
  if (hasKind(type, 'optional')) throw invalidContract('xml.elements may be empty as it is. Remove t.optional.');
  return node('xml.elements', 'element', type, options, true);
}

/** `xml.attribute`. */
export function attribute<D extends DataType, const Value extends Infer<D> & FixedValue['value']>(
  type: D,
  options: FixedNodeOptions<Value>,
): NoInfer<XmlMemberDefinition<Value | undefined>>;
export function attribute<D extends DataType>(type: D, options?: XmlNodeOptions): XmlMemberDefinition<Infer<D>>;
export function attribute(type: DataType, options: NodeOptions = {}): XmlMemberDefinition {
  return node('xml.attribute', 'attribute', requireSimple('The type of xml.attribute', type), options);
}

/** `xml.text`. */
export function text<D extends DataType>(type: D): XmlMemberDefinition<Infer<D>> {
  requireSimple('The type of xml.text', type);
  return define('text', (key) => ({ role: 'text', key, type }));
}

type Alternatives = Readonly<Record<string, DataType | XmlMemberDefinition<unknown, 'element'>>>;

/** An object with exactly one of the properties of `Each`. */
export type Choice<Each> = {
  [Key in keyof Each]: Simplify<{ [K in Key]: Each[K] } & { [K in Exclude<keyof Each, Key>]?: undefined }>;
}[keyof Each];

type ChoiceOf<Declared extends Alternatives> = Choice<{ -readonly [Key in keyof Declared]: Infer<Declared[Key]> }>;

/** Places a member of an `xml.type`, where a bare descriptor is an element. */
export function placeMember(
  owner: string,
  [key, value]: [string, DataType | XmlMemberDefinition],
  elementNamespace: string,
): XmlMember {
  const definition = hasKind(value, 'xmlMember') ? value : element(requireType(`${owner}: the member "${key}"`, value));
  return definition.place(key, elementNamespace);
}

function choiceOf<T>(owner: string, given: Alternatives, repeated: boolean, optional: boolean): XmlMemberDefinition<T> {
  checkOptions(owner, { alternatives: given }, { alternatives: 'record' }, ['alternatives']);
  const entries = entriesOf(owner, given);
  if (entries.length === 0) throw invalidContract(`${owner} needs at least one alternative.`);
  return define('choice', (key, elementNamespace) => {
    const alternatives = entries.map((entry): XmlElementMember => {
      const member = placeMember(owner, entry, elementNamespace);
      if (member.role === 'element' && !member.repeated && member.type.kind !== 'optional') return member;
      throw invalidContract(
        `${owner}: the alternative "${member.key}" must be one element that is neither optional nor fixed.`,
      );
    });
    return { role: 'choice', key, alternatives, repeated, optional };
  });
}

/** `xml.choice`. */
export function choice<Declared extends Alternatives, Optional extends boolean = false>(
  alternatives: Declared,
  options: { readonly optional?: Optional } = {},
): NoInfer<XmlMemberDefinition<ChoiceOf<Declared> | (Optional extends true ? undefined : never)>> {
  checkOptions('xml.choice', options, { optional: 'boolean' });
  return choiceOf('xml.choice', alternatives, false, options.optional ?? false);
}

/** `xml.choices`. */
export function choices<Declared extends Alternatives>(
  alternatives: Declared,
): NoInfer<XmlMemberDefinition<ChoiceOf<Declared>[]>> {
  return choiceOf('xml.choices', alternatives, true, true);
}

/** `xml.anyElements`. */
export function anyElements(): XmlMemberDefinition<string[]> {
  return define('anyElements', (key) => ({ role: 'anyElements', key }));
}

/** `xml.anyAttributes`. */
export function anyAttributes(): XmlMemberDefinition<Map<string, string> | undefined> {
  return define('anyAttributes', (key) => ({ role: 'anyAttributes', key }));
}
