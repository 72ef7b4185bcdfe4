import { isMap, isPlainObject } from '../../contract/built-ins.js';
import { isDataType } from '../../contract/checks.js';
import { dataContract } from '../../contract/data-contract.js';
import type { CoreType, QualifiedName } from '../../contract/data-type.js';
import { SCHEMA_NAMESPACE } from '../../contract/names.js';
import { t } from '../../contract/t.js';

/** Where XmlSerializer has `guid` and `char`. */
export const WSDL_TYPES_NAMESPACE = 'http://microsoft.com/wsdl/types/';

/** The namespaces of SOAP's own encoding, by the version of the envelope. */
export const SOAP_ENCODINGS = {
  soap11: 'http://schemas.xmlsoap.org/soap/encoding/',
  soap12: 'http://www.w3.org/2003/05/soap-encoding',
} as const;

/** The value of a `t.any` whose element has children, attributes or a type that no descriptor describes. */
export interface AnyXml {
  $type: '#xml';
  /** The element's content: text and elements. */
  xml: string;
  /** Its `xsi:type`. */
  type?: QualifiedName | undefined;
  /** By `name` or `{namespace}name`. */
  attributes?: Map<string, string> | undefined;
}

/** Describes an `AnyXml` to all but XML, where it is no element of its own. */
export const ANY_XML = dataContract({
  name: 'AnyXml',
  $type: '#xml',
  members: { xml: t.string, type: t.optional(t.qname), attributes: t.optional(t.dictionary(t.string, t.string)) },
});

/** A plain object whose members are all `t.any`. A copy under another name stands for a struct that came with that one. */
export const STRUCT: CoreType = { ...t.any, name: 'Struct', namespace: SOAP_ENCODINGS.soap11 };
/** An array of SOAP's encoding that no descriptor describes. */
export const GENERIC_ARRAY = t.array(t.any, { name: 'Array', namespace: SOAP_ENCODINGS.soap11 });
/** The associative array of PHP, Perl and Axis. */
export const APACHE_MAP = t.dictionary(t.any, t.any, { name: 'Map', namespace: 'http://xml.apache.org/xml-soap' });

/** The types of XML Schema that a data contract never has. Their text loses nothing. */
const AS_TEXT = `date time duration gDay gMonth gMonthDay gYear gYearMonth hexBinary integer negativeInteger
  nonNegativeInteger nonPositiveInteger positiveInteger normalizedString token language Name NCName NMTOKEN NMTOKENS
  ID IDREF IDREFS ENTITY ENTITIES anySimpleType`;

let types: Map<string, CoreType> | undefined;

function listTypes(): Map<string, CoreType> {
  const all = new Map<string, CoreType>();
  const add = (type: CoreType): unknown => all.set(`${type.namespace} ${type.name}`, type);
  for (const name of AS_TEXT.split(/\s+/)) add({ ...t.string, name });
  for (const type of [t.guid, t.char]) add({ ...type, namespace: WSDL_TYPES_NAMESPACE });
  const inSchema = [...all.values(), ...Object.values(t)].filter(
    (type): type is CoreType => isDataType(type) && type.namespace === SCHEMA_NAMESPACE && type !== t.dateTimeText,
  );
  for (const namespace of Object.values(SOAP_ENCODINGS)) {
    all.set(`${namespace} base64`, t.bytes);
    for (const type of inSchema) all.set(`${namespace} ${type.name}`, type);
  }
  return all;
}

/** A built-in type that other serializers than DataContractSerializer put in an `object`. */
export function foreignType({ name, namespace }: QualifiedName): CoreType | undefined {
  return (types ??= listTypes()).get(`${namespace} ${name}`);
}

/** The type to send an array, a Map or a plain object with, where no descriptor describes it. */
export function genericTypeOf(value: object): CoreType | undefined {
  if (Array.isArray(value)) return GENERIC_ARRAY;
  if (isMap(value)) return APACHE_MAP;
  return isPlainObject(value) ? STRUCT : undefined;
}
