import type { DataType, XmlType } from '../../../src/contract/data-type.js';
import { unwrap } from '../../../src/contract/data-type.js';
import { expandedName, SCHEMA_NAMESPACE } from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import type { XmlMemberDefinition, XmlNodeOptions } from '../../../src/contract/xml-members.js';
import { xml } from '../../../src/contract/xml.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { XML_NAMESPACE } from '../../../src/xml/index.js';
import { documentationOf, isTrue, requiredAttribute } from '../document.js';
import { repeated, requiredContentOf } from '../../../src/metadata/samples/hints.js';
import { UniqueNames } from '../unique-names.js';
import { withFacets } from './built-in.js';
import type { CommonOptions } from './data-contracts.js';
import { withDefault } from './default-values.js';
import { fixedValueOf } from './fixed-values.js';
import type { Particle } from './particles.js';
import { contentOf, leavesOf, requiredLeavesOf } from './particles.js';
import { restrict } from './simple-types.js';
import type { TypeSource } from './source.js';
import { isSoapEncoding } from './special-types.js';
import { derivationOf, partsOf } from './syntax.js';

/** Gathers the members of one `xml.type`. */
class MemberList {
  readonly members: [string, XmlMemberDefinition][] = [];
  readonly requiredContent: Map<string, readonly string[]>;
  readonly #types: TypeSource;
  readonly #keys: UniqueNames;
  /** The attributes, and the kinds of member that a type can have only once. */
  readonly #present: Set<string>;

  constructor(types: TypeSource, inherited: XmlType | undefined) {
    const members = inherited?.members ?? [];
    this.#types = types;
    this.#keys = new UniqueNames(members.map(({ key }) => key));
    this.#present = new Set(members.map((each) => (each.role === 'attribute' ? expandedName(each) : each.role)));
    this.requiredContent = new Map(inherited && requiredContentOf.get(inherited));
  }

  /** Adds a type's own members, and with `withBase` those that it inherits. */
  addType(definition: XmlElement, withBase: boolean): void {
    const types = this.#types;
    const derivation = derivationOf(definition);
    const base = types.baseOf(definition);
    const holder = derivation ?? definition;
    const isExtension = derivation?.localName === 'extension';
    if (base && withBase && isExtension) types.within(base, () => this.addType(base, true));

    if (derivation?.parent?.localName === 'simpleContent') {
      if (!base || !isExtension) this.#addOnce('text', 'value', () => xml.text(this.#textOf(definition)));
    } else if (isTrue(definition.attribute('mixed')) || isTrue(derivation?.parent?.attribute('mixed'))) {
      this.#addOnce('text', 'text', () => xml.text(t.string));
    }
    if (isExtension && derivation.parent?.localName === 'complexContent' && types.doesWithoutBase(derivation)) {
      this.#addOnce('anyElements', 'any', xml.anyElements);
    }
    const content = contentOf(types, holder);
    if (content) this.#addParticle(content, false);
    this.#addAttributes(holder);
    // A restriction restates its base's elements, but inherits every attribute that it does not mention.
    for (let above = isExtension ? undefined : base; above; above = types.baseOf(above)) {
      this.#addAttributes(derivationOf(above) ?? above);
    }
  }

  #textOf(definition: XmlElement): DataType {
    const types = this.#types;
    const derivation = derivationOf(definition);
    if (derivation?.parent?.localName !== 'simpleContent') return t.string;
    const base = types.baseOf(definition);
    if (base) return restrict(this.#textOf(base), derivation);
    return restrict(types.named(requiredAttribute(derivation, 'base'), derivation), derivation);
  }

