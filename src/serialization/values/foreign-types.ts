import type { CoreType, QualifiedName } from '../../contract/data-type.js';
import { t } from '../../contract/t.js';

/** Where XmlSerializer has `guid` and `char`. */
export const WSDL_TYPES_NAMESPACE = 'http://microsoft.com/wsdl/types/';

/** The namespaces of SOAP's own encoding, by the version of the envelope. */
export const SOAP_ENCODINGS = {
  soap11: 'http://schemas.xmlsoap.org/soap/encoding/',
  soap12: 'http://www.w3.org/2003/05/soap-encoding',
} as const;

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
  for (const namespace of Object.values(SOAP_ENCODINGS)) {
    all.set(`${namespace} Array`, t.array(t.any)).set(`${namespace} base64`, t.bytes);
    for (const type of [t.string, t.boolean, t.short, t.int, t.long, t.float, t.double, t.decimal, t.dateTime]) {
      all.set(`${namespace} ${type.name}`, type);
    }
  }
  return all;
}

/** A built-in type that other serializers than DataContractSerializer put in an `object`. */
export function foreignType({ name, namespace }: QualifiedName): CoreType | undefined {
  return (types ??= listTypes()).get(`${namespace} ${name}`);
}
