import { SCHEMA_NAMESPACE, SERIALIZATION_NAMESPACE } from '../../../src/contract/names.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { invalidMetadata } from '../document.js';

/** The children that define something, which leaves out annotations. */
export function partsOf(element: XmlElement): XmlElement[] {
  return element.elements(undefined, SCHEMA_NAMESPACE).filter(({ localName }) => localName !== 'annotation');
}

/** The first child of one of these names. */
export function childOf(element: XmlElement | undefined, ...names: string[]): XmlElement | undefined {
  for (const child of element?.children ?? []) {
    if (typeof child !== 'string' && child.namespace === SCHEMA_NAMESPACE && names.includes(child.localName))
      return child;
  }
  return undefined;
}

/** One of the annotations that .NET's serializer adds, such as `IsDictionary`. */
export function annotationOf(
  element: XmlElement,
  name: string,
  namespace = SERIALIZATION_NAMESPACE,
): XmlElement | undefined {
  return childOf(childOf(element, 'annotation'), 'appinfo')?.element(name, namespace);
}

function boundOf(particle: XmlElement, attribute: string): number {
  const text = particle.attribute(attribute)?.trim() ?? '1';
  // The star is from the draft of 1999.
  if (/^(unbounded|\*)$/i.test(text) && attribute === 'maxOccurs') return Infinity;
  if (/^\+?\d+$/.test(text)) return Number(text);
  throw invalidMetadata(particle, `${attribute} must be a whole number, not "${text}".`);
}

/** How often a particle must occur. */
export const minOccursOf = (particle: XmlElement): number => boundOf(particle, 'minOccurs');

/** How often a particle may occur. */
export const maxOccursOf = (particle: XmlElement): number => boundOf(particle, 'maxOccurs');

/** The `extension` or `restriction` of a complex type. */
export function derivationOf(complexType: XmlElement): XmlElement | undefined {
  return childOf(childOf(complexType, 'complexContent', 'simpleContent'), 'extension', 'restriction');
}

/** The particles of a type that is nothing but one plain sequence, which may be empty. */
export function plainSequenceOf(holder: XmlElement): XmlElement[] | undefined {
  const [sequence, ...rest] = partsOf(holder);
  if (!sequence) return [];
  const isPlain = sequence.localName === 'sequence' && minOccursOf(sequence) === 1 && maxOccursOf(sequence) === 1;
  return isPlain && rest.length === 0 ? partsOf(sequence) : undefined;
}

/** Whether a particle is an element that occurs once at most. */
export function isSingleElement(particle: XmlElement): boolean {
  return particle.localName === 'element' && maxOccursOf(particle) === 1;
}

/** XmlSerializer always writes `maxOccurs="1"`, and the data contract serializer never does. */
export function isDataMember(particle: XmlElement): boolean {
  return particle.localName === 'element' && !particle.attribute('maxOccurs') && !particle.attribute('ref');
}
