import type { DataType } from '../contract/data-type.js';
import type { MessageDescription } from '../contract/description.js';
import { isObjectType } from '../contract/inheritance.js';
import { actualTypeOf, memberValuesOf } from '../contract/known-types.js';

/** Each secret costs a pass over the text that it is hidden in. */
const MAX_SECRETS = 64;

/** The values among a request's arguments that are marked `secret`, at any depth, as text. */
export function secretValuesOf(description: MessageDescription, args: readonly unknown[]): string[] {
  const values = description.toValues(args);
  const secrets = new Set<string>();
  const seen = new Set<object>();
  const pending = [...description.parts, ...description.headers].map(({ type, secret = false }, index) => ({
    type: type as DataType,
    value: values[index],
    secret,
  }));
  for (let visit; secrets.size < MAX_SECRETS && (visit = pending.pop());) {
    const { type, value, secret } = visit;
    if (typeof value !== 'object') {
      if (secret && ['string', 'number', 'bigint'].includes(typeof value)) secrets.add(String(value));
    } else if (type.kind === 'alias' || type.kind === 'nullable' || type.kind === 'optional') {
      pending.push({ type: type.type, value, secret });
    } else if (value !== null && !seen.has(value)) {
      seen.add(value);
      const actual = isObjectType(type) || type.kind === 'any' ? actualTypeOf(value, type, description.settings) : type;
      for (const child of childrenOf(actual ?? type, value))
        pending.push({ ...child, secret: secret || !!child.secret });
    }
  }
  return [...secrets].filter(Boolean);
}

function childrenOf(type: DataType, value: object): Iterable<{ type: DataType; value: unknown; secret?: boolean }> {
  if (isObjectType(type)) return memberValuesOf(type, value);
  if (type.kind === 'array') return Array.from(value as unknown[], (item) => ({ type: type.item, value: item }));
  if (type.kind !== 'dictionary') return [];
  return Object.values(value instanceof Map ? [...value.values()] : value).map((item) => ({
    type: type.value,
    value: item,
  }));
}
