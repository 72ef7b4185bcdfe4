import type { XmlElement } from '../../../src/xml/index.js';
import type { Components } from '../components.js';
import { invalidMetadata, isTrue, requiredAttribute } from '../document.js';
import { builtInType } from './built-in.js';
import { derivationOf } from './syntax.js';

/** Far beyond any real schema. The work grows with the square of a hierarchy's depth. */
const MAX_DEPTH = 100;

type Children = Map<XmlElement, XmlElement[]>;

function link(children: Children, parent: XmlElement | undefined, child: XmlElement): void {
  if (parent && !children.get(parent)?.push(child)) children.set(parent, [child]);
}

function withDescendants(children: Children, root: XmlElement): XmlElement[] {
  const found = new Set([root]);
  for (const each of found) for (const child of children.get(each) ?? []) found.add(child);
  return [...found];
}

/** Which types derive from which, and which elements stand for which. */
export class Hierarchy {
  readonly #components: Components;
  readonly #doesWithout: (derivation: XmlElement) => boolean;
  readonly #bases = new Map<XmlElement, XmlElement>();
  readonly #subtypes: Children = new Map();
  readonly #substitutes: Children = new Map();

  /** `doesWithout` tells whether to go on without the base of a derivation, since it is not defined. */
  constructor(components: Components, doesWithout: (derivation: XmlElement) => boolean) {
    this.#components = components;
    this.#doesWithout = doesWithout;
    // What is missing here is an error only if something turns out to need it.
    for (const type of components.all('type')) {
      const derivation = derivationOf(type);
      const base = derivation && components.lookUp('type', derivation, 'base');
      if (base?.localName !== 'complexType') continue;
      this.#bases.set(type, base);
      link(this.#subtypes, base, type);
    }
    for (const element of components.all('element')) {
      link(this.#substitutes, components.lookUp('element', element, 'substitutionGroup'), element);
    }
  }

  /** The complex type that this one derives from. */
  baseOf(complexType: XmlElement): XmlElement | undefined {
    const derivation = derivationOf(complexType);
    if (!derivation || this.#doesWithout(derivation)) return undefined;
    const name = this.#components.resolve('type', derivation, requiredAttribute(derivation, 'base'));
    const base = builtInType(name) ? undefined : this.#components.get('type', name, derivation);
    if (base?.localName !== 'complexType') return undefined;
    let depth = 0;
    for (let above: XmlElement | undefined = base; above; above = this.#bases.get(above)) {
      if (above === complexType) throw invalidMetadata(complexType, 'This type derives from itself.');
      if (++depth > MAX_DEPTH) throw invalidMetadata(complexType, `This type has more than ${MAX_DEPTH} bases.`);
    }
    return base;
  }

  /** The type at the top of this one's hierarchy. */
  rootOf(complexType: XmlElement): XmlElement {
    const base = this.baseOf(complexType);
    return base ? this.rootOf(base) : complexType;
  }

  /** Every type that derives from this one, directly or not. */
  subtypesOf(complexType: XmlElement): readonly XmlElement[] {
    return this.#subtypes.has(complexType) ? withDescendants(this.#subtypes, complexType).slice(1) : [];
  }

  /** The elements that may stand for this one, itself included unless it is abstract. */
  substitutesOf(declaration: XmlElement): XmlElement[] {
    const all = this.#substitutes.has(declaration) ? withDescendants(this.#substitutes, declaration) : [declaration];
    return all.filter((each) => !isTrue(each.attribute('abstract')));
  }
}
