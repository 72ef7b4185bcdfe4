import { repeated } from '../../../src/metadata/samples/hints.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { invalidMetadata, requiredAttribute } from '../document.js';
import type { TypeSource } from './source.js';
import { refersToSchema } from './special-types.js';
import { maxOccursOf, minOccursOf, partsOf } from './syntax.js';

/** Groups can multiply a few lines into millions of particles. */
const MAX_PARTICLES = 10_000;
const AS_WILDCARD = 'It is left as XML text, in the property "any".';

/** A content model, with its references, groups and substitution groups resolved. */
export type Particle = { readonly min: number; readonly max: number; readonly node: XmlElement } & (
  | { readonly kind: 'element'; readonly declaration: XmlElement }
  | { readonly kind: 'any' }
  | { readonly kind: 'sequence' | 'choice'; readonly name?: string | undefined; readonly items: readonly Particle[] }
);

/** The content model of a complex type, an extension or a restriction. */
export function contentOf(types: TypeSource, holder: XmlElement): Particle | undefined {
  const { components } = types;
  let count = 0;

  function read(node: XmlElement): Particle {
    if (++count > MAX_PARTICLES) throw invalidMetadata(holder, `This type has more than ${MAX_PARTICLES} particles.`);
    types.expansion.charge(1 / 20, node);
    const occurs = { min: minOccursOf(node), max: maxOccursOf(node), node };
    if (node.localName === 'any' || refersToSchema(types, node)) return { ...occurs, kind: 'any' };
    if (node.localName === 'element') {
      const ref = node.attribute('ref');
      if (!ref) return { ...occurs, kind: 'element', declaration: node };
      if (types.doesWithout('element', node, ref, AS_WILDCARD)) return { ...occurs, kind: 'any' };
      const head = components.follow('element', node, 'ref');
      const substitutes = types.substitutesOf(head);
      if (substitutes.length === 0) return { ...occurs, kind: 'any' };
      const items = substitutes.map((declaration): Particle => ({
        min: 1,
        max: 1,
        node,
        kind: 'element',
        declaration,
      }));
      return group({ ...occurs, kind: 'choice', name: head.attribute('name'), items });
    }
    if (node.localName === 'group') {
      if (types.doesWithout('group', node, requiredAttribute(node, 'ref'), AS_WILDCARD))
        return { ...occurs, kind: 'any' };
      const definition = components.follow('group', node, 'ref');
      const items = types.within(definition, () => partsOf(definition).map(read));
      return group({ ...occurs, kind: 'sequence', items });
    }
    if (!['sequence', 'choice', 'all'].includes(node.localName)) {
      throw invalidMetadata(node, `xs:${node.localName} cannot stand in a content model.`);
    }
    return group({
      ...occurs,
      kind: node.localName === 'choice' ? 'choice' : 'sequence',
      items: partsOf(node).map(read),
    });
  }

  const particles = partsOf(holder).filter(({ localName }) =>
    /^(sequence|choice|all|group|element|any)$/.test(localName),
  );
  const [first, second] = particles;
  if (!first || (!second && first.localName !== 'element')) return first && read(first);
  // The draft of 1999 needs no sequence around elements, and people forget it to this day.
  components.mend(holder, 'Took the particles that stand directly in a type for a sequence.');
  return group({ min: 1, max: 1, node: holder, kind: 'sequence', items: particles.map(read) });
}

/** Drops what can never occur, joins nested choices, and replaces a group of one by that one. */
function group(particle: Particle & { kind: 'sequence' | 'choice' }): Particle {
  const isInnerChoice = (item: Particle): item is Particle & { kind: 'choice' } =>
    particle.kind === 'choice' && item.kind === 'choice' && item.min === 1 && item.max === 1;
  const items = particle.items
    .filter(({ max }) => max > 0 && particle.max > 0)
    .flatMap((item) => (isInnerChoice(item) && particle.items.length > 1 ? item.items : [item]));
  const [only] = items;
  if (only && items.length === 1) return { ...only, min: only.min * particle.min, max: only.max * particle.max };
  return { ...particle, kind: only ? particle.kind : 'sequence', items };
}

/** The elements and wildcards in a particle. */
export function leavesOf(particle: Particle): Particle[] {
  return 'items' in particle ? particle.items.flatMap(leavesOf) : [particle];
}

/** The leaves of one valid occurrence of a particle, as short as can be but for the particle's own `min`. */
export function requiredLeavesOf(particle: Particle): Particle[] {
  if (!('items' in particle)) return [particle];
  const items = particle.kind === 'choice' ? particle.items.slice(0, 1) : particle.items;
  return items.filter(({ min }) => min > 0).flatMap((item) => repeated(requiredLeavesOf(item), item.min));
}
