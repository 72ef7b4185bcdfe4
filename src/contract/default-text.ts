import { invalidContract, requireType } from './checks.js';
import type { AliasType, DataType, Infer } from './data-type.js';
import { alias } from './wrappers.js';

/** `xml.withDefault`. */
export function withDefault<D extends DataType>(type: D, defaultText: string): AliasType<Infer<D>> {
  requireType('The first argument of xml.withDefault', type);
  if (typeof defaultText !== 'string')
    throw invalidContract("xml.withDefault takes the default as its text in XML: xml.withDefault(t.int, '5').");
  return Object.assign(
    alias<Infer<D>>(() => type),
    { defaultText },
  );
}

/** The text that `xml.withDefault` gave to this descriptor, or to one that it wraps. */
export function defaultTextOf(type: DataType): string | undefined {
  if ('defaultText' in type) return type.defaultText as string;
  return 'type' in type ? defaultTextOf(type.type) : undefined;
}
