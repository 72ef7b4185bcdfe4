import type {
  AliasType,
  DataContract,
  DataType,
  EnumContract,
  FixedValue,
  XmlElementMember,
  XmlMember,
  XmlType,
} from '../../../src/contract/data-type.js';
import { unwrap } from '../../../src/contract/data-type.js';
import type { ObjectType } from '../../../src/contract/inheritance.js';
import { isObjectType } from '../../../src/contract/inheritance.js';
import { unlessDefault } from '../service/signatures.js';
import type { Code, Item } from './code.js';
import {
  bigintCode,
  braces,
  brackets,
  docComment,
  literal,
  onlyInTypeScript,
  properties,
  propertyName,
  quote,
  union,
} from './code.js';
import { customNamesOf } from './declarations.js';
import type { Expressions } from './expressions.js';
import { libraryType, type Export } from './languages.js';

/** Above this many types in one list, generated code spares the compiler work that grows with the square. */
export const MAX_PAIRWISE_TYPES = 100;

const flag = (value: boolean): string | undefined => (value ? 'true' : undefined);

/** `{ key: value }` with a line for each. */
export function block(entries: readonly (readonly [string, Code])[]): Code {
  const items = entries.map(([key, value]) => ({ code: [propertyName(key), ': ', value] }));
  return braces(items, { alwaysBreaks: true });
}

/** `export interface Name { … }`, or an alias if it would be empty, which linters flag. A subtype always has its `$type`. */
export function interfaceOf(name: string, items: readonly Item[], comment: string | undefined, parent?: string): Code {
  if (items.length === 0) return [docComment(comment), `export type ${name} = object;`];
  const heading = parent ? `${name} extends ${parent}` : name;
  return [docComment(comment), `export interface ${heading} `, braces(items, { separator: ';', alwaysBreaks: true })];
}

/** The TypeScript type and the descriptor of one declared type, under one name. */
export function printType(out: Expressions, type: DataType): Export {
  const name = out.declarations.identifierOf(type)!;
  if (type.kind === 'enum') return printEnum(out, name, type);
  if (type.kind === 'alias') return printUnion(out, name, type);
  if (isObjectType(type)) return printObject(out, name, type);
  const options = type.kind === 'array' || type.kind === 'dictionary' ? literal(customNamesOf(type)) : undefined;
  return {
    name,
    type: `export type ${name} = ${out.structure(type)};`,
    value: { code: out.definition(type, options), type: `${out.use('DataType')}<${name}>` },
  };
}

function printEnum(out: Expressions, name: string, type: EnumContract): Export {
  const { members, flags } = type;
  const isByPosition = members.every(({ value }, at) => value === (flags ? 1n << BigInt(at) : BigInt(at)));
  const options = properties({
    name: quote(type.name),
    namespace: quote(type.namespace),
    flags: flag(flags),
    underlyingType: literal(type.underlyingType),
    members: isByPosition
      ? brackets(members.map(({ key }) => quote(key)))
      : braces(members.map(({ key, value }) => ({ code: [propertyName(key), ': ', literal(value)!] }))),
  });
  if (!isByPosition && members.some(({ value }) => !Number.isSafeInteger(Number(value)))) out.use('BigInt');
  const keys = union(members.map(({ key }) => quote(key))).replace(/^ /, '');
  return {
    name,
    type: `${docComment(type.description)}export type ${name} = ${out.use('Infer')}<typeof ${name}>;`,
    value: {
      code: out.call('enumContract', braces(options, { alwaysBreaks: true })),
      type: libraryType('EnumContract', flags ? `(${keys})[]` : keys),
      isInferred: true,
    },
  };
}

function printUnion(out: Expressions, name: string, type: AliasType): Export {
  const all = [type.type, ...type.knownTypes].map((each) => unwrap(each).type).filter(isObjectType);
  const members = all
    .filter(({ isAbstract }) => !isAbstract)
    .map((each) => (out.isReused(each) && !each.base ? `(${out.type(each)} & { $type?: undefined })` : out.type(each)));
  const args = all.map((each) => out.descriptor(each));
  return {
    name,
    type: `export type ${name} =${union(members)};`,
    value: { code: [out.use('t.oneOf'), brackets(args, '(', ')')], type: `${out.use('DataType')}<${name}>` },
  };
}

function printObject(out: Expressions, name: string, type: ObjectType): Export {
  const { base } = type;
  const isXml = type.kind === 'xmlType';
  const inherits = base && !(isXml && type.isRestriction);
  const baseHasTag = base && (base.base || out.declarations.unionBases.has(base));
  const parent = inherits && (baseHasTag ? `Omit<${out.type(base)}, '$type'>` : out.type(base));
  const tag = base ? `$type: ${quote(type.$type)}` : out.declarations.unionBases.has(type) && '$type?: undefined';
  const own = isXml
    ? type.ownMembers.map((member) => xmlProperty(out, member))
    : type.ownMembers.map((member) => out.property(member.key, member.type, member.description));

  const options = properties({
    name: quote(type.name),
    namespace: quote(type.namespace),
    base: base && out.descriptor(base),
    $type: literal(unlessDefault(type.$type, type.name)),
    isAbstract: flag(type.isAbstract),
    ...(isXml ? xmlOptions(out, type) : dataContractOptions(out, type)),
  });
  const annotation = `${out.use(isXml ? 'XmlType' : 'DataContract')}<${name}>`;
  return {
    name,
    type: interfaceOf(name, tag ? [{ code: tag }, ...own] : own, type.description, parent || undefined),
    value: {
      code: out.call(
        isXml ? 'xml.type' : type.isSerializable ? 'serializableContract' : 'dataContract',
        braces(options, { alwaysBreaks: true }),
      ),
      type: type.isAbstract ? `${annotation} & ${out.use('Abstract')}` : annotation,
    },
  };
}

