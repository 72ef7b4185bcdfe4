import { isBytes, isDate, isMap } from '../../../src/contract/built-ins.js';
import type { Code } from './code.js';
import { braces, brackets, call, properties, quote } from './code.js';

/** A sample value as the expression that makes it. */
export function valueCode(value: unknown): Code {
  if (typeof value === 'string') return quote(value);
  // Not a literal, which the compiler refuses where its target is older than ES2020.
  if (typeof value === 'bigint') return `BigInt(${quote(String(value))})`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (isDate(value)) return call('new Date', quote(value.toISOString()));
  if (isBytes(value)) return call('new Uint8Array', valueCode([...value]));
  if (isMap(value)) return call('new Map', value.size > 0 ? valueCode([...value]) : undefined);
  if (Array.isArray(value)) return brackets(value.map(valueCode));
  if (Symbol.asyncIterator in value) return '(async function* () { yield new Uint8Array([1, 2, 3]); })()';
  return braces(properties(Object.fromEntries(Object.entries(value).map(([key, each]) => [key, valueCode(each)]))));
}
