// The JSON of primitives and enums.
import {
  bigIntOf,
  bitsOfFlags,
  check,
  flagsOfBits,
  formatDateTime,
  MAX_EPOCH_MS,
  MIN_EPOCH_MS,
  Misfit,
  OBJECT_COST,
  parseDateTime,
  quote,
  remembering,
  thenRead,
  toDate,
  toDateTimeOffset,
  within,
  type PrimitiveName,
  type XmlDateTime,
} from '../../../src/extension-surface.js';
import type { EnumContract } from '../../../src/index.js';
import { memberOf } from '../../json/scalars.js';
import { bitsOf, bitsOfWord, enumOfBits, parseEnum, textOfPrimitive } from '../text.js';
import { fieldReader, joinItems, writeString, type JsonCodec, type JsonForm } from './codec.js';
import type { JsonReader } from './reader.js';

const WCF_DATE = /^\/Date\((-?\d{1,15})(?:([+-])([01]\d|2[0-3])([0-5]\d))?\)\/$/;
const EXPONENT = /^(-?)(\d+)(?:\.(\d+))?[eE]([+-]?\d{1,2})$/;

/** The JSON of a primitive. */
export function primitiveCodec(primitive: PrimitiveName, form: JsonForm): JsonCodec {
  const { format, parse } = textOfPrimitive(primitive);
  const asString = (value: unknown): string => writeString(format(value), form);
  const isPlain = form === 'plain';
  const parseWhole = remembering((text: string) => parse(withoutExponent(text).replace(/\.0+$/, '')));
  const parseScalar = remembering(primitive === 'decimal' ? (text: string) => parse(withoutExponent(text)) : parse);
  const readScalar = (reader: JsonReader): unknown => parseScalar(reader.readScalar());
  switch (primitive) {
    case 'boolean':
      return { write: format, read: readScalar };
    case 'byte':
    case 'sbyte':
    case 'short':
    case 'ushort':
    case 'int':
    case 'uint': {
      const inRange = check[primitive];
      return {
        write: format,
        read: (reader) => inRange(reader.readShortNumber(Number.isSafeInteger) ?? parseWhole(reader.readScalar())),
      };
    }
    case 'long':
    case 'ulong': {
      const fits = primitive === 'long' ? Number.isSafeInteger : isUnsigned;
      const read = (reader: JsonReader): unknown => {
        const short = reader.readShortNumber(fits);
        return short === undefined ? parseWhole(reader.readScalar()) : bigIntOf(short);
      };
      return { write: isPlain ? asString : format, read };
    }
    case 'decimal':
      return { write: isPlain ? asString : format, read: readScalar };
    case 'float':
    case 'double': {
      const round = primitive === 'float' ? Math.fround : Number;
      // .NET writes NaN and INF bare, which no browser can parse, but it also reads them from a string.
      return {
        write: (value) => (Number.isFinite(value) ? format(value) : asString(value)),
        read: (reader) => round(reader.readShortNumber(Number.isFinite) ?? (readScalar(reader) as number)),
      };
    }
    case 'bytes':
      return {
        write: isPlain ? asString : (value) => `[${joinItems(check.bytes(value), String)}]`,
        read(reader) {
          reader.chargeExpansion(OBJECT_COST);
          return reader.isAtString ? parse(reader.readString()) : readBytes(reader);
        },
      };
    case 'dateTime':
    case 'dateTimeText': {
      const isText = primitive === 'dateTimeText';
      const exactly = (value: unknown): XmlDateTime => (isText ? parseDateTime(format(value))! : check.dateTime(value));
      return {
        write: isPlain ? asString : (value) => writeDate(exactly(value)),
        read: (reader) => (isText ? formatDateTime : toDate)(readDate(reader)),
      };
    }
    case 'dateTimeOffset':
      return { write: isPlain ? asString : writeOffset, read: offsetReader(parse) };
    case 'string':
      return { write: asString, read: readText };
    case 'qname':
      return { write: asString, read: (reader) => parse(reader.readString()) };
    default:
      return { write: asString, read: (reader) => parseScalar(reader.readString()) };
  }
}

const isUnsigned = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;

/** Old pages send `{ "id": 7 }` for a string, and WCF takes it. */
function readText(reader: JsonReader): string {
  return reader.isAtObject || reader.isAtArray ? reader.readString() : reader.readScalar();
}

