// A few bytes of XML can stand for much more memory: `<a/>` may be an object with a hundred default members. Such
// values are charged to the reader at these rough sizes, so that `maxMessageBytes` bounds them too.

/** A property or cell that did not come. */
export const SLOT_COST = 16;
/** A Map, a Uint8Array, or any other object that a next to empty element makes. */
export const OBJECT_COST = 64;

/** What the default of an absent member costs. */
export function absentCost(value: unknown): number {
  if (value === undefined) return 0;
  return typeof value === 'object' && value !== null ? OBJECT_COST : SLOT_COST;
}
