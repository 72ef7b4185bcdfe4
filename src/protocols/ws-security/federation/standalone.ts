// A token moves from one message to another, and must keep the namespaces that were declared around it.
import { elementXml, startTagOf, type XmlElement } from '../../../xml/index.js';

/** The element as text that stands alone. Its canonical form would lose the prefixes that only values use. */
export function standaloneXml(element: XmlElement, attributes = element.attributes): string {
  const { prefix, localName, children } = element;
  const text = elementXml(element);
  const declarations = scopeOf(element).filter(
    (each) => element.declarations.includes(each) || each.prefix === '' || text.includes(`${each.prefix}:`),
  );
  return elementXml({ prefix, localName, attributes, declarations, children });
}

/** The start tag of an `x` that declares all that is in force in the element. */
export function wrapperOf(element: XmlElement | undefined): string {
  return startTagOf({ prefix: '', localName: 'x', attributes: [], declarations: scopeOf(element) });
}

function scopeOf(element: XmlElement | undefined): XmlElement['declarations'] {
  const all = element ? [...scopeOf(element.parent), ...element.declarations] : [];
  return [...new Map(all.map((each) => [each.prefix, each])).values()];
}
