import { requireType } from '../../contract/checks.js';
import type { CoreType, DataType, Infer } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { typesRead } from '../../contract/known-types.js';

// A `t.any` gives its user a plain value, which cannot always say what it was: a Guid is a string, and the double 2 is
// the int 2. So that a value sent on unchanged keeps its type, the type is remembered beside it.

/** A value in a `t.any` with its type. */
export class Held {
  readonly $type: CoreType;
  readonly value: unknown;

  constructor(type: CoreType, value: unknown) {
    this.$type = type;
    this.value = value;
  }
}

/** Says which .NET type a value has where `t.any` is declared: `typed(t.guid, id)`. */
export function typed<D extends DataType>(type: D, value: Infer<D>): unknown {
  return new Held(unwrap(requireType('The first argument of typed', type)).type, value);
}

const heldByOwner = new WeakMap<object, Map<unknown, Held>>();

/** Remembers the type of an object that was read. A primitive cannot carry one, so it is left to its owner. */
export function hold(type: CoreType, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return new Held(type, value);
  typesRead.set(value, type);
  return value;
}

/** The plain value to put at `key` of `owner`, which remembers its type. */
export function release(value: unknown, owner?: object, key?: unknown): unknown {
  if (!(value instanceof Held)) return value;
  if (owner) heldByOwner.set(owner, (heldByOwner.get(owner) ?? new Map()).set(key, value));
  return value.value;
}

/** The reverse of `release`: the value at `key` of `owner`, with its type if it has not changed. */
export function recall(value: unknown, owner: object, key: unknown): unknown {
  const held = heldByOwner.get(owner)?.get(key);
  return held && Object.is(held.value, value) ? held : value;
}
