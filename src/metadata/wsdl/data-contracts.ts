// Schema types as DataContractSerializer exports them.
import type { ArrayType, DataContract, DataType, DictionaryType, EnumContract } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { genericName, SCHEMA_NAMESPACE } from '../../contract/names.js';
import { addSerializationSchema, annotation, IS_VALUE_TYPE, ser, xs } from './built-in-types.js';
import { node, type Content, type Node } from './node.js';
import type { TypeScope } from './type-scope.js';

const ANY_NUMBER = { minOccurs: 0, maxOccurs: 'unbounded' };

function referenceAttributes(scope: TypeScope, isReference: boolean): Content {
  if (isReference) addSerializationSchema(scope.schemas);
  return isReference && ['Id', 'Ref'].map((name) => node('xs:attribute', { ref: ser(name) }));
}

function typeArgumentsOf(type: DataType): readonly DataType[] {
  if (type.kind === 'dataContract') return type.typeArguments;
  if (type.kind === 'nullable' && type.type.isValueType) return [type.type];
  return 'type' in type ? typeArgumentsOf(type.type) : [];
}

/** The template that gives a generic contract's name. One with a template of its own goes as a plain contract. */
function templateOf(type: DataType): string | undefined {
  const typeArguments = typeArgumentsOf(type);
  if (typeArguments.length === 0) return undefined;
  const stem = type.name.slice(0, type.name.lastIndexOf(`Of${typeArguments.map(({ name }) => name).join('')}`));
  const template = `${stem}Of${typeArguments.map((_, at) => `{${at}}`).join('')}{#}`;
  return genericName(template, typeArguments) === type.name ? template : undefined;
}

function genericNote(element: Node['name'], type: DataType): Node {
  const template = templateOf(type);
  const parameters = template && typeArgumentsOf(type).map((each) => genericNote('ser:GenericParameter', each));
  return node(element, { Name: template ?? type.name, Namespace: type.namespace }, parameters);
}

/** A class or a struct. */
export function dataContractType(scope: TypeScope, type: DataContract, name: string): Node {
  const members = type.ownMembers.map((member) => {
    const note = [
      !member.emitDefaultValue && node('ser:DefaultValue', { EmitDefaultValue: false }),
      unwrap(member.type).optional && node('cf:IsOptional'),
    ];
    return scope.particle(type.namespace, { ...member, note }, { minOccurs: member.isRequired ? undefined : 0 });
  });
  const sequence = node('xs:sequence', {}, members);
  const isGeneric = name === type.name && templateOf(type) !== undefined;
  return node(
    'xs:complexType',
    { name, abstract: type.isAbstract || undefined },
    annotation(type.description, isGeneric && genericNote('ser:GenericType', type), type.isValueType && IS_VALUE_TYPE),
    type.base
      ? node('xs:complexContent', { mixed: false }, node('xs:extension', { base: scope.nameOf(type.base) }, sequence))
      : [sequence, referenceAttributes(scope, type.isReference)],
  );
}

/** A collection. */
export function arrayType(scope: TypeScope, type: ArrayType, name: string): Node {
  const item = scope.declare('element', { name: type.itemName, namespace: '', type: type.item }, ANY_NUMBER);
  return node('xs:complexType', { name }, node('xs:sequence', {}, item), referenceAttributes(scope, type.isReference));
}

/** A dictionary. */
export function dictionaryType(scope: TypeScope, type: DictionaryType, name: string): Node {
  const key = scope.declare('element', { name: type.keyName, namespace: '', type: type.key });
  const value = scope.declare('element', { name: type.valueName, namespace: '', type: type.value });
  // No key is ever null, but .NET goes by its type.
  if (!type.key.isValueType) key.attributes.nillable = true;
  const entry = node('xs:complexType', {}, node('xs:sequence', {}, key, value));
  return node(
    'xs:complexType',
    { name },
    annotation(undefined, node('ser:IsDictionary', {}, 'true')),
    node('xs:sequence', {}, node('xs:element', { ...ANY_NUMBER, name: type.itemName }, entry)),
    referenceAttributes(scope, type.isReference),
  );
}

/** An enum. A member's number is given only where its position does not tell it. */
export function enumType({ members, flags, description }: EnumContract, name: string): Node {
  const values = members.map((member, at) => {
    const usual = flags ? 1n << BigInt(at) : BigInt(at);
    const note = member.value !== usual && node('ser:EnumerationValue', {}, String(member.value));
    return node('xs:enumeration', { value: member.name }, annotation(undefined, note));
  });
  const restriction = node('xs:restriction', { base: xs('string') }, values);
  const exceeds = (bits: number): boolean => members.some(({ value }) => BigInt.asIntN(bits, value) !== value);
  const actualType = { Name: exceeds(64) ? 'unsignedLong' : 'long', Namespace: SCHEMA_NAMESPACE };
  return node(
    'xs:simpleType',
    { name },
    annotation(description, exceeds(32) && node('ser:ActualType', actualType)),
    flags ? node('xs:list', {}, node('xs:simpleType', {}, restriction)) : restriction,
  );
}