function dataContractOptions(out: Expressions, type: DataContract): Record<string, Code | undefined> {
  // `$entries` and `$factoryType` come with every serializableContract.
  const declared = type.ownMembers.filter(({ key }) => !(type.isSerializable && key.startsWith('$')));
  const members = declared.map(({ key, name, order, isRequired, emitDefaultValue, type }) => {
    const options = literal({
      name: unlessDefault(name, key),
      order,
      isRequired: unlessDefault(isRequired, false),
      emitDefaultValue: unlessDefault(emitDefaultValue, true),
    });
    return [key, options ? out.call('member', out.descriptor(type), options) : out.descriptor(type)] as const;
  });
  return {
    fieldNumber: literal(type.fieldNumber),
    genericType: literal(type.genericType),
    isReference: flag(type.isReference && !type.base),
    isValueType: flag(type.isValueType),
    members: block(members),
  };
}

function xmlOptions(out: Expressions, type: XmlType): Record<string, Code | undefined> {
  const elements = type.ownMembers.flatMap((member) =>
    member.role === 'choice' ? member.alternatives : member.role === 'element' ? [member] : [],
  );
  const unqualified = type.namespace !== '' && elements.some(({ namespace }) => namespace === '');
  const namespace = unqualified ? '' : type.namespace;
  return {
    isRestriction: flag(type.isRestriction),
    unqualified: flag(unqualified),
    members: block(type.ownMembers.map((member) => [member.key, xmlMember(out, member, namespace)])),
  };
}

function xmlProperty(out: Expressions, member: XmlMember): Item {
  const key = propertyName(member.key);
  switch (member.role) {
    case 'anyElements':
      return { code: `${key}: string[]` };
    case 'anyAttributes':
      return { code: `${key}?: Map<string, string> | undefined` };
    case 'text':
      return out.property(member.key, member.type, undefined);
    case 'choice': {
      const alternatives = member.alternatives.map((each) => out.property(each.key, each.type, each.description));
      const mayBeMissing = member.optional && !member.repeated;
      const opening = `${key}${mayBeMissing ? '?' : ''}: ${out.use('Choice')}<`;
      const closing = member.repeated ? '>[]' : mayBeMissing ? '> | undefined' : '>';
      return { code: [opening, braces(alternatives, { separator: ';' }), closing] };
    }
    default:
      if (member.fixed) {
        const { value } = member.fixed;
        const type = typeof value === 'string' ? quote(value) : typeof value === 'bigint' ? `${value}n` : value;
        return { code: `${key}?: ${type} | undefined`, comment: member.description };
      }
      if (member.role === 'attribute' || !member.repeated)
        return out.property(member.key, member.type, member.description);
      return { code: `${key}: ${out.arrayOf(member.type)}`, comment: member.description };
  }
}

function fixedCode(out: Expressions, { value }: FixedValue): Code | undefined {
  if (typeof value !== 'bigint') return literal(value);
  out.use('BigInt');
  return bigintCode(value);
}

/** The descriptor and the options that an element or attribute was made from. */
function nodeArguments(
  out: Expressions,
  { key, name, namespace, type, fixed }: Omit<XmlElementMember, 'role' | 'repeated'>,
  defaultNamespace: string,
): [type: Code, options: Code | undefined] {
  const options = properties({
    name: literal(unlessDefault(name, key)),
    namespace: literal(unlessDefault(namespace, defaultNamespace)),
    fixed: fixed && fixedCode(out, fixed),
  });
  const given = fixed?.isRequired && type.kind === 'optional' ? type.type : type;
  return [out.descriptor(given), options.length > 0 ? braces(options) : undefined];
}

function xmlMember(out: Expressions, member: XmlMember, elementNamespace: string): Code {
  switch (member.role) {
    case 'element': {
      const [type, options] = nodeArguments(out, member, elementNamespace);
      if (member.repeated) return out.call('xml.elements', type, options);
      return options ? out.call('xml.element', type, options) : type;
    }
    case 'attribute':
      return out.call('xml.attribute', ...nodeArguments(out, member, ''));
    case 'text':
      return out.call('xml.text', out.descriptor(member.type));
    case 'choice': {
      const alternatives = block(member.alternatives.map((each) => [each.key, xmlMember(out, each, elementNamespace)]));
      const options = member.optional && !member.repeated ? '{ optional: true }' : undefined;
      const choice = out.call(member.repeated ? 'xml.choices' : 'xml.choice', alternatives, options);
      // The interface has its type. The cast only keeps the compiler from checking the two against each other.
      return member.alternatives.length > MAX_PAIRWISE_TYPES ? [choice, onlyInTypeScript(' as never')] : choice;
    }
    default:
      return out.call(`xml.${member.role}`);
  }
}