/** JavaScript writes 0.0000001 as 1e-7, which is still an exact number. */
function withoutExponent(text: string): string {
  if (!text.includes('e') && !text.includes('E')) return text;
  const [, sign, whole, fraction = '', exponent] = EXPONENT.exec(text) ?? [];
  if (whole === undefined) return text;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, '0');
  const at = Math.max(point, 1);
  return sign + digits.slice(0, at) + (at < digits.length ? `.${digits.slice(at)}` : '');
}

function readBytes(reader: JsonReader): Uint8Array {
  // Not an array of numbers, which would take eight times the room, and on the heap.
  let bytes = new Uint8Array(64);
  let length = 0;
  for (let more = reader.firstItem(); more; more = reader.nextItem()) {
    if (length === bytes.length) {
      const full = bytes;
      (bytes = new Uint8Array(2 * length)).set(full);
    }
    try {
      const short = reader.isAtString ? undefined : reader.readShortNumber(Number.isFinite);
      bytes[length] = check.byte(short ?? Number(reader.readToken()));
    } catch (error) {
      throw within(error, length);
    }
    length++;
  }
  return bytes.slice(0, length);
}

/** The number is the instant. An offset only says that it was a local time. */
function writeDate({ epochMs, kind, offsetMinutes }: XmlDateTime): string {
  const size = Math.abs(offsetMinutes);
  const digits = String(Math.floor(size / 60) * 100 + (size % 60)).padStart(4, '0');
  return `"\\/Date(${epochMs}${kind === 'local' ? (offsetMinutes < 0 ? '-' : '+') + digits : ''})\\/"`;
}

function readDate(reader: JsonReader): XmlDateTime {
  const text = reader.readString();
  const [, instant, sign, hours = 0, minutes = 0] = WCF_DATE.exec(text) ?? [];
  const epochMs = Number(instant);
  if (epochMs >= MIN_EPOCH_MS && epochMs <= MAX_EPOCH_MS) {
    const size = Number(hours) * 60 + Number(minutes);
    return { epochMs, ticks: 0, kind: sign ? 'local' : 'utc', offsetMinutes: sign === '-' ? 0 - size : size };
  }
  const parsed = parseDateTime(text);
  if (parsed) return parsed;
  throw new Misfit(`${quote(text)} is neither "/Date(milliseconds)/" nor an ISO 8601 date in the years 1 to 9999.`);
}

function writeOffset(value: unknown): string {
  const { dateTime, offsetMinutes } = check.dateTimeOffset(value);
  return `{"DateTime":${writeDate(dateTime)},"OffsetMinutes":${offsetMinutes}}`;
}

function offsetReader(parse: (text: string) => unknown): JsonCodec['read'] {
  const readFields = fieldReader([
    { key: 'dateTime', name: 'DateTime', read: readDate },
    { key: 'offsetMinutes', name: 'OffsetMinutes', read: primitiveCodec('short', 'wcf').read },
  ]);
  function join(values: unknown[] = []): unknown {
    const [at, offsetMinutes] = values as [XmlDateTime?, number?];
    if (at && offsetMinutes !== undefined) return toDateTimeOffset(at.epochMs, at.ticks, offsetMinutes);
    throw new Misfit('it needs both "DateTime" and "OffsetMinutes".');
  }
  return (reader) => (reader.isAtString ? parse(reader.readString()) : thenRead(() => readFields(reader), join));
}

/** The JSON of an enum: its number, or in the plain form its key, and an array of keys for flags. */
export function enumCodec(type: EnumContract, form: JsonForm): JsonCodec {
  const bitsOfText = remembering((word: string) => bitsOfWord(type, word));
  const valueOfText = remembering((word: string) => parseEnum(type, [word]));
  return {
    write(value) {
      if (form === 'wcf') return String(bitsOf(type, value));
      return JSON.stringify(type.flags ? flagsOfBits(type, bitsOfFlags(type, value)) : memberOf(type, value).key);
    },
    read(reader) {
      if (!type.flags) return valueOfText(reader.readScalar());
      if (!reader.isAtArray) return (valueOfText(reader.readScalar()) as string[]).slice();
      let bits = 0n;
      for (let more = reader.firstItem(); more; more = reader.nextItem()) bits |= bitsOfText(reader.readString());
      return enumOfBits(type, bits);
    },
  };
}
