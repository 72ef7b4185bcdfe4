import type { DataType } from '../../contract/data-type.js';

// A schema allows fewer values than its descriptor does. These notes let samples keep to the schema.

/** The facets that have one value, by their names in XML Schema. */
export const SINGLE_FACETS = [
  'length',
  'minLength',
  'maxLength',
  'minInclusive',
  'maxInclusive',
  'minExclusive',
  'maxExclusive',
  'totalDigits',
  'fractionDigits',
] as const;

/** What a simple type allows. For an array or a list, the lengths count its items. */
export interface Facets extends Readonly<Partial<Record<(typeof SINGLE_FACETS)[number], string>>> {
  /** A sample is one of these: the enumerations, a fixed value, or a sample of each member of a union. */
  readonly values?: readonly string[];
  /** One for each restriction that has any. A value matches them all. */
  readonly patterns?: readonly string[];
  /** The schema's own type, such as `gYear`, where the descriptor is just a string. */
  readonly schemaType?: string;
}

/** The facets behind an alias or an array. */
export const facetsOf = new WeakMap<DataType, Facets>();

/**
 * For an `xml.type`, by key, one entry for each item that makes valid content: an alternative of a choice, a
 * wildcard's namespace, or the name of a repeated element.
 */
export const requiredContentOf = new WeakMap<DataType, ReadonlyMap<string, readonly string[]>>();

/** No sample repeats anything more often, whatever a schema demands. */
const MAX_REPEATS = 1000;

/** `items`, `count` times over. */
export function repeated<Item>(items: readonly Item[], count: number): Item[] {
  const length = Math.min(items.length * count, Math.max(items.length, MAX_REPEATS));
  return Array.from({ length }, (_, at) => items[at % items.length]!);
}
