// Values as JSON, with nothing lost that JSON has no word for.
import { buffer } from 'node:stream/consumers';
import { isBytes, isDate, isMap } from '../../../src/contract/built-ins.js';
import { fromDate } from '../../../src/serialization/values/date-time.js';

/** Whether the value is that of a `t.stream`. */
export function isStream(value: unknown): value is AsyncIterable<Uint8Array> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}

/** The value as JSON text. An object that was met before is `{ "$ref": pointer }`, since graphs may have cycles. */
export function toJson(value: unknown, indent = 2): string {
  const seen = new Map<object, string>();

  function convert(item: unknown, pointer: string): unknown {
    if (typeof item === 'bigint' || (typeof item === 'number' && !Number.isFinite(item))) return String(item);
    if (typeof item !== 'object' || item === null) return item;
    if (isDate(item)) return exactTime(item);
    if (isBytes(item)) return Buffer.from(item.buffer, item.byteOffset, item.length).toString('base64');
    if (isStream(item)) return '';
    const first = seen.get(item);
    if (first !== undefined) return { $ref: first };
    const entries = isMap(item) ? [...item] : Object.entries(item);
    if (entries.length > 0) seen.set(item, pointer);
    const child = (each: unknown, key: unknown): unknown =>
      convert(each, `${pointer}/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`);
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

function exactTime(date: Date): string {
  const { ticks } = fromDate(date);
  return date.toISOString().replace('Z', ticks === 0 ? 'Z' : `${String(ticks).padStart(4, '0')}Z`);
}
