import type { AliasType, ArrayType, DataType, DictionaryType } from '../../../src/contract/data-type.js';
import { unwrap } from '../../../src/contract/data-type.js';
import { isObjectType } from '../../../src/contract/inheritance.js';
import { childrenOf } from '../../../src/contract/known-types.js';
import { t } from '../../../src/contract/t.js';
import { ClrException } from '../../../src/serialization/serializable-contract.js';
import type { Identifiers } from './identifiers.js';

/** A descriptor that another module exports. */
export interface ReusedType {
  readonly module: string;
  readonly name: string;
  readonly type: DataType;
}

/** Whether `type` is a `t.oneOf`. */
export function isUnion(type: DataType): type is AliasType {
  return type.kind === 'alias' && type.knownTypes.length > 0;
}

/** The names that a collection has, where they are not those that it would have by default. */
export function customNamesOf(type: ArrayType | DictionaryType): Record<string, unknown> | undefined {
  const plain = type.kind === 'array' ? t.array(type.item) : t.dictionary(type.key, type.value);
  const differences = (['name', 'namespace', 'itemName', 'keyName', 'valueName', 'isReference', 'genericType'] as const)
    .map((key) => [key, Reflect.get(type, key)] as const)
    .filter(([key, value]) => value !== Reflect.get(plain, key));
  if (differences.length === 0) return undefined;
  return { name: type.name, namespace: type.namespace, ...Object.fromEntries(differences) };
}

/** Whether a descriptor gets a name of its own in generated code. The rest are written out where they are used. */
export function isDeclared(type: DataType): boolean {
  if (type.kind === 'array' || type.kind === 'dictionary') return customNamesOf(type) !== undefined;
  return (isObjectType(type) && type !== ClrException) || type.kind === 'enum' || isUnion(type);
}

/** The types of a module, each with its identifier, in an order that needs few forward references. */
export class Declarations {
  readonly ordered: DataType[] = [];
  /** The reused types that the module refers to. */
  readonly imported: ReusedType[] = [];
  /** The bases that have a union with their subtypes. */
  readonly unionBases = new Set<DataType>();
  readonly #identifiers = new Map<DataType, string>();

  constructor(roots: readonly DataType[], reused: readonly ReusedType[], names: Identifiers) {
    const reusedByType = new Map(reused.map((each) => [each.type, each]));
    const seen = new Set<DataType>();
    const placed = new Set<DataType>();
    // Only a base has to come first. It may still be waiting for its members, which then refer forward.
    const place = (type: DataType): void => {
      if (placed.has(type) || !isDeclared(type)) return;
      placed.add(type);
      const source = reusedByType.get(type);
      if (!source && isObjectType(type) && type.base) place(type.base);
      if (isUnion(type)) this.unionBases.add(unwrap(type).type);
      this.#identifiers.set(type, names.take(source?.name ?? (isUnion(type) ? `Any-${type.name}` : type.name)));
      if (source) this.imported.push(source);
      else this.ordered.push(type);
    };
    // A loop rather than recursion, since a chain of types can be longer than the stack.
    const pending = roots.map((type) => ({ type, isExpanded: false })).reverse();
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { type, isExpanded } = next;
      if (isExpanded) place(type);
      if (seen.has(type)) continue;
      seen.add(type);
      pending.push({ type, isExpanded: true });
      const children = reusedByType.has(type) ? [] : childrenOf(type);
      for (const child of children.toReversed()) pending.push({ type: child, isExpanded: false });
    }
  }

  /** Nothing, for a type that is written out where it is used. */
  identifierOf(type: DataType): string | undefined {
    return this.#identifiers.get(type);
  }
}
