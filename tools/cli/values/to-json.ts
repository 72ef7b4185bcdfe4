// Values as the command prints them. Unlike `channel-factory/json`, it keeps every dictionary with simple keys an object
// and names no type in a `t.any`: scripts rely on those shapes.
import { buffer } from 'node:stream/consumers';
import { numberToJson, primitiveToJson } from '../../../extensions/json/scalars.js';
import { pointerTo } from '../../../extensions/json/tree.js';
import { isBytes, isDate, isMap } from '../../../src/contract/built-ins.js';

/** Whether the value is that of a `t.stream`. */
export function isStream(value: unknown): value is AsyncIterable<Uint8Array> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}

/** The value as JSON text. An object that was met before is `{ "$ref": pointer }`, since graphs may have cycles. */
export function toJson(value: unknown, indent = 2): string {
  const seen = new Map<object, string>();

  function convert(item: unknown, pointer: string): unknown {
    if (typeof item === 'bigint') return String(item);
    if (typeof item === 'number') return numberToJson(item);
    if (typeof item !== 'object' || item === null) return item;
    if (isDate(item)) return primitiveToJson('dateTime', item);
    if (isBytes(item)) return primitiveToJson('bytes', item);
    if (isStream(item)) return '';
    const first = seen.get(item);
    if (first !== undefined) return { $ref: first };
    const entries = isMap(item) ? [...item] : Object.entries(item);
    if (entries.length > 0) seen.set(item, pointer);
    const child = (each: unknown, key: unknown): unknown => convert(each, pointerTo(pointer, String(key)));
    if (Array.isArray(item)) return item.map(child);
    if (entries.some(([key]) => typeof key === 'object')) return entries.map(child);
    return Object.fromEntries(entries.map(([key, each]) => [key, child(each, key)]));
  }

  return JSON.stringify(convert(value, '#') ?? null, null, indent);
}

/** The same result with its stream, if it is or has one, in the form that `take` gives it. */
export async function replaceStream(
  result: unknown,
  take: (stream: AsyncIterable<Uint8Array>) => Promise<unknown> = buffer,
): Promise<unknown> {
  if (isStream(result)) return take(result);
  const [key, stream] =
    Object.entries(typeof result === 'object' && !isBytes(result) ? (result ?? {}) : {}).find(([, each]) =>
      isStream(each),
    ) ?? [];
  return key === undefined ? result : { ...(result as object), [key]: await take(stream as AsyncIterable<Uint8Array>) };
}
