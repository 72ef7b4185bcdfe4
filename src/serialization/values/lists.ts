/** Of the kind that holds any value, so that its copies need not change kind at their first item. */
const NO_ITEMS: readonly unknown[] = [undefined].slice(1);

/**
 * An empty array to read items into. Not a literal: once a literal's arrays have outlived a collection, V8 puts all
 * later ones in the old generation, where they keep every message's values alive and triple the cost of reading.
 */
export function newList(): unknown[] {
  return NO_ITEMS.slice();
}
