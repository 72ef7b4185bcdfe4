import type { DataType } from '../../contract/data-type.js';

// A schema allows fewer values than its descriptor does. These notes let samples keep to the schema.

/** The facets of a simple type, by their names in XML Schema. A fixed value is an `enumeration`. */
export type Facets = Readonly<Partial<Record<string, string>>>;

/** The facets behind an alias. */
export const facetsOf = new WeakMap<DataType, Facets>();

/** For an `xml.type`, by key: the alternatives of a choice that make valid content, or a wildcard's namespaces. */
export const requiredContentOf = new WeakMap<DataType, ReadonlyMap<string, readonly string[]>>();
