import type { DataType, QualifiedName } from '../../../src/contract/data-type.js';
import { expandedName, isBuiltInNamespace, MESSAGE_NAMESPACE } from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import { NOTES_NAMESPACE } from '../../../src/metadata/wsdl/notes.js';
import type { ServiceModelError } from '../../../src/errors.js';
import { APACHE_MAP } from '../../../src/serialization/values/foreign-types.js';
import type { XmlElement } from '../../../src/xml/index.js';
import type { LentNumbers } from '../../proto/lent-numbers.js';
import type { ComponentKind, Components } from '../components.js';
import { buildAt, documentationOf, invalidMetadata, isTrue, requiredAttribute } from '../document.js';
import { attempt, Findings, isFlaw, TypeCheck } from '../flaws.js';
import { UniqueNames } from '../unique-names.js';
import { actualTypeOf } from './annotations.js';
import { builtInType, withFacets } from './built-in.js';
import type { CommonOptions } from './data-contracts.js';
import { dataContractOf, fitsDataContract } from './data-contracts.js';
import { withDefault } from './default-values.js';
import { Expansion } from './expansion.js';
import { Hierarchy } from './hierarchy.js';
import { addsNothing, isSerializableRoot, serializableOf } from './serializable.js';
import { simpleTypeOf } from './simple-types.js';
import type { TypeSource } from './source.js';
import { collectionOf, encodedArrayOf, isStruct, wildcardTypeOf } from './special-types.js';
import { annotationOf, childOf } from './syntax.js';
import { xmlTypeOf } from './xml-types.js';

/** Far beyond any real schema, and well within the stack. */
const MAX_NESTING = 100;

/** What the descriptors of an import are made from. */
export interface TypeSettings {
  readonly components: Components;
  /** The descriptors that exist already, by expanded name. */
  readonly reused: ReadonlyMap<string, DataType>;
  readonly optionalMembers: boolean;
  readonly lentNumbers?: LentNumbers | undefined;
  /** The last resort for a service that would otherwise have no operation left. */
  readonly leavesUndefinedUntyped?: boolean;
}

/** Whether to offer a subtype where its base is used, or an element where the head of its substitution group is. */
type VariantFilter = (variant: XmlElement, findings: Findings) => boolean;

/** Turns the types of a set of schemas into descriptors, each of them once. */
export class SchemaTypes implements TypeSource {
  readonly components: Components;
  readonly expansion: Expansion;
  readonly optionalMembers: boolean;
  readonly lentNumbers: LentNumbers | undefined;
  /** Some element of a class is not nillable, or some type is abstract, which DataContractSerializer never writes. */
  departsFromDotNet = false;
  readonly leavesUndefinedUntyped: boolean;
  readonly findings = new Findings();
  readonly check = new TypeCheck();
  readonly #hierarchy: Hierarchy;
  readonly #offers: VariantFilter;
  readonly #reused: ReadonlyMap<string, DataType>;
  readonly #defined = new Map<XmlElement, DataType | ServiceModelError>();
  readonly #references = new Map<XmlElement, DataType>();
  readonly #open = new Set<XmlElement>();
  /** By the root of each hierarchy: the `$type` values in use, and whether it is made of data contracts. */
  readonly #families = new Map<XmlElement, { tags: UniqueNames; isDataContract: boolean }>();

  constructor(settings: TypeSettings, offers: VariantFilter = () => true) {
    this.components = settings.components;
    this.expansion = new Expansion(settings.components);
    this.optionalMembers = settings.optionalMembers;
    this.lentNumbers = settings.lentNumbers;
    this.leavesUndefinedUntyped = settings.leavesUndefinedUntyped ?? false;
    this.#hierarchy = new Hierarchy(settings.components, (derivation) => this.doesWithoutBase(derivation));
    this.#reused = settings.reused;
    this.#offers = offers;
  }

  /** Those who use a base or a head do not need its flawed variants. Each variant is tried out with no others. */
  static withoutFlawedVariants(settings: TypeSettings): SchemaTypes {
    const alone = new SchemaTypes(settings, () => false);
    return new SchemaTypes(settings, (variant, findings) => {
      const isElement = variant.localName === 'element';
      const isSound = findings.unlessFlawed(isElement ? 'element' : 'type', variant, () => {
        alone.check.require([isElement ? alone.declared(variant) : alone.define(variant)]);
        return true;
      });
      return isSound ?? false;
    });
  }

  baseOf(complexType: XmlElement): XmlElement | undefined {
    return this.#hierarchy.baseOf(complexType);
  }

