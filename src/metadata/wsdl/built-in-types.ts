// The schemas that .NET publishes for its own types.
import type { PrimitiveType, QualifiedName } from '../../contract/data-type.js';
import { MESSAGE_NAMESPACE, SCHEMA_NAMESPACE, SERIALIZATION_NAMESPACE } from '../../contract/names.js';
import { WSDL_TYPES_NAMESPACE } from '../../serialization/values/foreign-types.js';
import { node, type Attributes, type Content, type Node } from './node.js';
import type { SchemaSet } from './schema-set.js';

/** A type of XML Schema. */
export const xs = (name: string): QualifiedName => ({ name, namespace: SCHEMA_NAMESPACE });
/** A name in the namespace of .NET's own primitives. */
export const ser = (name: string): QualifiedName => ({ name, namespace: SERIALIZATION_NAMESPACE });

/** A description for people and notes for .NET's importer, if there is either. */
export function annotation(description: string | undefined, ...notes: Content[]): Content {
  const appinfo = node('xs:appinfo', {}, notes);
  const content = [appinfo.children.length > 0 && appinfo, description && node('xs:documentation', {}, description)];
  return content.some(Boolean) && node('xs:annotation', {}, content);
}

/** The note that marks a struct. */
export const IS_VALUE_TYPE = node('ser:IsValueType', {}, 'true');

/** The note that names the .NET type behind a schema type that does not tell it. */
export function actualTypeNote({ name, namespace }: QualifiedName): Node {
  return node('ser:ActualType', { Name: name, Namespace: namespace });
}

function restriction(name: string, base: string, facets: Record<string, string> = {}): Node {
  const children = Object.entries(facets).map(([facet, value]) => node(`xs:${facet}`, { value }));
  return node('xs:simpleType', { name }, node('xs:restriction', { base: xs(base) }, children));
}

const hex = (...counts: number[]): string => counts.map((count) => `[\\da-fA-F]{${count}}`).join('-');
const guid = (): Node => restriction('guid', 'string', { pattern: hex(8, 4, 4, 4, 12) });

/** Adds the schema of .NET's primitives, by which importers also tell that a service has data contracts. */
export function addSerializationSchema(schemas: SchemaSet): void {
  const add = (definition: Node): QualifiedName => schemas.add(SERIALIZATION_NAMESPACE, definition);
  if (schemas.hasElement(ser('anyType'))) return;
  const plain =
    'anyType anyURI base64Binary boolean byte dateTime decimal double float int long QName short string unsignedByte unsignedInt unsignedLong unsignedShort';
  for (const name of plain.split(' ')) add(node('xs:element', { name, nillable: true, type: xs(name) }));
  const duration = restriction('duration', 'duration', {
    pattern: String.raw`\-?P(\d*D)?(T(\d*H)?(\d*M)?(\d*(\.\d*)?S)?)?`,
    minInclusive: '-P10675199DT2H48M5.4775808S',
    maxInclusive: 'P10675199DT2H48M5.4775807S',
  });
  for (const definition of [restriction('char', 'int'), duration, guid()]) {
    const type = add(definition);
    add(node('xs:element', { name: type.name, nillable: true, type }));
  }
  for (const [name, type] of Object.entries({ FactoryType: 'QName', Id: 'ID', Ref: 'IDREF' })) {
    add(node('xs:attribute', { name, type: xs(type) }));
  }
  add(restriction('dateOnly', 'date', { pattern: '([0-9]{4})-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])' }));
  const time = String.raw`([01][0-9]|2[0-3]):([0-5][0-9])(:([0-5][0-9])(\.[0-9]{1,7})?)?`;
  add(restriction('timeOnly', 'time', { pattern: time }));
}

/** The schema type of a primitive. XmlSerializer has its own for the two that it knows beyond XML Schema's. */
export function primitiveType(schemas: SchemaSet, type: PrimitiveType, isXmlSerializer: boolean): QualifiedName {
  const { name, namespace, primitive } = type;
  if (primitive === 'dateTimeOffset') {
    const members = Object.entries({ DateTime: 'dateTime', OffsetMinutes: 'short' }).map(([member, base]) =>
      node('xs:element', { name: member, type: xs(base) }),
    );
    const content = [annotation(undefined, IS_VALUE_TYPE), node('xs:sequence', {}, members)];
    const added = schemas.add(namespace, node('xs:complexType', { name }, content));
    return schemas.add(namespace, node('xs:element', { name, nillable: true, type: added }));
  }
  if (name === 'swaRef') return schemas.add(namespace, restriction(name, 'anyURI'));
  if (name === 'DataHandler') return schemas.add(namespace, restriction(name, 'base64Binary'));
  if (isXmlSerializer && primitive === 'guid') return schemas.add(WSDL_TYPES_NAMESPACE, guid());
  if (isXmlSerializer && primitive === 'char')
    return schemas.add(WSDL_TYPES_NAMESPACE, restriction(name, 'unsignedShort'));
  if (namespace === SERIALIZATION_NAMESPACE) addSerializationSchema(schemas);
  return { name, namespace };
}

/** The schema type of a stream. */
export function streamType(schemas: SchemaSet): QualifiedName {
  return schemas.add(MESSAGE_NAMESPACE, restriction('StreamBody', 'base64Binary'));
}

/** The schema type of an untyped message. */
export function messageType(schemas: SchemaSet): QualifiedName {
  const anything = node('xs:any', { minOccurs: 0, maxOccurs: 'unbounded', namespace: '##any' });
  const definition = node('xs:complexType', { name: 'MessageBody' }, node('xs:sequence', {}, anything));
  return schemas.add(MESSAGE_NAMESPACE, definition);
}

/** The anonymous type of an `XmlNode[]`. */
export function xmlNodeArrayType(): Node {
  const anything = node('xs:any', { minOccurs: 0, maxOccurs: 'unbounded', processContents: 'lax' });
  return node('xs:complexType', { mixed: true }, node('xs:sequence', {}, anything), node('xs:anyAttribute'));
}

/** The anonymous type of raw XML, a DataSet or a DataTable. */
export function wildcardType({ kind, name, namespace }: QualifiedName & { kind: string }): Node {
  const any = (attributes: Attributes): Node => node('xs:any', { minOccurs: 0, ...attributes, processContents: 'lax' });
  if (kind === 'xml') return node('xs:complexType', {}, node('xs:sequence', {}, any({})));
  const schema = { namespace: SCHEMA_NAMESPACE };
  const rows = { namespace: 'urn:schemas-microsoft-com:xml-diffgram-v1' };
  return node(
    'xs:complexType',
    {},
    annotation(undefined, actualTypeNote({ name, namespace })),
    kind === 'dataSet'
      ? node('xs:sequence', { maxOccurs: 'unbounded' }, any(schema), any(rows))
      : node('xs:sequence', {}, any({ maxOccurs: 'unbounded', ...schema }), any({ minOccurs: 1, ...rows })),
  );
}
