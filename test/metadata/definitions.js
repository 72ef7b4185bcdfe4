// Schemas in a form that can be compared, whoever wrote them.
import { basicHttpBinding } from 'channel-factory/http';
import { MetadataDocuments } from '../../src/metadata/wsdl/documents.js';
import { NOTES_NAMESPACE } from '../../src/metadata/wsdl/notes.js';
import { parseXmlDocument } from '../../src/xml/index.js';

const XS = 'http://www.w3.org/2001/XMLSchema';
const SERIALIZATION = 'http://schemas.microsoft.com/2003/10/Serialization/';
const QUALIFIED = ['type', 'base', 'ref', 'itemType'];
const DEFAULTS = ['minOccurs=1', 'maxOccurs=1', 'mixed=false', 'nillable=false', 'abstract=false', 'use=optional'];

function linesOf(element) {
  if (element.namespace === NOTES_NAMESPACE || element.localName === 'documentation') return [];
  const attributes = element.attributes
    .filter(({ namespace }) => namespace === '')
    .map(({ localName, value }) => {
      const name = QUALIFIED.includes(localName) && element.resolveQName(value);
      return `${localName}=${name ? `{${name.namespace}}${name.localName}` : value}`;
    })
    .filter((each) => !DEFAULTS.includes(each));
  const children = element.elements().flatMap(linesOf);
  if (children.length === 0 && ['annotation', 'appinfo', 'sequence'].includes(element.localName)) return [];
  const line = [element.localName, ...attributes.sort(), element.text.trim()].join(' ').trim();
  return [line, ...children.map((each) => `  ${each}`)];
}

const schemasIn = (element) =>
  element.localName === 'schema' && element.namespace === XS ? [element] : element.elements().flatMap(schemasIn);

/**
 * The global definitions in these documents, by kind and name. It leaves out prefixes, defaults, descriptions, the
 * notes that only our importer reads, and the schema of .NET's primitives, which differs between its versions.
 */
export function definitionsIn(...documents) {
  const definitions = {};
  for (const schema of documents.flatMap((each) => schemasIn(parseXmlDocument(each)))) {
    const namespace = schema.attribute('targetNamespace') ?? '';
    for (const each of namespace === SERIALIZATION ? [] : schema.elements()) {
      const name = each.attribute('name');
      if (name) definitions[`${each.localName} {${namespace}}${name}`] = linesOf(each).join('\n');
    }
  }
  return definitions;
}

/**
 * What a host of this contract gives for `?singleWsdl`, with one endpoint. The schemas come from the descriptors, as for
 * generated code, since a copy of an imported contract leaves its original schemas behind.
 */
export function wsdlOf({ description }) {
  const address = 'http://127.0.0.1/service';
  return new MetadataDocuments({ ...description }).find('singlewsdl', '', address, [
    { binding: basicHttpBinding(), address },
  ]);
}
