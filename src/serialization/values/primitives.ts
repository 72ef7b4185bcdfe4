import { isBytes, isMap } from '../../contract/built-ins.js';
import type { PrimitiveName, QualifiedName } from '../../contract/data-type.js';
import { isNCName, parseDateTime, parseDecimal, type XmlDateTime } from '../../xml/index.js';
import { fromDate, parseDateOnly, parseTimeOnly } from './date-time.js';
import { expected, within } from './misfit.js';
import { toTicks } from './time-span.js';

const GUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const MAX_OFFSET_MINUTES = 14 * 60;

/** The value of `t.guid` for any of the forms that .NET parses, but the one in hexadecimal fields. */
export function parseGuid(text: string): string | undefined {
  if (GUID.test(text)) return text.toLowerCase();
  const bare = /^(?:\{(.{36})\}|\((.{36})\)|(\w{8})(\w{4})(\w{4})(\w{4})(\w{12}))$/.exec(text);
  return bare ? parseGuid(bare.slice(1).filter(Boolean).join('-')) : undefined;
}

/** Escapes what a URI may not hold, as .NET does when it writes one. The host keeps its letters. */
function escapeUri(given: string): string {
  const text = given.trim();
  // .NET makes a file URI of a Windows path, but does not know one whose backslashes are escaped.
  if (/^(?:[a-z]:|\\)\\/i.test(text)) return text;
  const start = /^[a-z][\w+.-]*:\/\/[^/?#]*/i.exec(text)?.[0] ?? '';
  const escape = (run: string): string => encodeURIComponent(run.replace(/\p{Cs}/gu, '\ufffd'));
  return start + text.slice(start.length).replace(/%(?![\da-fA-F]{2})|[^!#-;=?-[\]_a-z~]+/g, escape);
}

function integer(min: number, max: number): (value: unknown) => number {
  return (value) => {
    if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) return (value as number) + 0;
    throw expected(`a whole number from ${min} to ${max}`, value);
  };
}

function bigInteger(min: bigint, max: bigint): (value: unknown) => bigint {
  return (value) => {
    if (typeof value === 'bigint' && value >= min && value <= max) return value;
    throw expected(`a bigint from ${min}n to ${max}n`, value);
  };
}

function text(what: string, parse: (text: string) => string | undefined): (value: unknown) => string {
  return (value) => {
    const parsed = typeof value === 'string' ? parse(value) : undefined;
    if (parsed === undefined) throw expected(`a string ${what}`, value);
    return parsed;
  };
}

/** Checks that a value can have members. */
export function checkObject(value: unknown, what = 'an object'): Record<string, unknown> {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw expected(what, value);
}

/** Checks the property `key` of `owner`, and names it in the path of a failure. */
export function checkProperty<T>(owner: Record<string, unknown>, key: string, check: (value: unknown) => T): T {
  try {
    return check(owner[key]);
  } catch (error) {
    throw within(error, key);
  }
}

/** Checks that a value is an array. */
export function checkArray(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  throw expected('an array', value);
}

/** Checks an array and each of its items, and names the item in the path of a failure. */
export function checkItems<T>(value: unknown, checkItem: (item: unknown) => T): T[] {
  const items = checkArray(value);
  const checked: T[] = [];
  try {
    for (const item of items) checked.push(checkItem(item));
  } catch (error) {
    throw within(error, checked.length);
  }
  return checked;
}

/** As `checkItems`, but gives the array itself, whatever `checkItem` makes of its items. */
export function checkEach(value: unknown, checkItem: (item: unknown) => unknown): readonly unknown[] {
  const items = checkArray(value);
  let index = 0;
  try {
    for (; index < items.length; index++) checkItem(items[index]);
  } catch (error) {
    throw within(error, index);
  }
  return items;
}

/** Checks that a value is a Map, of this realm or another. */
export function checkMap(value: unknown): ReadonlyMap<unknown, unknown> {
  if (isMap(value)) return value;
  throw expected('a Map', value);
}

function checkString(value: unknown): string {
  if (typeof value === 'string') return value;
  throw expected('a string', value);
}

/** Checks the offset of a DateTimeOffset, in minutes. */
export const checkOffset = integer(-MAX_OFFSET_MINUTES, MAX_OFFSET_MINUTES);

/** For each primitive, a function that refuses a wrong value and gives a right one in the form that is sent. */
export const check = {
  boolean(value: unknown): boolean {
    if (typeof value === 'boolean') return value;
    throw expected('true or false', value);
  },
  byte: integer(0, 0xff),
  sbyte: integer(-0x80, 0x7f),
  short: integer(-0x8000, 0x7fff),
  ushort: integer(0, 0xffff),
  int(value: unknown): number {
    if (typeof value === 'number' && (value | 0) === value) return value | 0;
    throw expected('a whole number from -2147483648 to 2147483647', value);
  },
  uint: integer(0, 0xffffffff),
  long: bigInteger(-(2n ** 63n), 2n ** 63n - 1n),
  ulong: bigInteger(0n, 2n ** 64n - 1n),
  float(value: unknown): number {
    if (typeof value === 'number' && Number.isFinite(Math.fround(value)) === Number.isFinite(value)) {
      return Math.fround(value);
    }
    throw expected('a number that a 32-bit float can hold', value);
  },
  double(value: unknown): number {
    if (typeof value === 'number') return value;
    throw expected('a number', value);
  },
  decimal: text("that is a .NET decimal, such as '1.50'", parseDecimal),
  string: checkString,
  char: text('of one UTF-16 code unit', (value) => (value.length === 1 ? value : undefined)),
  guid: text('that is a GUID', parseGuid),
  uri: text('that is a URI', escapeUri),
  qname(value: unknown): QualifiedName {
    const given = checkObject(value, '{ name, namespace }');
    const checkName = text('that is an XML name', (name) => (name === '' || isNCName(name) ? name : undefined));
    return { name: checkProperty(given, 'name', checkName), namespace: checkProperty(given, 'namespace', checkString) };
  },
  dateTime: fromDate,
  dateTimeText: text("such as '2024-02-29T13:14:15.5Z'", (value) => parseDateTime(value) && value.trim()),
  dateTimeOffset(value: unknown): { dateTime: XmlDateTime; offsetMinutes: number } {
    const given = checkObject(value, '{ dateTime, offsetMinutes }');
    return {
      dateTime: { ...checkProperty(given, 'dateTime', fromDate), kind: 'utc', offsetMinutes: 0 },
      offsetMinutes: checkProperty(given, 'offsetMinutes', checkOffset),
    };
  },
  dateOnly: text("such as '2024-02-29'", parseDateOnly),
  timeOnly: text("such as '13:14:15.5', with no zone", (value) =>
    /[Z+-]/.test(value) ? undefined : parseTimeOnly(value),
  ),
  timeSpan: toTicks,
  bytes(value: unknown): Uint8Array {
    if (isBytes(value)) return value;
    throw expected('a Uint8Array', value);
  },
} satisfies Record<PrimitiveName, (value: unknown) => unknown>;
