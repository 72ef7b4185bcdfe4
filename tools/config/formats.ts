// From a file's text, XML or JSON, to its <system.serviceModel> section.
import { dirname, isAbsolute, join } from 'node:path';
import { detectCharset } from '../../src/xml/charset.js';
import { parseXmlDocument, type XmlElement } from '../../src/xml/tree.js';
import { parseJson, type JsonNode } from '../files/json.js';
import { findFile } from '../files/paths.js';
import { invalidAt, readInput } from '../files/read.js';
import { ConfigElement, sameName, type ConfigAttribute } from './element.js';

const SECTION_NAMES = ['system.serviceModel', 'serviceModel'];
const USUAL_CHILDREN = ['client', 'services', 'bindings', 'behaviors', 'protocolMapping', 'routing'];

/** In JSON, a collection may be the array of its items. */
const ITEM_NAMES = new Map([
  ['client', 'endpoint'],
  ['services', 'service'],
  ['servicebehaviors', 'behavior'],
  ['endpointbehaviors', 'behavior'],
  ['baseaddresses', 'add'],
  ['protocolmapping', 'add'],
  ['filters', 'filter'],
  ['filtertables', 'filterTable'],
]);

/** The section, with each `configSource` read in when `isFile` says that there is a folder to read it from. */
export function parseSection(input: Uint8Array | string, source: string, isFile: boolean): ConfigElement {
  const section = findSection(parseRoot(input, source));
  const expanded = expand(section, isFile);
  const children = expanded.children.map((child) => expand(child, isFile));
  return new ConfigElement(expanded.name, expanded, expanded.attributes, children);
}

function parseRoot(input: Uint8Array | string, source: string): ConfigElement {
  const start = typeof input === 'string' ? input : new TextDecoder(unicodeOf(input)).decode(input.subarray(0, 4096));
  if (!/^\s*[{[/]/.test(start)) return fromXml(parseXmlDocument(input, { source }), source);
  return fromJson('configuration', parseJson(input, source), source);
}

function unicodeOf(bytes: Uint8Array): string {
  return detectCharset(bytes, 'utf-8');
}

function findSection(root: ConfigElement): ConfigElement {
  const isSection = ({ name }: ConfigElement): boolean => SECTION_NAMES.some((each) => sameName(each, name));
  if (isSection(root)) return root;
  const top = root.element('configuration') ?? root;
  const isEverywhere = (location: ConfigElement): boolean => /^\.?$/.test(location.attribute('path') ?? '');
  const everywhere = top.elements('location').filter(isEverywhere);
  const [section, second] = [top, ...everywhere].flatMap(({ children }) => children.filter(isSection));
  if (second) throw invalidAt(second, `This is a second <${second.name}> section. Merge it into the first.`);
  for (const location of top.elements('location')) {
    const scoped = isEverywhere(location) ? undefined : location.children.find(isSection);
    if (scoped) throw invalidAt(scoped, 'Settings for one <location> path are not supported. Move them to the top.');
  }
  if (section) return section;
  if (USUAL_CHILDREN.some((name) => top.element(name))) return top;
  throw invalidAt(root, 'There is no <system.serviceModel> section.');
}

function expand(element: ConfigElement, isFile: boolean): ConfigElement {
  if (element.attribute('configProtectionProvider') !== undefined) {
    throw invalidAt(element, `<${element.name}> is encrypted. Decrypt it with aspnet_regiis -pdf first.`);
  }
  const relative = element.attribute('configSource')?.replaceAll('\\', '/');
  if (relative === undefined) return element;
  if (!isFile) throw invalidAt(element, 'configSource names a file, so it works only with loadConfig.');
  if (isAbsolute(relative) || relative.split('/').includes('..')) {
    throw invalidAt(element, 'configSource must name a file in the same folder or below it.');
  }
  if (element.children.length > 0) throw invalidAt(element, `<${element.name}> has both configSource and content.`);
  const path = findFile(join(dirname(element.source), relative));
  if (path === undefined) throw invalidAt(element, `configSource names ${relative}, which is not there.`);
  const root = parseRoot(readInput(path), path);
  const found = sameName(root.name, element.name) ? root : root.element(element.name);
  if (!found) throw invalidAt(root, `Expected <${element.name}>, as ${element.source}:${element.line} says.`);
  return found;
}

function fromXml(element: XmlElement, source: string): ConfigElement {
  const place = { source, line: element.line };
  const attributes = element.attributes
    .filter(({ namespace }) => namespace === '')
    .map(({ localName, value }) => ({ ...place, name: localName, value }));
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