  #add(wantedKey: string, member: XmlMemberDefinition): string {
    const key = this.#keys.takeKey(wantedKey);
    this.members.push([key, member]);
    return key;
  }

  #addOnce(identity: string, wantedKey: string, make: () => XmlMemberDefinition | undefined): string | undefined {
    if (this.#present.has(identity)) return undefined;
    this.#present.add(identity);
    const member = make();
    return member && this.#add(wantedKey, member);
  }

  #optionsOf(declaration: XmlElement, use: XmlElement): XmlNodeOptions & { name: string } {
    const fixed = use.attribute('fixed') ?? declaration.attribute('fixed');
    const byDefault = use.attribute('default') ?? declaration.attribute('default');
    const notes = [
      documentationOf(use) ?? documentationOf(declaration),
      fixed !== undefined && `Always "${fixed}".`,
      byDefault !== undefined && `Default: "${byDefault}".`,
    ];
    const description = notes.filter(Boolean).join('\n') || undefined;
    return { ...this.#types.components.wireNameOf(declaration), description };
  }

  /** The option `fixed`, for a member that occurs once at most. */
  #fixedOf(declaration: XmlElement, use: XmlElement, type: DataType): { fixed?: unknown } {
    const text = use.attribute('fixed') ?? declaration.attribute('fixed');
    if (text === undefined) return {};
    // A complex type is not looked into, since it may be the one that is being defined.
    const found = this.#types.typeOf(declaration);
    return 'kind' in found || found.localName === 'simpleType' ? { fixed: fixedValueOf(type, text) } : {};
  }

  #addParticle(particle: Particle, isInOptionalGroup: boolean): void {
    const isOptional = isInOptionalGroup || particle.min === 0;
    if (particle.kind === 'any') {
      const key = this.#addOnce('anyElements', 'any', xml.anyElements);
      if (key && !isOptional)
        this.requiredContent.set(key, repeated([this.#sampleNamespaceOf(particle.node)], particle.min));
    } else if (particle.kind === 'element') {
      const { declaration, node } = particle;
      const options = this.#optionsOf(declaration, node);
      const type = this.#types.declared(declaration);
      const member =
        particle.max > 1
          ? xml.elements(type, options)
          : xml.element(isOptional ? t.optional(type) : type, {
              ...options,
              ...this.#fixedOf(declaration, node, type),
            });
      const key = this.#add(options.name, member);
      if (particle.min > 1) this.requiredContent.set(key, repeated([key], particle.min));
    } else if (particle.kind === 'sequence' && particle.max <= 1) {
      for (const item of particle.items) this.#addParticle(item, isOptional);
    } else if (particle.items.length > 0) {
      this.#addChoice(particle, isOptional);
    }
  }

  /** A choice of single elements is one value. Any richer group is a list of its elements in document order. */
  #addChoice(group: Particle & { kind: 'sequence' | 'choice' }, isOptional: boolean): void {
    const keys = new UniqueNames();
    const keyByName = new Map<string, string>();
    const alternatives: [string, XmlMemberDefinition<unknown, 'element'>][] = [];
    const keyOf = (leaf: Particle): string[] => {
      if (leaf.kind !== 'element') return [];
      const name = this.#types.components.wireNameOf(leaf.declaration);
      if (!keyByName.has(expandedName(name))) {
        const key = keys.takeKey(name.name);
        keyByName.set(expandedName(name), key);
        alternatives.push([
          key,
          xml.element(this.#types.declared(leaf.declaration), this.#optionsOf(leaf.declaration, leaf.node)),
        ]);
      }
      return [keyByName.get(expandedName(name))!];
    };
    const leaves = leavesOf(group);
    leaves.forEach(keyOf);

    const isPlain = group.kind === 'choice' && group.items.every((item) => !('items' in item));
    const declared = Object.fromEntries(alternatives);
    if (alternatives.length > 0 && isPlain && [group, ...leaves].every(({ max }) => max === 1)) {
      const optional = isOptional || leaves.some(({ min, kind }) => min === 0 || kind === 'any');
      this.#add(group.name ?? 'item', xml.choice(declared, { optional }));
    } else if (alternatives.length > 0) {
      const key = this.#add(group.name ?? 'items', xml.choices(declared));
      const required = repeated(requiredLeavesOf(group), Math.max(group.min, 1)).flatMap(keyOf);
      if (!isPlain || required.length > 1) this.requiredContent.set(key, required);
    }
    if (leaves.some(({ kind }) => kind === 'any')) this.#addOnce('anyElements', 'any', xml.anyElements);
  }

  #sampleNamespaceOf(wildcard: XmlElement): string {
    const [allowed = '##any'] = wildcard.attribute('namespace')?.match(/\S+/) ?? [];
    if (allowed === '##targetNamespace') return this.#types.components.namespaceOf(wildcard);
    return allowed === '##local' ? '' : allowed.startsWith('##') ? 'urn:sample' : allowed;
  }

  #addAttributes(holder: XmlElement): void {
    const { components } = this.#types;
    for (const part of partsOf(holder)) {
      if (part.localName === 'attribute') this.#addAttribute(part);
      if (part.localName === 'anyAttribute') this.#addOnce('anyAttributes', 'anyAttributes', xml.anyAttributes);
      if (part.localName !== 'attributeGroup') continue;
      const ref = requiredAttribute(part, 'ref');
      // SOAP encoding's attributes are its serializer's business.
      if (isSoapEncoding(components.reference(part, ref))) continue;
      if (this.#types.doesWithout('attributeGroup', part, ref, 'Its attributes are left out.')) continue;
      const group = components.follow('attributeGroup', part, 'ref');
      const identity = `group ${expandedName(components.nameOf(group))}`;
      this.#addOnce(identity, '', () => void this.#types.within(group, () => this.#addAttributes(group)));
    }
  }

  #addAttribute(use: XmlElement): void {
    const { components } = this.#types;
    const ref = use.attribute('ref');
    const name = ref === undefined ? components.wireNameOf(use) : components.resolve('attribute', use, ref);
    if (isSoapEncoding(name)) return;
    this.#addOnce(expandedName(name), name.name, () => {
      if (use.attribute('use') === 'prohibited') return undefined;
      const present = (type: DataType): DataType => (use.attribute('use') === 'required' ? type : t.optional(type));
      if (name.namespace === XML_NAMESPACE || name.namespace === SCHEMA_NAMESPACE) {
        const values = [name.name === 'space' ? 'preserve' : 'en'];
        return xml.attribute(present(withFacets(t.string, { values })), name);
      }
      if (ref !== undefined && this.#types.doesWithout('attribute', use, ref, 'It is taken to hold text.')) {
        return xml.attribute(present(t.string), name);
      }
      const declaration = ref === undefined ? use : components.get('attribute', name, use);
      const type = this.#types.declared(declaration);
      const text = unwrap(type).type.kind === 'any' ? t.string : type;
      const byDefault =
        use.attribute('use') === 'required'
          ? undefined
          : (use.attribute('default') ?? declaration.attribute('default'));
      return xml.attribute(present(withDefault(text, byDefault)), {
        ...this.#optionsOf(declaration, use),
        ...this.#fixedOf(declaration, use, text),
      });
    });
  }
}

/** The `xml.type` of any complex type. With no `base`, what it inherits becomes its own. */
export function xmlTypeOf(
  types: TypeSource,
  definition: XmlElement,
  common: CommonOptions,
  base: XmlType | undefined,
): DataType {
  const isRestriction = base !== undefined && derivationOf(definition)?.localName === 'restriction';
  const list = new MemberList(types, isRestriction ? undefined : base);
  list.addType(definition, base === undefined);
  const type = xml.type({ ...common, base, isRestriction, members: Object.fromEntries(list.members) });
  requiredContentOf.set(type, list.requiredContent);
  return type;
}
