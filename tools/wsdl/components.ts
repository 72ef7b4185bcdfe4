import type { QualifiedName } from '../../src/contract/data-type.js';
import { expandedName, SCHEMA_NAMESPACE, SERIALIZATION_NAMESPACE } from '../../src/contract/names.js';
import type { ServiceModelError } from '../../src/errors.js';
import { groupBy } from '../../src/group-by.js';
import { XML_NAMESPACE, type XmlElement } from '../../src/xml/index.js';
import { invalidMetadata, locationOf, requiredAttribute, WSDL_NAMESPACE } from './document.js';
import { attempt, isFlaw } from './flaws.js';
import { importsOf, schemasOf } from './loading/imports.js';
import type { LoadedDocument } from './loading/index.js';
import { builtInType } from './schema/built-in.js';
import { builtInMeantBy } from './schema/misspellings.js';
import { redefine } from './schema/redefinitions.js';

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
}

/** What is known of one source, for the sake of the names that it does not define. */
interface Gaps {
  /** Its definitions by kind, and by kind and local name. */
  readonly byKind: ReadonlyMap<string, XmlElement[]>;
  readonly namesakes: ReadonlyMap<string, XmlElement[]>;
  /** The namespaces that it imports, and lacks. */
  readonly missing: ReadonlySet<string>;
}

/** Stands for the namespace of a prefix that is not declared. No document can have it. */
const UNDECLARED = '\0';

const keyOf = (kind: string, name: QualifiedName): string => `${kind} ${expandedName(name)}`;

/** The kind of a definition. */
export const kindOf = ({ localName }: XmlElement): string =>
  localName === 'complexType' || localName === 'simpleType' ? 'type' : localName;

/** A source that has .NET's serialization schema makes data contracts of the sources beside it too. */
const GUID_KEY = keyOf('type', { name: 'guid', namespace: SERIALIZATION_NAMESPACE });

/** Whether a schema shows the data contract serializer's hand. Gateways often trim or drop the serialization schema. */
function isFromDataContracts({ element, namespace }: Container): boolean {
  const importsIt = (each: XmlElement): boolean => each.attribute('namespace') === SERIALIZATION_NAMESPACE;
  return (
    namespace.startsWith(SERIALIZATION_NAMESPACE) ||
    namespace.startsWith('http://schemas.datacontract.org/') ||
    element.elements('import', SCHEMA_NAMESPACE).some(importsIt)
  );
}

/** The namespace in which a WSDL's messages look for the definitions of a schema in it that has none. */
function forgottenNamespaceOf(schema: XmlElement, root: XmlElement): string | undefined {
  if (schema === root || schema.attribute('targetNamespace') !== undefined) return undefined;
  const names = new Set(schema.elements().flatMap((each) => each.attribute('name') ?? []));
  if (names.size === 0) return undefined;
  const parts = root.elements('message', WSDL_NAMESPACE).flatMap((message) => message.elements('part'));
  const used = parts.flatMap(
    (part) => part.resolveQName(part.attribute('element') ?? part.attribute('type') ?? '') ?? [],
  );
  const namespaces = new Set(used.filter(({ localName }) => names.has(localName)).map(({ namespace }) => namespace));
  const own = root.attribute('targetNamespace');
  const isTaken =
    schemasOf(root).some((each) => each.attribute('targetNamespace') === own) ||
    importsOf(root, undefined).some(({ namespace }) => namespace === own);
  return own && namespaces.size === 1 && namespaces.has(own) && !isTaken ? own : undefined;
}

