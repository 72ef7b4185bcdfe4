// Schema types as DataContractSerializer exports them.
import type {
  ArrayType,
  DataContract,
  DataMember,
  DictionaryType,
  EnumContract,
  EnumUnderlyingType,
} from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { SYSTEM_NAMESPACE } from '../../contract/names.js';
import { t } from '../../contract/t.js';
import { actualTypeNote, addSerializationSchema, annotation, IS_VALUE_TYPE, ser, xs } from './built-in-types.js';
import { genericNote } from './generics.js';
import { node, type Content, type Node } from './node.js';
import type { ElementDeclaration, TypeScope } from './type-scope.js';

const ANY_NUMBER = { minOccurs: 0, maxOccurs: 'unbounded' };

function referenceAttributes(scope: TypeScope, isReference: boolean): Content {
  if (isReference) addSerializationSchema(scope.schemas);
  return isReference && ['Id', 'Ref'].map((name) => node('xs:attribute', { ref: ser(name) }));
}

/**
 * In .NET any class may be null, and its importer generates other code for one that may not. So the schema says what
 * .NET's would, with a note for our own importer.
 */
export function withDotNetNulls(scope: TypeScope, declaration: ElementDeclaration): ElementDeclaration {
  const { type, nullable } = unwrap(declaration.type);
  const isNeverNull = scope.isLikeDotNet && !nullable && !type.isValueType && type.kind !== 'stream';
  return isNeverNull ? { ...declaration, isNeverNull } : declaration;
}

function memberElement(scope: TypeScope, member: DataMember): Node {
  const declaration = withDotNetNulls(scope, member);
  const { optional } = unwrap(member.type);
  const actual = scope.conflictingMembers.has(member) && scope.nameOf(member.type);
  // A .NET client leaves a member out only in place of sending its null.
  const omitsDefault = !member.emitDefaultValue || (optional && declaration.isNeverNull);
  const note = [
    actual && actualTypeNote(actual),
    omitsDefault && node('ser:DefaultValue', { EmitDefaultValue: false }),
    optional && node('cf:IsOptional'),
  ];
  const element = scope.declare('element', { ...declaration, note }, { minOccurs: member.isRequired ? undefined : 0 });
  if (actual && element.attributes.type) element.attributes.type = xs('anyType');
  return element;
}

/** The schema of an ISerializable class lists no entries, but a client must know the types that they name. */
function serializableContent(scope: TypeScope, type: DataContract): Content {
  const isBuiltIn = !type.base && type.namespace === SYSTEM_NAMESPACE;
  for (const member of isBuiltIn ? [] : type.ownMembers) if (!member.key.startsWith('$')) scope.nameOf(member.type);
  if (type.base) return undefined;
  addSerializationSchema(scope.schemas);
  const wildcard = node('xs:any', { ...ANY_NUMBER, namespace: '##local', processContents: 'skip' });
  return [node('xs:sequence', {}, wildcard), node('xs:attribute', { ref: ser('FactoryType') })];
}

/** A class or a struct. */
export function dataContractType(scope: TypeScope, type: DataContract, name: string): Node {
  const members = type.isSerializable ? [] : type.ownMembers.map((member) => memberElement(scope, member));
  const content = type.isSerializable ? serializableContent(scope, type) : node('xs:sequence', {}, members);
  const notes = [
    genericNote(type, name),
    type.isValueType && IS_VALUE_TYPE,
    // .NET publishes an abstract class as any other, and its importer refuses the attribute.
    type.isAbstract && scope.isLikeDotNet && node('cf:IsAbstract'),
  ];
  return node(
    'xs:complexType',
    { name, abstract: (type.isAbstract && !scope.isLikeDotNet) || undefined },
    annotation(type.description, notes),
    type.base
      ? node('xs:complexContent', { mixed: false }, node('xs:extension', { base: scope.nameOf(type.base) }, content))
      : [content, referenceAttributes(scope, type.isReference)],
  );
}

/** A collection. */
export function arrayType(scope: TypeScope, type: ArrayType, name: string): Node {
  const item = withDotNetNulls(scope, { name: type.itemName, namespace: '', type: type.item });
  return node(
    'xs:complexType',
    { name },
    annotation(undefined, genericNote(type, name)),
    node('xs:sequence', {}, scope.declare('element', item, ANY_NUMBER)),
    referenceAttributes(scope, type.isReference),
  );
}

/** A dictionary. */
export function dictionaryType(scope: TypeScope, type: DictionaryType, name: string): Node {
  const key = scope.declare('element', { name: type.keyName, namespace: '', type: type.key });
  const value = scope.declare(
    'element',
    withDotNetNulls(scope, { name: type.valueName, namespace: '', type: type.value }),
  );
  // No key is ever null, but .NET goes by its type.
  if (!type.key.isValueType) key.attributes.nillable = true;
  const entry = node('xs:complexType', {}, node('xs:sequence', {}, key, value));
  return node(
    'xs:complexType',
    { name },
    annotation(undefined, node('ser:IsDictionary', {}, 'true'), genericNote(type, name)),
    node('xs:sequence', {}, node('xs:element', { ...ANY_NUMBER, name: type.itemName }, entry)),
    referenceAttributes(scope, type.isReference),
  );
}

function underlyingTypeOf({ members, underlyingType }: EnumContract): EnumUnderlyingType {
  const exceeds = (bits: number): boolean => members.some(({ value }) => BigInt.asIntN(bits, value) !== value);
  return underlyingType ?? (exceeds(64) ? 'ulong' : exceeds(32) ? 'long' : 'int');
}

/** An enum. A member's number is given only where its position does not tell it. */
export function enumType(type: EnumContract, name: string): Node {
  const { members, flags, description } = type;
  const values = members.map((member, at) => {
    const usual = flags ? 1n << BigInt(at) : BigInt(at);
    const note = member.value !== usual && node('ser:EnumerationValue', {}, String(member.value));
    return node('xs:enumeration', { value: member.name }, annotation(undefined, note));
  });
  const restriction = node('xs:restriction', { base: xs('string') }, values);
  const underlying = underlyingTypeOf(type);
  return node(
    'xs:simpleType',
    { name },
    annotation(description, underlying !== 'int' && actualTypeNote(t[underlying])),
    flags ? node('xs:list', {}, node('xs:simpleType', {}, restriction)) : restriction,
  );
}
