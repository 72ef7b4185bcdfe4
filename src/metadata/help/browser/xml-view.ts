// Shows XML to a person.
import { make } from './dom.js';
import { INSTANCE_NAMESPACE } from './xml.js';

function outline(node: Element, indent = ''): string {
  const type = node.getAttributeNS(INSTANCE_NAMESPACE, 'type');
  const isNil = ['true', '1'].includes(node.getAttributeNS(INSTANCE_NAMESPACE, 'nil') ?? '');
  const attributes = [...node.attributes].filter(
    ({ namespaceURI, name }) => namespaceURI !== INSTANCE_NAMESPACE && !/^xmlns\b/.test(name),
  );
  const head = indent + node.localName + (type ? ` (${type.split(':').pop()})` : '');
  return [
    node.children.length > 0 ? head : `${head}: ${isNil ? 'null' : node.textContent}`,
    ...attributes.map(({ localName, value }) => `${indent}  @${localName}: ${value}`),
    ...[...node.children].map((child) => outline(child, `${indent}  `)),
  ].join('\n');
}

/** The names and values in some elements, without the XML around them. `isWrapped` leaves out the outermost name. */
export function valuesView(xml: string, isWrapped = false): HTMLElement[] {
  const parsed = new DOMParser().parseFromString(`<values>${xml}</values>`, 'text/xml');
  // .NET writes references such as &#x0;, which a browser's parser refuses.
  if (parsed.querySelector('parsererror')) return [make('pre', { className: 'values' }, xml)];
  const parent = isWrapped ? parsed.documentElement.firstElementChild : parsed.documentElement;
  const text = [...(parent?.children ?? [])].map((child) => outline(child)).join('\n');
  return text ? [make('pre', { className: 'values' }, text)] : [];
}

/** The XML itself, folded under `title`. */
export function sourceView(title: string, xml: string): HTMLElement {
  return make('details', {}, make('summary', {}, title), make('pre', {}, xml.replace(/>(?=<[^/])/g, '>\n')));
}
