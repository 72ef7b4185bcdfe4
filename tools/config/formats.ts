// From a file's text, XML or JSON, to a tree of elements.
import { standaloneXml } from '../../src/protocols/ws-security/federation/standalone.js';
import { detectCharset } from '../../src/xml/charset.js';
import { parseXmlDocument, type XmlElement } from '../../src/xml/tree.js';
import { parseJson, type JsonNode } from '../files/json.js';
import { invalidAt } from '../files/read.js';
import { ConfigElement, sameName, type ConfigAttribute } from './element.js';

const TRANSFORM_NAMESPACE = 'http://schemas.microsoft.com/XML-Document-Transform';

/** Begins the names of a transform's attributes. A root that declares its namespace has an attribute of just this name. */
export const TRANSFORM_PREFIX = 'xdt:';

/** In JSON, a collection may be the array of its items. */
const ITEM_NAMES = new Map([
  ['client', 'endpoint'],
  ['services', 'service'],
  ['servicebehaviors', 'behavior'],
  ['endpointbehaviors', 'behavior'],
  ['baseaddresses', 'add'],
  ['protocolmapping', 'add'],
  ['webhttpendpoint', 'standardEndpoint'],
  ['filters', 'filter'],
  ['filtertables', 'filterTable'],
]);

/** The root element of a file. */
export function parseRoot(input: Uint8Array | string, source: string): ConfigElement {
  const start = typeof input === 'string' ? input : new TextDecoder(unicodeOf(input)).decode(input.subarray(0, 4096));
  if (!/^\s*[{[/]/.test(start)) return fromXml(parseXmlDocument(input, { source }), source);
  return fromJson('configuration', parseJson(input, source), source);
}

function unicodeOf(bytes: Uint8Array): string {
  return detectCharset(bytes, 'utf-8');
}

function fromXml(element: XmlElement, source: string): ConfigElement {
  const place = { source, line: element.line };
  const attributes = element.attributes
    .filter(({ namespace }) => namespace === '' || namespace === TRANSFORM_NAMESPACE)
    .map(({ namespace, localName, value }) => ({ ...place, name: (namespace && TRANSFORM_PREFIX) + localName, value }));
  if (!element.parent && element.lookupNamespace('xdt') === TRANSFORM_NAMESPACE) {
    attributes.push({ ...place, name: TRANSFORM_PREFIX, value: '' });
  }
  // It holds XML for a token issuer, whose namespaces a tree of settings would lose.
  if (element.localName === 'xmlElement') {
    const value = element
      .elements()
      .map((each) => standaloneXml(each))
      .join('');
    return new ConfigElement(element.localName, place, [{ ...place, name: 'xml', value }]);
  }
  const children = element.elements().map((child) => fromXml(child, source));
  return new ConfigElement(element.localName, place, attributes, children);
}

/** A plain value is an attribute, an object is a child element, and an array is that element several times. */
function fromJson(name: string, node: JsonNode, source: string): ConfigElement {
  const attributes: ConfigAttribute[] = [];
  const children: ConfigElement[] = [];
  if (node.type === 'array') throw invalidAt({ source, line: node.line }, `Expected an object for "${name}".`);
  for (const [key, value] of node.type === 'object' ? node.properties : []) {
    const place = { source, line: value.line };
    if (value.type === 'object') {
      children.push(fromJson(key, value, source));
    } else if (value.type === 'array') {
      const itemName = sameName(name, 'bindings') ? 'binding' : ITEM_NAMES.get(key.toLowerCase());
      const ownName = itemName ?? (sameName(key, 'endpoints') ? 'endpoint' : key);
      const items = value.items.map((item) => itemFromJson(key, ownName, item, source));
      for (const child of itemName ? [new ConfigElement(key, place, [], items)] : items) children.push(child);
    } else if (value.type !== 'null') {
      attributes.push({ ...place, name: key, value: value.text });
    }
  }
  return new ConfigElement(name, { source, line: node.line }, attributes, children);
}

function itemFromJson(collection: string, name: string, item: JsonNode, source: string): ConfigElement {
  if (item.type === 'object' || item.type === 'array') return fromJson(name, item, source);
  const place = { source, line: item.line };
  const attribute = sameName(collection, 'baseAddresses') ? 'baseAddress' : 'value';
  return new ConfigElement(name, place, [{ ...place, name: attribute, value: item.text }]);
}
