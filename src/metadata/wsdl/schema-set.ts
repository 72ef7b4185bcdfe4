import type { QualifiedName } from '../../contract/data-type.js';
import { expandedName, SCHEMA_NAMESPACE, SERIALIZATION_NAMESPACE } from '../../contract/names.js';
import { ServiceModelError } from '../../errors.js';
import { node, referencedNamespaces, type Node } from './node.js';
import { NEVER_NULL } from './notes.js';

/** The address of a namespace's document, where documents have addresses. */
export type Locate = (namespace: string) => string | undefined;

/** The error for two things that a schema could only give one name. */
export function nameClash(kind: string, name: QualifiedName): ServiceModelError {
  return new ServiceModelError(
    'INVALID_CONTRACT',
    `Metadata cannot describe two different ${kind}s that are both ${expandedName(name)}. Give one of them another name or namespace.`,
  );
}

const withoutNulls = (definition: Node): string =>
  JSON.stringify(definition, (key, value: unknown) => {
    if (key === 'children') return (value as Node[]).filter(({ name }) => name !== 'xs:annotation');
    return key === 'nillable' || key === NEVER_NULL ? undefined : value;
  });

/** `string[]` and `(string | null)[]` are one type in .NET, so its schema allows what either does. */
function allowNulls(kept: Node, other: Node): void {
  if (other.attributes.nillable && !other.attributes[NEVER_NULL]) {
    kept.attributes.nillable = true;
    delete kept.attributes[NEVER_NULL];
  }
  const [mine, theirs] = [kept, other].map(({ children }) =>
    children.filter((child): child is Node => typeof child !== 'string' && child.name !== 'xs:annotation'),
  );
  mine!.forEach((child, at) => allowNulls(child, theirs![at]!));
}

/** A service's schemas, one for each namespace. */
export interface Schemas {
  readonly namespaces: readonly string[];
  schemaOf(namespace: string, locate: Locate): Node;
}

/** The global definitions of each namespace. */
export class SchemaSet implements Schemas {
  readonly #schemas = new Map<string, Map<string, Node>>();

  get namespaces(): string[] {
    return [...this.#schemas.keys()];
  }

  hasElement({ name, namespace }: QualifiedName): boolean {
    return this.#schemas.get(namespace)?.has(`element ${name}`) ?? false;
  }

  /** Adds a type, an element or an attribute, and gives its name. The same one may be added again. */
  add(namespace: string, definition: Node): QualifiedName {
    const name = { name: definition.attributes.name as string, namespace };
    const kind = definition.name.endsWith('Type') ? 'type' : definition.name.slice('xs:'.length);
    const definitions = this.#schemas.get(namespace) ?? new Map<string, Node>();
    this.#schemas.set(namespace, definitions);
    const known = definitions.get(`${kind} ${name.name}`);
    if (!known) definitions.set(`${kind} ${name.name}`, definition);
    else if (withoutNulls(known) === withoutNulls(definition)) allowNulls(known, definition);
    else throw nameClash(kind, name);
    return name;
  }

  /** The `xs:schema` of a namespace. */
  schemaOf(namespace: string, locate: Locate): Node {
    const definitions = [...this.#schemas.get(namespace)!.values()];
    const imported = referencedNamespaces(definitions);
    // As in WCF, a schema with a struct imports the namespace of that annotation.
    if (this.#schemas.has(SERIALIZATION_NAMESPACE) && definitions.some(isStruct)) imported.add(SERIALIZATION_NAMESPACE);
    imported.delete(namespace);
    imported.delete(SCHEMA_NAMESPACE);
    return node(
      'xs:schema',
      {
        attributeFormDefault: namespace === SERIALIZATION_NAMESPACE ? 'qualified' : undefined,
        elementFormDefault: 'qualified',
        targetNamespace: namespace || undefined,
      },
      importsOf([...imported], locate),
      definitions,
    );
  }
}

function isStruct(each: Node | string): boolean {
  return typeof each !== 'string' && (each.name === 'ser:IsValueType' || each.children.some(isStruct));
}

/** An `xs:import` for each namespace. */
export function importsOf(namespaces: readonly string[], locate: Locate): Node[] {
  return namespaces.map((each) => node('xs:import', { schemaLocation: locate(each), namespace: each || undefined }));
}
