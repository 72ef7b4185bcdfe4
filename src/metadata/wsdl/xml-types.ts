// Schema types as XmlSerializer exports them.
import { unwrap } from '../../contract/data-type.js';
import type {
  ArrayType,
  DataType,
  QualifiedName,
  XmlElementMember,
  XmlMember,
  XmlType,
} from '../../contract/data-type.js';
import { expandedName } from '../../contract/names.js';
import { enumText } from '../../serialization/enums.js';
import { primitiveText } from '../../serialization/text-form.js';
import { annotation } from './built-in-types.js';
import { NAMESPACES, node, type Attributes, type Content, type Node } from './node.js';
import type { TypeScope } from './type-scope.js';

const isParticle = ({ role }: XmlMember): boolean => role === 'element' || role === 'choice' || role === 'anyElements';

/** Whether a type is how an `XmlNode[]` is imported: anything at all, in a type named after its element. */
export function isXmlNodeArray(type: DataType, element?: QualifiedName): boolean {
  if (type.kind !== 'xmlType' || type.base) return false;
  // The type of a local element is called `Owner.element`, and that of a global one just as the element.
  if (!type.name.includes('.') && (!element || expandedName(element) !== expandedName(type))) return false;
  return String(type.members.map(({ role }) => role).sort()) === 'anyAttributes,anyElements,text';
}

/** How often the element of a value occurs. */
export function occursOf(type: DataType, repeated = false): Attributes {
  return occurs(unwrap(type).optional, repeated);
}

function occurs(optional: boolean, repeated: boolean): Attributes {
  return { minOccurs: optional || repeated ? 0 : 1, maxOccurs: repeated ? 'unbounded' : 1 };
}

function occursOfMember({ type, repeated, fixed }: XmlElementMember): Attributes {
  return fixed ? occurs(!fixed.isRequired, false) : occursOf(type, repeated);
}

/** The text of a member's fixed value, if it has one. */
function fixedTextOf({ type: wrapped, fixed }: Pick<XmlElementMember, 'type' | 'fixed'>): string | undefined {
  if (!fixed) return undefined;
  const { type } = unwrap(wrapped);
  if (type.kind === 'enum') return enumText(type).format(fixed.value);
  return type.kind === 'primitive' && type.primitive !== 'qname'
    ? primitiveText(type.primitive).format(fixed.value)
    : undefined;
}

function particleOf(scope: TypeScope, type: XmlType, member: XmlMember): Content {
  const { namespace } = type;
  if (member.role === 'element') {
    // A reference to an element of another namespace cannot have a value of its own.
    const isLocal = member.namespace === namespace || member.namespace === '';
    return scope.particle(namespace, member, {
      ...occursOfMember(member),
      fixed: isLocal ? fixedTextOf(member) : undefined,
    });
  }
  if (member.role === 'choice') {
    const alternatives = member.alternatives.map((each) => scope.particle(namespace, each, occurs(false, false)));
    return node('xs:choice', occurs(member.optional, member.repeated), alternatives);
  }
  // A wildcard that could also match its neighbour makes the schema ambiguous, which validators refuse.
  const particles = type.members.filter(isParticle);
  const before = particles.at(-2);
  const isClear =
    member === particles.at(-1) && (!before || (before.role === 'element' && occursOfMember(before).minOccurs === 1));
  return node('xs:any', { ...occurs(true, true), namespace: isClear ? undefined : '##other', processContents: 'lax' });
}

/** In XML Schema, a restriction keeps each attribute of its base that it does not forbid. */
function droppedAttributesOf({ isRestriction, base, members, namespace: own }: XmlType): Content {
  const attributesIn = (all: readonly XmlMember[]): QualifiedName[] =>
    all.flatMap((member) => (member.role === 'attribute' ? member : []));
  const kept = new Set(attributesIn(members).map(expandedName));
  return attributesIn(isRestriction ? base!.members : [])
    .filter((attribute) => !kept.has(expandedName(attribute)))
    .map(({ name, namespace }) => {
      const local = { name, form: namespace ? 'qualified' : undefined };
      const naming = namespace === '' || namespace === own ? local : { ref: { name, namespace } };
      return node('xs:attribute', { ...naming, use: 'prohibited' });
    });
}

function attributesOf(scope: TypeScope, type: XmlType): Content {
  const declared = type.ownMembers.map((member) => {
    if (member.role !== 'attribute') return undefined;
    const { optional, nullable } = unwrap(member.type);
    const use = (member.fixed?.isRequired ?? !(optional || nullable)) ? 'required' : undefined;
    const fixed = fixedTextOf(member);
    if (member.namespace === '') return scope.declare('attribute', member, { use, fixed });
    // Every reader of schemas knows xml:lang and its siblings, and some refuse a second definition.
    const { name, namespace } = member;
    if (namespace === NAMESPACES.xml) return node('xs:attribute', { ref: { name, namespace }, use, fixed });
    const isLocal = member.namespace === type.namespace;
    if (isLocal) return scope.declare('attribute', member, { form: 'qualified', use, fixed });
    return node('xs:attribute', {
      ref: scope.schemas.add(member.namespace, scope.declare('attribute', member)),
      use,
      fixed,
    });
  });
  const isOpen = type.ownMembers.some(({ role }) => role === 'anyAttributes');
  return [declared, droppedAttributesOf(type), isOpen && node('xs:anyAttribute', { processContents: 'lax' })];
}

function hasSimpleContent(type: XmlType): boolean {
  const isTextOnly = type.members.some(({ role }) => role === 'text') && !type.members.some(isParticle);
  return isTextOnly && (!type.base || hasSimpleContent(type.base));
}

function textTypeOf(scope: TypeScope, owner: XmlType, text: DataType): QualifiedName {
  const { type } = unwrap(text);
  if (type.kind !== 'list') return scope.nameOf(type);
  const list = node('xs:list', { itemType: scope.nameOf(type.item) });
  return scope.schemas.add(owner.namespace, node('xs:simpleType', { name: `${owner.name}.Text` }, list));
}

/** A type with attributes, text, choices or repeated elements. */
export function complexType(scope: TypeScope, type: XmlType, name: string): Node {
  const text = type.members.find((member) => member.role === 'text');
  const isSimple = hasSimpleContent(type);
  const particles = type.ownMembers.filter(isParticle).map((member) => particleOf(scope, type, member));
  let content: Content = [particles.length > 0 && node('xs:sequence', {}, particles), attributesOf(scope, type)];
  if (type.base || isSimple) {
    const base = type.base ? scope.nameOf(type.base) : textTypeOf(scope, type, text!.type);
    const derivation = node(type.isRestriction ? 'xs:restriction' : 'xs:extension', { base }, content);
    content = node(isSimple ? 'xs:simpleContent' : 'xs:complexContent', {}, derivation);
  }
  const attributes = { name, abstract: type.isAbstract || undefined, mixed: (text && !isSimple) || undefined };
  return node('xs:complexType', attributes, annotation(type.description), content);
}

/** An array of SOAP encoding. */
export function encodedArrayType(scope: TypeScope, type: ArrayType, name: string): Node {
  const item = scope.nameOf(type.item);
  const attribute = node('xs:attribute', {
    ref: { name: 'arrayType', namespace: NAMESPACES.soapenc },
    'wsdl:arrayType': { ...item, name: `${item.name}[]` },
  });
  const restriction = node('xs:restriction', { base: { name: 'Array', namespace: NAMESPACES.soapenc } }, attribute);
  return node('xs:complexType', { name }, node('xs:complexContent', { mixed: false }, restriction));
}
