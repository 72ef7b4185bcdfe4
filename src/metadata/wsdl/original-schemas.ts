// A schema says more than descriptors do: facets, annotations, and types that no operation reaches. So a contract
// that was imported is published with the schemas that it came from, where those are sound.
import type { QualifiedName } from '../../contract/data-type.js';
import type { ContractDescription } from '../../contract/description.js';
import type { Node } from './node.js';
import type { Locate, Schemas } from './schema-set.js';

/** The schemas of one imported source. */
export interface OriginalSchemas {
  readonly namespaces: readonly string[];
  defines(kind: 'element' | 'type', name: QualifiedName): boolean;
  /** The `xs:schema` of a namespace, as text that stands alone. */
  print(namespace: string, locate: Locate): string;
}

/** For an imported contract, what gives its schemas, or nothing if they cannot be published as they are. */
export const originalSchemasOf = new WeakMap<ContractDescription, () => OriginalSchemas | undefined>();

/** The schemas that all these contracts came from, if those define every part of `messages`. */
export function commonOriginalsOf(
  contracts: readonly ContractDescription[],
  messages: readonly Node[],
): Schemas | undefined {
  const [originals, ...others] = new Set(contracts.map((contract) => originalSchemasOf.get(contract)?.()));
  if (originals === undefined || others.length > 0) return undefined;
  const parts = messages.flatMap(({ children }) => children as Node[]);
  const isDefined = ({ attributes: { element, type } }: Node): boolean =>
    originals.defines(element ? 'element' : 'type', (element ?? type) as QualifiedName);
  if (!parts.every(isDefined)) return undefined;
  return {
    namespaces: originals.namespaces,
    schemaOf: (namespace, locate) => ({
      name: 'xs:schema',
      attributes: { targetNamespace: namespace || undefined },
      children: [],
      verbatim: originals.print(namespace, locate),
    }),
  };
}