  substitutesOf(declaration: XmlElement): XmlElement[] {
    const substitutes = this.#hierarchy.substitutesOf(declaration);
    this.expansion.charge(substitutes.length / 20, declaration);
    return substitutes.filter((each) => each === declaration || this.#offers(each, this.findings));
  }

  doesWithout(kind: ComponentKind, from: XmlElement, text: string, outcome: string): boolean {
    if (!this.leavesUndefinedUntyped) return false;
    const name = this.components.resolve(kind, from, text);
    if ((kind === 'type' && builtInType(name)) || this.components.find(kind, name, from)) return false;
    this.findings.notices.add(`${this.components.undefinedName(kind, name, from).message} ${outcome}`);
    return true;
  }

  doesWithoutBase(derivation: XmlElement): boolean {
    return this.doesWithout(
      'type',
      derivation,
      requiredAttribute(derivation, 'base'),
      'What derives from it has only its own members.',
    );
  }

  within<T>(definition: XmlElement, build: () => T): T {
    if (this.#open.has(definition)) throw invalidMetadata(definition, 'This definition depends on itself.');
    if (this.#open.size >= MAX_NESTING) {
      throw invalidMetadata(definition, `Definitions build on each other more than ${MAX_NESTING} deep.`);
    }
    this.#open.add(definition);
    try {
      return buildAt(definition, build);
    } finally {
      this.#open.delete(definition);
    }
  }

  nameOf(definition: XmlElement): QualifiedName {
    const names: string[] = [];
    for (let holder: XmlElement | undefined = definition; holder?.parent; holder = holder.parent) {
      const name = holder.attribute('name')?.trim();
      if (name) names.unshift(names.length > 0 ? `${name}.` : name);
      if (holder.parent.localName === 'schema') break;
    }
    return { name: names.join(''), namespace: this.components.namespaceOf(definition) };
  }

  define(definition: XmlElement): DataType {
    let type = this.#defined.get(definition) ?? this.#reusedFor(definition);
    type ??= attempt(() =>
      this.within(definition, () =>
        definition.localName === 'simpleType' ? simpleTypeOf(this, definition) : this.#complexTypeOf(definition),
      ),
    );
    this.#defined.set(definition, type);
    if (isFlaw(type)) throw type;
    return type;
  }

  named(text: string, from: XmlElement): DataType {
    const found = this.#typeNamed(text, from);
    return 'kind' in found ? found : this.#refer(found);
  }

  declared(declaration: XmlElement): DataType {
    this.expansion.charge(1, declaration);
    const found = this.typeOf(declaration);
    let type = 'kind' in found ? found : this.#refer(found);
    const fixed = declaration.attribute('fixed');
    if (fixed !== undefined) type = withFacets(type, { values: [fixed] });
    const isNillable = isTrue(declaration.attribute('nillable') ?? declaration.attribute('nullable'));
    const isElement = declaration.localName === 'element';
    this.departsFromDotNet ||= isElement && !isNillable && type !== t.any && !isStruct(this, declaration);
    if (isElement) type = withDefault(type, declaration.attribute('default') ?? fixed, found);
    const isNullable = isNillable && !isTrue(declaration.attribute('neverNull', NOTES_NAMESPACE));
    return isNullable && type !== t.any ? t.nullable(type) : type;
  }

  /** The type of a declaration or a message's part: a built-in descriptor, or a definition. */
  typeOf(declaration: XmlElement): DataType | XmlElement {
    const { components } = this;
    // A part is its own declaration also where its `element` is really a type.
    const text = declaration.attribute('type') || declaration.attribute('element');
    if (text) {
      // Members of one name and two types are both `anyType` in .NET's schemas.
      const actual = actualTypeOf(declaration);
      const found = actual && (builtInType(actual) ?? components.find('type', actual, declaration));
      return found ?? this.#typeNamed(text, declaration);
    }
    const inline = childOf(declaration, 'complexType', 'simpleType');
    if (inline || !declaration.attribute('substitutionGroup')) return inline ?? t.any;
    return this.within(declaration, () => this.typeOf(components.follow('element', declaration, 'substitutionGroup')));
  }

  /** Every type that derives from this one, directly or not. */
  subtypesOf(definition: XmlElement): readonly XmlElement[] {
    return this.#hierarchy.subtypesOf(definition);
  }

  /** Those of them that a value may have. */
  offeredSubtypesOf(definition: XmlElement): XmlElement[] {
    return this.subtypesOf(definition).filter((each) => this.#offers(each, this.findings));
  }

  /** The descriptors of the named types in the documents that `from` was loaded with. */
  namedTypesBeside(from: XmlElement): DataType[] {
    const { components } = this;
    const definitions = components.all('type').filter((definition) => {
      const name = components.nameOf(definition);
      const isOurs = !isBuiltInNamespace(name.namespace) && name.namespace !== MESSAGE_NAMESPACE && !builtInType(name);
      return isOurs && components.find('type', name, from) === definition;
    });
    this.expansion.charge(definitions.length / 10, from);
    const soundType = (definition: XmlElement): DataType => {
      const type = this.define(definition);
      this.check.require([type]);
      return type;
    };
    const types = definitions.flatMap((each) => this.findings.unlessFlawed('type', each, () => soundType(each)) ?? []);
    return types.filter(({ kind }) => ['dataContract', 'xmlType', 'enum', 'array', 'dictionary'].includes(kind));
  }

  #typeNamed(text: string, from: XmlElement): DataType | XmlElement {
    const { components } = this;
    const name = components.resolve('type', from, text);
    const found = builtInType(name) ?? components.find('type', name, from);
    if (found) return found;
    // PHP and Perl services name Apache's Map and Vector without defining them. Their values describe themselves.
    if (name.namespace === APACHE_MAP.namespace && ['Map', 'Vector'].includes(name.name)) return t.any;
    const element = components.find('element', name, from);
    if (element && element !== from) {
      components.mend(from, `"${text}" is an element, not a type. Took that element's type for it.`);
      return this.within(element, () => this.typeOf(element));
    }
    const holdsText = !['element', 'part'].includes(from.localName) && !from.attribute('ref');
    const outcome = `It is taken to hold ${holdsText ? 'text' : 'anything'}.`;
    if (this.doesWithout('type', from, text, outcome)) return holdsText ? t.string : t.any;
    throw components.undefinedName('type', name, from);
  }

  #reusedFor(definition: XmlElement): DataType | undefined {
    if (this.#reused.size === 0) return undefined;
    const name = this.nameOf(definition);
    // An anonymous type goes by its element's name, which a named type may have too.
    const isBorrowed = !definition.attribute('name') && this.components.find('type', name, definition);
    return isBorrowed ? undefined : this.#reused.get(expandedName(name));
  }

  /** What stands where a type is used: the type, or the union of it and its subtypes. */
  #refer(definition: XmlElement): DataType {
    if (definition.localName === 'simpleType') return this.define(definition);
    let reference = this.#references.get(definition);
    if (!reference) {
      const later = (each: XmlElement): DataType => t.lazy(() => this.define(each));
      const subtypes = this.offeredSubtypesOf(definition);
      reference = subtypes.length > 0 ? t.oneOf(later(definition), ...subtypes.map(later)) : later(definition);
      this.#references.set(definition, reference);
    }
    return reference;
  }

  #complexTypeOf(definition: XmlElement): DataType {
    const baseDefinition = this.baseOf(definition);
    const standsAlone = !baseDefinition && this.subtypesOf(definition).length === 0;
    const special =
      wildcardTypeOf(this, definition) ??
      encodedArrayOf(this, definition) ??
      (standsAlone ? collectionOf(this, definition) : undefined);
    if (special) return special;
    if (definition.attribute('base')) {
      throw invalidMetadata(definition, 'A "base" on a complexType itself, as in the draft of 1999, is not supported.');
    }

    // No message can name an anonymous type, so it is nobody's subtype and simply has its base's members.
    const isNamed = definition.attribute('name') !== undefined;
    const base = baseDefinition && isNamed ? this.define(baseDefinition) : undefined;
    if (base && 'members' in base) this.expansion.charge(base.members.length / 20, definition);
    const family = this.#familyOf(isNamed ? this.#hierarchy.rootOf(definition) : definition);
    const name = this.nameOf(definition);
    const isAbstract = isTrue(definition.attribute('abstract'));
    this.departsFromDotNet ||= isAbstract;
    const common: CommonOptions = {
      ...name,
      $type: family.tags.take(name.name),
      isAbstract: isAbstract || annotationOf(definition, 'IsAbstract', NOTES_NAMESPACE) !== undefined,
      description: documentationOf(definition) ?? (isNamed ? undefined : documentationOf(definition.parent!)),
    };
    if (base?.kind === 'dataContract' && base.isSerializable) {
      return serializableOf(definition, common, base);
    }
    if (isNamed && isSerializableRoot(this, definition) && this.subtypesOf(definition).every(addsNothing)) {
      return serializableOf(definition, common, undefined);
    }
    if (base?.kind === 'xmlType' || (!base && !family.isDataContract)) return xmlTypeOf(this, definition, common, base);
    if ((!base || base.kind === 'dataContract') && fitsDataContract(this, definition)) {
      return dataContractOf(this, definition, common, base);
    }
    throw invalidMetadata(definition, `"${name.name}" cannot derive from the descriptor that stands for its base.`);
  }

  #familyOf(root: XmlElement): { tags: UniqueNames; isDataContract: boolean } {
    const family = this.#families.get(root) ?? {
      tags: new UniqueNames(),
      isDataContract:
        this.components.usesDataContracts(root) &&
        !this.baseOf(root) &&
        [root, ...this.subtypesOf(root)].every((each) => fitsDataContract(this, each)),
    };
    this.#families.set(root, family);
    return family;
  }
}
