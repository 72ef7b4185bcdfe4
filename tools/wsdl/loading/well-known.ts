// Small standard schemas that WSDLs import from W3C's site, or from their own toolkit's archive, or with no location.
import { SCHEMA_NAMESPACE } from '../../../src/contract/names.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { parseDocument } from './parse.js';

const OTHER_ATTRIBUTES = '<anyAttribute namespace="##other" processContents="lax"/>';
const OTHER_ELEMENTS = '<any namespace="##other" processContents="lax" minOccurs="0" maxOccurs="unbounded"/>';

const textType = (name: string, base: string, attributes: string): string =>
  `<complexType name="${name}"><simpleContent><extension base="${base}">${attributes}</extension></simpleContent></complexType>`;
const openType = (name: string, elements = '', attributes = ''): string =>
  `<complexType name="${name}"><sequence>${elements}${OTHER_ELEMENTS}</sequence>${attributes}${OTHER_ATTRIBUTES}</complexType>`;
const elements = (type: string, ...names: string[]): string =>
  names.map((name) => `<element name="${name}" type="own:${type}"/>`).join('');

const XML_MIME = [
  '<attribute name="contentType" type="string"/>',
  ...['base64Binary', 'hexBinary'].map((name) => textType(name, name, '<attribute ref="own:contentType"/>')),
];

const ADDRESSING = [
  textType('AttributedURIType', 'anyURI', OTHER_ATTRIBUTES),
  textType('RelatesToType', 'anyURI', `<attribute name="RelationshipType" type="anyURI"/>${OTHER_ATTRIBUTES}`),
  openType('ReferenceParametersType'),
  openType('MetadataType'),
  openType(
    'EndpointReferenceType',
    `${elements('AttributedURIType', 'Address')}<element ref="own:ReferenceParameters" minOccurs="0"/><element ref="own:Metadata" minOccurs="0"/>`,
  ),
  elements('EndpointReferenceType', 'EndpointReference', 'ReplyTo', 'From', 'FaultTo'),
  elements('AttributedURIType', 'MessageID', 'To', 'Action'),
  elements('RelatesToType', 'RelatesTo'),
  elements('ReferenceParametersType', 'ReferenceParameters'),
  elements('MetadataType', 'Metadata'),
];

const SCHEMAS = new Map([
  ['http://www.w3.org/2005/05/xmlmime', XML_MIME],
  ['http://www.w3.org/2004/11/xmlmime', XML_MIME],
  ['http://www.w3.org/2005/08/addressing', ADDRESSING],
]);

/** The schema of a namespace, if it is one of these. */
export function wellKnownSchema(namespace: string): XmlElement | undefined {
  const content = SCHEMAS.get(namespace)?.join('');
  const attributes = `xmlns="${SCHEMA_NAMESPACE}" xmlns:own="${namespace}" targetNamespace="${namespace}"`;
  if (content === undefined) return undefined;
  return parseDocument(`<schema ${attributes} elementFormDefault="qualified">${content}</schema>`, namespace);
}
