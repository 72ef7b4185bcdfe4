// The JSON of primitives and enums, in both directions.
import {
  check,
  decodeBase64,
  encodeBase64,
  formatDateTime,
  notInEnum,
  parseDateTime,
  parseTimeSpan,
  toDate,
  withoutTrailing,
  type EnumMember,
  type PrimitiveName,
  type XmlDateTime,
} from '../../src/extension-surface.js';
import type { EnumContract } from '../../src/index.js';
import { numberText, type Json } from './tree.js';

/** The primitives whose values are numbers. */
export const NUMBERS: readonly PrimitiveName[] = [
  'byte',
  'sbyte',
  'short',
  'ushort',
  'int',
  'uint',
  'float',
  'double',
  'timeSpan',
];

/** A number, or its text if JSON has no such number. */
export function numberToJson(value: number): Json {
  return Number.isFinite(value) && !Object.is(value, -0) ? value : numberText(value);
}

/** As `toISOString`, but with the ticks and the kind: `Z`, an offset, or no zone. */
export function dateToJson(time: XmlDateTime): string {
  const clock = new Date(time.epochMs + time.offsetMinutes * 60_000).toISOString().slice(0, -1);
  const zone = time.kind === 'local' ? formatDateTime(time).slice(-6) : time.kind === 'utc' ? 'Z' : '';
  return clock + (time.ticks === 0 ? '' : String(time.ticks).padStart(4, '0')) + zone;
}

/** Checks a primitive, and gives its JSON. */
export function primitiveToJson(primitive: PrimitiveName, value: unknown): Json {
  switch (primitive) {
    case 'dateTime':
      return dateToJson(check.dateTime(value));
    case 'dateTimeOffset': {
      const { dateTime, offsetMinutes } = check.dateTimeOffset(value);
      return { dateTime: dateToJson(dateTime), offsetMinutes };
    }
    case 'bytes':
      return encodeBase64(check.bytes(value));
    case 'qname':
      return { ...check.qname(value) };
    default:
      check[primitive](value);
      return typeof value === 'number' ? numberToJson(value) : typeof value === 'boolean' ? value : String(value);
  }
}

/** The primitive that a JSON string, number or boolean stands for. `wrong` is told what was wanted instead. */
export function primitiveFromJson(
  primitive: PrimitiveName,
  { type, text }: { readonly type: string; readonly text: string },
  wrong: (wanted: string) => never,
): unknown {
  if (NUMBERS.includes(primitive)) {
    // Only what JSON has no number for is a string, so that overloads can tell 1 from "1".
    if (type === 'number' || /^(-?Infinity|NaN|-0)$/.test(text)) return Number(text);
    if (primitive !== 'timeSpan') return wrong('a number');
    return parseTimeSpan(text) ?? wrong('milliseconds, or a duration such as "PT1M30S"');
  }
  switch (primitive) {
    case 'boolean':
      return type === 'boolean' ? text === 'true' : wrong('true or false');
    case 'long':
    case 'ulong':
      return /^-?\d{1,64}$/.test(text) ? BigInt(text) : wrong('a whole number, in a string if it is beyond 2^53');
    case 'dateTime':
    case 'dateTimeOffset': {
      const time = parseDateTime(text) ?? wrong('a time such as "2024-02-29T13:14:15Z"');
      return primitive === 'dateTime' ? toDate(time) : { dateTime: toDate(time), offsetMinutes: time.offsetMinutes };
    }
    case 'bytes':
      return bytesOf(text) ?? wrong('base64');
    case 'decimal':
      return text;
    default:
      return type === 'string' ? text : wrong('a string');
  }
}

/** Takes base64 in either alphabet, with or without padding. */
function bytesOf(text: string): Uint8Array | undefined {
  if (!/^[\w+/-]*={0,2}$/.test(text)) return undefined;
  const digits = withoutTrailing('=', text).replaceAll('-', '+').replaceAll('_', '/');
  return decodeBase64(digits.padEnd(Math.ceil(digits.length / 4) * 4, '='));
}

/** The member that the value of an enum without flags stands for. */
export function memberOf(type: EnumContract, value: unknown): EnumMember {
  const member = type.members.find(({ key }) => key === value);
  if (member) return member;
  throw notInEnum(type, value, 'key');
}
