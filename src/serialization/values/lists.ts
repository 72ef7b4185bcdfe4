import { unwrap, type DataType } from '../../contract/data-type.js';

/** Each is of the kind that its copies need, so that they do not change kind at their first item. */
const NO_ITEMS: readonly unknown[] = [undefined].slice(1);
const NO_NUMBERS: readonly unknown[] = [0.5].slice(1);
/** An array makes room for this many items when it gets its first. */
const FIRST_CAPACITY = 17;

/**
 * The empty array to copy and read items into. Not a literal: once a literal's arrays have outlived a collection, V8 puts
 * all later ones in the old generation, where they keep every message's values alive and triple the cost of reading.
 */
export function emptyListOf(item: DataType): readonly unknown[] {
  const { type, nullable } = unwrap(item);
  const isReal = type.kind === 'primitive' && (type.primitive === 'double' || type.primitive === 'float');
  // Among other values, each such number would be an object of its own.
  return isReal && !nullable ? NO_NUMBERS : NO_ITEMS;
}

/** The items without the spare room of a short list, which would be most of it. It may be another array. */
export function fitted(items: unknown[]): unknown[] {
  return items.length > 0 && items.length < FIRST_CAPACITY / 2 ? items.slice() : items;
}
