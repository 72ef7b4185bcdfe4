import type { DataType, QualifiedName } from '../../../src/contract/data-type.js';
import {
  MESSAGE_NAMESPACE,
  SCHEMA_NAMESPACE,
  SERIALIZATION_NAMESPACE,
  SYSTEM_NAMESPACE,
} from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import { alias } from '../../../src/contract/wrappers.js';
import { xml } from '../../../src/contract/xml.js';
import { SOAP12_ENCODING_NAMESPACE, SOAP_ENCODING_NAMESPACE } from '../document.js';
import type { Facets } from '../../../src/metadata/samples/hints.js';
import { facetsOf } from '../../../src/metadata/samples/hints.js';

/** The same type, with facets that its samples keep to. */
export function withFacets(type: DataType, facets: Facets): DataType {
  const restricted = alias(() => type);
  const inherited = facetsOf.get(type);
  const patterns = [...(facets.patterns ?? []), ...(inherited?.patterns ?? [])];
  facetsOf.set(restricted, { ...inherited, ...facets, ...(patterns.length > 0 && { patterns }) });
  return restricted;
}

const byName = (...types: DataType[]): [string, DataType][] => types.map((type) => [type.name, type]);

const SCHEMA_TYPES = new Map<string, DataType>([
  ...byName(t.boolean, t.byte, t.sbyte, t.short, t.ushort, t.int, t.uint, t.long, t.ulong, t.float, t.double),
  ...byName(t.decimal, t.string, t.uri, t.qname, t.dateTime, t.bytes, t.any),
  ...byName(xml.date, xml.time, xml.duration, xml.hexBinary, xml.integer),
  ...['anySimpleType', 'normalizedString', 'token', 'Name', 'NCName', 'NMTOKEN', 'ENTITY', 'NOTATION'].map(
    (name): [string, DataType] => [name, t.string],
  ),
  ...['NMTOKENS', 'IDREFS', 'ENTITIES'].map((name): [string, DataType] => [name, xml.list(t.string)]),
  ['positiveInteger', withFacets(xml.integer, { minInclusive: '1' })],
  ['nonNegativeInteger', withFacets(xml.integer, { minInclusive: '0' })],
  ['negativeInteger', withFacets(xml.integer, { maxInclusive: '-1' })],
  ['nonPositiveInteger', withFacets(xml.integer, { maxInclusive: '0' })],
  ...['ID', 'IDREF', 'language', 'gYear', 'gYearMonth', 'gMonth', 'gMonthDay', 'gDay'].map(
    (schemaType): [string, DataType] => [schemaType, withFacets(t.string, { schemaType })],
  ),
]);

const DOTNET_TYPES = new Map(byName(t.char, t.guid, t.timeSpan, t.dateOnly, t.timeOnly));
const ASMX_TYPES_NAMESPACE = 'http://microsoft.com/wsdl/types/';

/** The descriptor of a type that XML Schema, SOAP or .NET defines. */
export function builtInType({ name, namespace }: QualifiedName): DataType | undefined {
  if (namespace === xml.dataHandler.namespace && name === xml.dataHandler.name) return xml.dataHandler;
  switch (namespace) {
    case SCHEMA_NAMESPACE:
      return SCHEMA_TYPES.get(name);
    case SOAP_ENCODING_NAMESPACE:
    case SOAP12_ENCODING_NAMESPACE:
      if (name === 'Struct') return t.any;
      return name === 'base64' ? t.bytes : name === 'Array' ? t.array(t.any) : SCHEMA_TYPES.get(name);
    case SERIALIZATION_NAMESPACE:
    case ASMX_TYPES_NAMESPACE:
      return DOTNET_TYPES.get(name);
    case xml.swaRef.namespace:
      return name === xml.swaRef.name ? xml.swaRef : undefined;
    case SYSTEM_NAMESPACE:
      return name === t.dateTimeOffset.name ? t.dateTimeOffset : undefined;
    case MESSAGE_NAMESPACE:
      // Only a message's body can be a stream, and that is settled before its type is asked for.
      return name === t.stream.name ? t.bytes : undefined;
    default:
      return undefined;
  }
}
