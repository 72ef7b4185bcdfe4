// xs:redefine. A redefinition builds on the definition of its own name, so the two are merged into one.
import { SCHEMA_NAMESPACE } from '../../../src/contract/names.js';
import { parseXmlDocument, type XmlElement } from '../../../src/xml/index.js';
import { childOf, derivationOf, maxOccursOf, minOccursOf, partsOf } from './syntax.js';

const isAttribute = ({ localName }: XmlElement): boolean => /^(attribute|attributeGroup|anyAttribute)$/.test(localName);

/**
 * The one definition that stands for both. It may be either, changed in place. A node that moves keeps its `parent`,
 * and with it the prefixes and defaults of its own document.
 */
export function redefine(original: XmlElement, redefinition: XmlElement): XmlElement {
  if (redefinition.localName === 'complexType') return redefineComplexType(original, redefinition);
  if (redefinition.localName === 'simpleType') childOf(redefinition, 'restriction')?.children.unshift(original);
  else replaceSelfReference(redefinition, original);
  return redefinition;
}

function redefineComplexType(original: XmlElement, redefinition: XmlElement): XmlElement {
  const derivation = derivationOf(redefinition);
  if (!derivation) return redefinition;
  const holder = derivationOf(original) ?? original;
  const [before, added] = [partsOf(holder), partsOf(derivation)];
  const isExtension = derivation.localName === 'extension';
  // A restriction restates the elements of all its bases too. The original allows every value that it does.
  if (!isExtension && holder !== original) return original;
  const content = [...(isExtension ? before : []), ...added].filter((part) => !isAttribute(part));
  // Of two attributes with one name, the first counts.
  const attributes = (isExtension ? [...before, ...added] : [...added, ...before]).filter(isAttribute);
  const isOneModel = content.length <= 1 || holder.parent?.localName === 'simpleContent';
  holder.children = [
    ...holder.elements('annotation'),
    ...(isOneModel ? content : [sequenceOf(content)]),
    ...attributes,
  ];
  return original;
}

function sequenceOf(particles: readonly XmlElement[]): XmlElement {
  const isPlain = (particle: XmlElement): boolean =>
    particle.localName === 'sequence' && minOccursOf(particle) === 1 && maxOccursOf(particle) === 1;
  const sequence = parseXmlDocument(`<sequence xmlns="${SCHEMA_NAMESPACE}"/>`);
  sequence.children = particles.flatMap((particle) => (isPlain(particle) ? partsOf(particle) : [particle]));
  return sequence;
}

/** In a group or an attribute group, a reference to its own name means the original's content. It may occur once. */
function replaceSelfReference(redefinition: XmlElement, original: XmlElement): void {
  const namespace = original.parent?.attribute('targetNamespace');
  const isSelf = (part: XmlElement): boolean => {
    const target = part.localName === original.localName ? part.resolveQName(part.attribute('ref') ?? '') : undefined;
    return (
      !!target &&
      target.localName === original.attribute('name') &&
      (namespace ?? target.namespace) === target.namespace
    );
  };
  const holders = [redefinition];
  for (const holder of holders) {
    const parts = partsOf(holder);
    const self = parts.find(isSelf);
    if (self) {
      holder.children = parts.flatMap((part) => (part === self ? partsOf(original) : [part]));
      return;
    }
    for (const part of parts) if (part.localName !== 'element') holders.push(part);
  }
}
