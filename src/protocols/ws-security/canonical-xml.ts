import type { XmlElement } from '../../xml/index.js';

const REFERENCES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

const inText = (text: string) => text.replace(/[&<>\r]/g, (character) => REFERENCES[character]!);
const inAttribute = (text: string) => text.replace(/[&<"\t\n\r]/g, (character) => REFERENCES[character]!);
const compare = (first: string, second: string) => (first < second ? -1 : first > second ? 1 : 0);
const qualified = (name: { prefix: string; localName: string }) =>
  name.prefix === '' ? name.localName : `${name.prefix}:${name.localName}`;

/** Exclusive XML Canonicalization 1.0, without comments or a list of inclusive prefixes. The text stands alone. */
export function canonicalXml(element: XmlElement, declared: ReadonlyMap<string, string> = new Map([['', '']])): string {
  const used = [element, ...element.attributes.filter(({ prefix }) => prefix !== '')];
  const added = new Map(
    used
      .filter(({ prefix, namespace }) => prefix !== 'xml' && declared.get(prefix) !== namespace)
      .map(({ prefix, namespace }) => [prefix, namespace]),
  );
  const declarations = [...added]
    .sort(([first], [second]) => compare(first, second))
    .map(([prefix, namespace]) => ` xmlns${prefix && `:${prefix}`}="${inAttribute(namespace)}"`);
  const attributes = element.attributes
    .toSorted(
      (first, second) => compare(first.namespace, second.namespace) || compare(first.localName, second.localName),
    )
    .map((attribute) => ` ${qualified(attribute)}="${inAttribute(attribute.value)}"`);
  const inScope = added.size === 0 ? declared : new Map([...declared, ...added]);
  const content = element.children.map((child) =>
    typeof child === 'string' ? inText(child) : canonicalXml(child, inScope),
  );
  return `<${qualified(element)}${declarations.join('')}${attributes.join('')}>${content.join('')}</${qualified(element)}>`;
}
