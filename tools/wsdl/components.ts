import type { QualifiedName } from '../../src/contract/data-type.js';
import { expandedName, SCHEMA_NAMESPACE, SERIALIZATION_NAMESPACE } from '../../src/contract/names.js';
import { groupBy } from '../../src/group-by.js';
import type { XmlElement } from '../../src/xml/index.js';
import { invalidMetadata, qnameAt, requiredAttribute, WSDL_NAMESPACE } from './document.js';
import type { LoadedDocument } from './loading/index.js';

/** The kinds of thing that a WSDL or schema defines by name. Each kind has names of its own. */
export type ComponentKind =
  'type' | 'element' | 'attribute' | 'group' | 'attributeGroup' | 'message' | 'portType' | 'binding' | 'service';

/** The definitions that one source leads to, by kind and name. */
type Scope = Map<string, XmlElement>;

/** What a schema or a WSDL says about the definitions in it. */
interface Container {
  readonly element: XmlElement;
  readonly namespace: string;
  readonly isChameleon: boolean;
  readonly scope: Scope;
  readonly documents: readonly LoadedDocument[];
  usesDataContracts?: boolean;
}

const keyOf = (kind: string, name: QualifiedName): string => `${kind} ${expandedName(name)}`;
const kindOf = ({ localName }: XmlElement): string =>
  localName === 'complexType' || localName === 'simpleType' ? 'type' : localName;

/** The attributes that refer to definitions, with the kind that each refers to. */
function referenceKind(element: XmlElement, attribute: string): string | undefined {
  if (attribute === 'ref') return element.localName;
  if (attribute === 'type' && element.localName === 'binding') return 'portType';
  if (attribute === 'substitutionGroup') return 'element';
  if (['type', 'base', 'itemType', 'memberTypes'].includes(attribute)) return 'type';
  return ['element', 'message', 'binding'].includes(attribute) ? attribute : undefined;
}

/**
 * Every named definition in the documents. Each source has its own names, since two services may well mean different
 * things by one name. Where two sources define the same thing, they share one definition.
 */
export class Components {
  readonly #containers = new Map<XmlElement, Container>();
  readonly #scopes: Scope[] = [];
  readonly #loadNotices: readonly string[];