/** The attributes that refer to definitions, with the kind that each refers to. */
export function referenceKind(element: XmlElement, attribute: string): string | undefined {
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
  readonly #notify: (notice: string) => void;
  readonly #gaps = new Map<Scope, Gaps>();
  readonly #mended = new Set<string>();
  readonly #scopesWithDataContracts = new Set<Scope>();

  /** `notify` hears of each slip that is mended. */
  constructor(sources: readonly (readonly LoadedDocument[])[], notify: (notice: string) => void) {
    this.#notify = notify;
    for (const documents of sources) {
      const scope: Scope = new Map();
      const containers = documents.flatMap(({ root, includedInto }) =>
        [...new Set([root, ...schemasOf(root)])].map((element) => {
          const taken = includedInto ?? forgottenNamespaceOf(element, root);
          if (taken !== includedInto) this.mend(element, `This schema has no targetNamespace. Took "${taken}" for it.`);
          const namespace = element.attribute('targetNamespace')?.trim() ?? taken ?? '';
          return { element, namespace, isChameleon: taken !== undefined, scope, documents };
        }),
      );
      for (const container of containers) this.#add(container);
      // A schema is loaded after the one that redefines it, and may redefine another itself.
      for (const container of containers.toReversed()) this.#redefine(container);
      if (containers.some(isFromDataContracts)) this.#scopesWithDataContracts.add(scope);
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
    const qualified = text.trim();
    const colon = qualified.indexOf(':');
    const name = qualified.slice(colon + 1);
    const declared = from.lookupNamespace(colon < 0 ? '' : qualified.slice(0, colon))?.trim() ?? UNDECLARED;
    if (declared !== '') return { name, namespace: declared };
    const { isChameleon, namespace } = this.#containerOf(from);
    return { name, namespace: isChameleon ? namespace : '' };
  }

  /** The same for a name that is to be looked up. If it is an evident slip, this gives the name that was meant. */
  resolve(kind: ComponentKind, from: XmlElement, text: string): QualifiedName {
    const name = this.reference(from, text);
    const isBuiltIn = name.namespace === XML_NAMESPACE || (kind === 'type' && builtInType(name));
    if (isBuiltIn || this.find(kind, name, from)) return name;
    const meant = this.#meantBy(kind, name, from);
    if (meant) this.mend(from, `The ${kind} "${text.trim()}" is not defined. Took ${expandedName(meant)} for it.`);
    return meant ?? name;
  }

  /** Tells of a slip that was mended, where it first occurs. */
  mend(at: XmlElement, text: string): void {
    if (!this.#mended.has(text)) this.#notify(`${locationOf(at)}: ${text}`);
    this.#mended.add(text);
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
    throw this.undefinedName(kind, name, from);
  }

  /** The error for a name that is not defined. */
  undefinedName(kind: ComponentKind, name: QualifiedName, from: XmlElement): ServiceModelError {
    if (name.namespace === UNDECLARED) {
      return invalidMetadata(from, `The ${kind} "${name.name}" is not defined, and its prefix is not declared.`);
    }
    if (name.namespace === SCHEMA_NAMESPACE) {
      return invalidMetadata(from, `XML Schema has no ${kind} "${name.name}". Check its spelling and its prefix.`);
    }
    const problem = `The ${kind} ${expandedName(name)} is not defined. Put the document for its namespace beside this one, or name it as another source.`;
    return invalidMetadata(from, problem);
  }

  /** The definition that an attribute of `from` names. */
  follow(kind: ComponentKind, from: XmlElement, attribute: string): XmlElement {
    return this.get(kind, this.resolve(kind, from, requiredAttribute(from, attribute)), from);
  }

  /** The same, or nothing if it is not defined. */
  lookUp(kind: ComponentKind, from: XmlElement, attribute: string): XmlElement | undefined {
    const text = from.attribute(attribute);
    return text ? this.find(kind, this.resolve(kind, from, text), from) : undefined;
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
    const isQualified =
      declaration.parent === element || declaration.parent?.localName === 'override' || form === 'qualified';
    return { name: requiredAttribute(declaration, 'name'), namespace: isQualified ? namespace : '' };
  }

  /** The documents that were loaded together with `element`. */
  documentsOf(element: XmlElement): readonly LoadedDocument[] {
    return this.#containerOf(element).documents;
  }

  /** Whether `element` came from a service with data contracts. */
  usesDataContracts(element: XmlElement): boolean {
    const { scope } = this.#containerOf(element);
    return this.#scopesWithDataContracts.has(scope) || this.#scopes.some((each) => each.has(GUID_KEY));
  }

  #add(container: Container): void {
    const { element, namespace, scope } = container;
    this.#containers.set(element, container);
    for (const child of element.elements(undefined, element.namespace)) {
      const name = child.attribute('name')?.trim();
      const key = name && keyOf(kindOf(child), { name, namespace });
      if (key && !scope.has(key)) scope.set(key, child);
    }
  }

  #redefine({ element, namespace, scope }: Container): void {
    for (const holder of element.elements(undefined, SCHEMA_NAMESPACE)) {
      if (holder.localName !== 'redefine' && holder.localName !== 'override') continue;
      for (const child of holder.elements(undefined, SCHEMA_NAMESPACE)) {
        const key = keyOf(kindOf(child), { name: child.attribute('name')?.trim() ?? '', namespace });
        const original = scope.get(key);
        if (!original) continue;
        const merged = holder.localName === 'override' ? child : attempt(() => redefine(original, child));
        // Unmerged, it derives from itself, which is a flaw for those that use it.
        scope.set(key, isFlaw(merged) ? child : merged);
      }
    }
  }

  #meantBy(kind: ComponentKind, name: QualifiedName, from: XmlElement): QualifiedName | undefined {
    const { byKind, namesakes, missing } = this.#gapsOf(this.#containerOf(from));
    // What a missing document defines is anybody's guess.
    if (missing.has(name.namespace)) return undefined;
    let candidates = namesakes.get(`${kind} ${name.name}`) ?? [];
    const builtIn = kind === 'type' ? builtInMeantBy(name) : undefined;
    if (builtIn && candidates.length === 0) return builtIn;
    // In a WSDL that imports no other, the only binding or port type is the one that is meant, whatever it is called.
    const isWhole = (): boolean => !this.documentsOf(from).some(({ root }) => root.element('import', WSDL_NAMESPACE));
    if (candidates.length === 0 && (kind === 'binding' || kind === 'portType') && isWhole()) {
      candidates = byKind.get(kind) ?? [];
    }
    // A name without a prefix is often meant to be in its own document's namespace.
    const isUnqualified = ['', UNDECLARED, SCHEMA_NAMESPACE, WSDL_NAMESPACE].includes(name.namespace);
    if (candidates.length > 1 && isUnqualified) {
      candidates = candidates.filter((each) => this.namespaceOf(each) === this.namespaceOf(from));
    }
    return candidates.length === 1 ? this.nameOf(candidates[0]!) : undefined;
  }

  #gapsOf({ scope, documents }: Container): Gaps {
    let gaps = this.#gaps.get(scope);
    if (!gaps) {
      const definitions = [...scope.values()];
      const defined = new Set(definitions.map((each) => this.namespaceOf(each)));
      const imported = documents.flatMap(({ root, includedInto }) => importsOf(root, includedInto));
      gaps = {
        byKind: groupBy(definitions, kindOf),
        namesakes: groupBy(definitions, (each) => `${kindOf(each)} ${each.attribute('name')?.trim()}`),
        missing: new Set(imported.map(({ namespace }) => namespace).filter((namespace) => !defined.has(namespace))),
      };
      this.#gaps.set(scope, gaps);
    }
    return gaps;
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
