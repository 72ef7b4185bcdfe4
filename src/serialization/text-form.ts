import type { DataType, PrimitiveName, PrimitiveType } from '../contract/data-type.js';
import { isUnboundedInteger } from '../contract/data-type.js';
import * as xml from '../xml/index.js';
import { parseBigInteger } from './values/big-integers.js';
import { parseDateOnly, parseTimeOnly, toDate } from './values/date-time.js';
import { expected, Misfit } from './values/misfit.js';
import { check, checkOffset, parseGuid } from './values/primitives.js';
import { parseTimeSpan } from './values/time-span.js';

/** Converts between values and their text, for attributes, cells and whatever else is text in both encodings. */
export interface TextForm {
  format(value: unknown): string;
  parse(text: string): unknown;
}

function form(what: string, format: (value: unknown) => unknown, parse: (text: string) => unknown): TextForm {
  return {
    format: (value) => String(format(value)),
    parse(text) {
      const value = parse(xml.trimWhitespace(text));
      if (value === undefined)
        throw xml.repairable(new Misfit(`${xml.quote(text)} is not ${what}.`), xml.isSlip(text, what));
      return value;
    },
  };
}

/** Parses the text of an element, or of its attribute `name`, with the repairs of lenient reading if those are on. */
export function parseText(
  reader: xml.XmlReader,
  type: DataType,
  { parse }: TextForm,
  text: string,
  name?: string,
): unknown {
  const repairs = reader.reading?.repairs;
  return repairs ? repairs.value(reader, type, text, parse, name) : parse(text);
}

/** The words of a list or of a flags enum. Each call gives the next, and undefined after the last. */
export function wordsOf(text: string): () => string | undefined {
  let at = 0;
  return () => {
    while (at < text.length && xml.isWhitespace(text.charCodeAt(at))) at++;
    const start = at;
    while (at < text.length && !xml.isWhitespace(text.charCodeAt(at))) at++;
    return at > start ? text.slice(start, at) : undefined;
  };
}

function convert<From, To>(value: From | undefined, to: (value: From) => To): To | undefined {
  return value === undefined ? undefined : to(value);
}

/** The value of `t.dateTimeOffset` for an instant and an offset. */
export function toDateTimeOffset(epochMs: number, ticks: number, offsetMinutes: unknown): unknown {
  const dateTime = toDate({ epochMs, ticks, kind: 'utc', offsetMinutes: 0 });
  return { dateTime, offsetMinutes: checkOffset(offsetMinutes) };
}

/** The types of XML Schema whose values are their text, by name. */
const PATTERNS = new Map([
  ['date', /^-?\d{4,}-\d\d-\d\d(Z|[+-]\d\d:\d\d)?$/],
  ['time', /^\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?$/],
  ['duration', /^-?P(?!$)(\d+Y)?(\d+M)?(\d+D)?(T(?!$)(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?$/],
  ['hexBinary', /^[\da-fA-F]*$/],
]);

function checkBigInt(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  throw expected('a bigint', value);
}

/** The text of a type of XML Schema that differs from its primitive, such as `xml.date` or `xml.integer`; else undefined. */
export function patternText(type: PrimitiveType): TextForm | undefined {
  if (isUnboundedInteger(type)) return form('a whole number', checkBigInt, parseBigInteger);
  const { primitive, name } = type;
  const pattern = PATTERNS.get(name);
  if (primitive !== 'string' || !pattern) return undefined;
  const format = (value: unknown): string => {
    if (typeof value === 'string' && pattern.test(value)) return value;
    throw expected(`a string that is an xs:${name}`, value);
  };
  return { format, parse: xml.trimWhitespace };
}

/** The text of a primitive. A QName has none that stands alone, since its prefix needs a declaration. */
export function primitiveText(primitive: Exclude<PrimitiveName, 'qname'>): TextForm {
  switch (primitive) {
    case 'boolean':
      return form('a boolean', check.boolean, xml.parseBoolean);
    case 'byte':
    case 'sbyte':
    case 'short':
    case 'ushort':
    case 'int':
    case 'uint': {
      const inRange = check[primitive];
      return form('a whole number', inRange, (text) => convert(xml.parseInt64(text), (big) => inRange(Number(big))));
    }
    case 'long':
      return form('a 64-bit integer', check.long, xml.parseInt64);
    case 'ulong':
      return form('an unsigned 64-bit integer', check.ulong, xml.parseUInt64);
    case 'float':
      return form('a number', (value) => xml.formatFloat(check.float(value)), xml.parseFloat32);
    case 'double':
      return form('a number', (value) => xml.formatDouble(check.double(value)), xml.parseDouble);
    case 'decimal':
      return form('a decimal', check.decimal, xml.parseDecimal);
    case 'string':
      return { format: check.string, parse: (text) => text };
    case 'char':
      return form(
        'the code of a character',
        (value) => check.char(value).charCodeAt(0),
        (text) => convert(xml.parseInt32(text), (code) => String.fromCharCode(check.ushort(code))),
      );
    case 'bytes':
      return form('base64', (value) => xml.encodeBase64(check.bytes(value)), xml.decodeBase64);
    case 'dateTime':
      return form(
        'a date and time',
        (value) => xml.formatDateTime(check.dateTime(value)),
        (text) => convert(xml.parseDateTime(text), toDate),
      );
    case 'dateTimeOffset':
      return form(
        'a date and time',
        (value) => {
          const { dateTime, offsetMinutes } = check.dateTimeOffset(value);
          return xml.formatDateTime(offsetMinutes === 0 ? dateTime : { ...dateTime, kind: 'local', offsetMinutes });
        },
        (text) => convert(xml.parseDateTime(text), (at) => toDateTimeOffset(at.epochMs, at.ticks, at.offsetMinutes)),
      );
    case 'dateTimeText':
      return form('a date and time', check.dateTimeText, (text) => xml.parseDateTime(text) && text);
    case 'dateOnly':
      return form('a date', check.dateOnly, parseDateOnly);
    case 'timeOnly':
      return form('a time of day', check.timeOnly, parseTimeOnly);
    case 'timeSpan':
      return form('a TimeSpan', (value) => xml.formatDuration(check.timeSpan(value)), parseTimeSpan);
    case 'guid':
      return form('a GUID', check.guid, parseGuid);
    case 'uri':
      return form('a URI', check.uri, (text) => text);
  }
}