  /** `loadNotices` may say why a definition is missing. */
  constructor(sources: readonly (readonly LoadedDocument[])[], loadNotices: readonly string[]) {
    this.#loadNotices = loadNotices;
    for (const documents of sources) {
      const scope: Scope = new Map();
      for (const { root, includedInto } of documents) {
        const schemas = root.element('types', WSDL_NAMESPACE)?.elements('schema', SCHEMA_NAMESPACE) ?? [];
        for (const element of [root, ...schemas]) {
          const namespace = element.attribute('targetNamespace') ?? includedInto ?? '';
          this.#add({ element, namespace, isChameleon: includedInto !== undefined, scope, documents });
        }
      }
      for (const earlier of this.#scopes) this.#share(earlier, scope);
      this.#scopes.push(scope);
    }
  }

  /** All definitions of one kind, in the order of their documents. */
  all(kind: ComponentKind): XmlElement[] {
    return [...new Set(this.#scopes.flatMap((scope) => [...scope.values()].filter((each) => kindOf(each) === kind)))];
  }

  /** The root of each document. */
  roots(): XmlElement[] {
    return [...this.#containers.keys()].filter(({ parent }) => parent?.localName !== 'types');
  }

  /** The name in an attribute of `from`. */
  reference(from: XmlElement, text: string): QualifiedName {
    const name = qnameAt(from, text);
    if (name.namespace !== '') return name;
    const { isChameleon, namespace } = this.#containerOf(from);
    return isChameleon ? { ...name, namespace } : name;
  }

  /** A definition, as seen from `from`. A schema that was named as a source of its own serves all the others. */
  find(kind: ComponentKind, name: QualifiedName, from: XmlElement): XmlElement | undefined {
    const key = keyOf(kind, name);
    return this.#containerOf(from).scope.get(key) ?? this.#scopes.find((scope) => scope.has(key))?.get(key);
  }

  /** A definition that must exist. */
  get(kind: ComponentKind, name: QualifiedName, from: XmlElement): XmlElement {
    const found = this.find(kind, name, from);
    if (found) return found;
    if (name.namespace === SCHEMA_NAMESPACE) {
      throw invalidMetadata(from, `XML Schema has no ${kind} "${name.name}". Check its spelling and its prefix.`);
    }
    const problem = `The ${kind} ${expandedName(name)} is not defined. Put the document for its namespace beside this one, or name it as another source.`;
    throw invalidMetadata(from, problem, { notices: this.#loadNotices });
  }

  /** The definition that an attribute of `from` names. */
  follow(kind: ComponentKind, from: XmlElement, attribute: string): XmlElement {
    return this.get(kind, this.reference(from, requiredAttribute(from, attribute)), from);
  }

  /** The target namespace where `element` stands. */
  namespaceOf(element: XmlElement): string {
    return this.#containerOf(element).namespace;
  }

  /** The name of a type, or of anything else that is defined at the top of its document. */
  nameOf(element: XmlElement): QualifiedName {
    return { name: requiredAttribute(element, 'name'), namespace: this.namespaceOf(element) };
  }

  /** The name on the wire of an element's or attribute's declaration. */
  wireNameOf(declaration: XmlElement): QualifiedName {
    const { element, namespace } = this.#containerOf(declaration);
    const form = declaration.attribute('form') ?? element.attribute(`${declaration.localName}FormDefault`);
    const isQualified = declaration.parent === element || form === 'qualified';
    return { name: requiredAttribute(declaration, 'name'), namespace: isQualified ? namespace : '' };
  }

  /** The documents that were loaded together with `element`. */
  documentsOf(element: XmlElement): readonly LoadedDocument[] {
    return this.#containerOf(element).documents;
  }

  /** Whether `element` came from a service with data contracts, all of which publish .NET's serialization schema. */
  usesDataContracts(element: XmlElement): boolean {
    const container = this.#containerOf(element);
    container.usesDataContracts ??= !!this.find('type', { name: 'guid', namespace: SERIALIZATION_NAMESPACE }, element);
    return container.usesDataContracts;
  }

  #add(container: Container): void {
    const { element, namespace, scope } = container;
    this.#containers.set(element, container);
    for (const child of element.elements(undefined, element.namespace)) {
      if (child.localName === 'redefine') throw invalidMetadata(child, 'xs:redefine is not supported.');
      const name = child.attribute('name')?.trim();
      const key = name && keyOf(kindOf(child), { name, namespace });
      if (key && !scope.has(key)) scope.set(key, child);
    }
  }

  #containerOf(element: XmlElement): Container {
    for (let holder = element; ; holder = holder.parent!) {
      const container = this.#containers.get(holder);
      if (container) return container;
    }
  }

  /** Replaces each definition in `later` that reads the same in `earlier`, as does all that it refers to. */
  #share(earlier: Scope, later: Scope): void {
    const same = new Map<string, string[]>();
    for (const [key, definition] of later) {
      const references: string[] = [];
      const twin = earlier.get(key);
      if (twin && this.#fingerprint(twin, []) === this.#fingerprint(definition, references)) same.set(key, references);
    }
    const uses = [...same].flatMap(([user, references]) => references.map((used) => ({ user, used })));
    const usesOf = groupBy(uses, ({ used }) => used);
    const differing = [...later.keys()].filter((key) => earlier.has(key) && !same.has(key));
    for (const key of differing)
      for (const { user } of usesOf.get(key) ?? []) if (same.delete(user)) differing.push(user);
    for (const key of same.keys()) later.set(key, earlier.get(key)!);
  }

  /** An element's content, apart from prefixes, layout and documentation. Adds what it refers to to `references`. */
  #fingerprint(element: XmlElement, references: string[]): string {
    const attributes = element.attributes.map(({ localName, namespace, value }) => {
      const kind = namespace === '' && referenceKind(element, localName);
      if (!kind) return `${localName}=${value}`;
      const keys = (value.match(/\S+/g) ?? []).map((text) => keyOf(kind, this.reference(element, text)));
      for (const key of keys) references.push(key);
      return `${localName}=${keys.join()}`;
    });
    const isDeclaration = /^(element|attribute)$/.test(element.localName) && element.attribute('name');
    const content = element
      .elements()
      .filter(({ localName }) => localName !== 'documentation')
      .map((child) => this.#fingerprint(child, references))
      .join('');
    if (element.localName === 'annotation') return content;
    const namespace = isDeclaration ? this.wireNameOf(element).namespace : '';
    return `<${element.localName} ${namespace} ${attributes.sort().join(' ')}>${element.text.trim()}${content}</>`;
  }
}
