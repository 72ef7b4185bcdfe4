import type { EnumContract, PrimitiveName, PrimitiveType } from '../../contract/data-type.js';
import { SLOT_COST } from '../../serialization/memory-cost.js';
import { patternText } from '../../serialization/text-form.js';
import { toDate } from '../../serialization/values/date-time.js';
import { bitsOfFlags, flagsOfBits, notInEnum } from '../../serialization/values/enums.js';
import { Misfit } from '../../serialization/values/misfit.js';
import { check } from '../../serialization/values/primitives.js';
import { remembering } from '../../serialization/values/remembering.js';
import { fromTicks, toShortTicks } from '../../serialization/values/time-span.js';
import { checkedDecimal } from '../../xml/index.js';
import type { Codec, Dialect, PrimitiveCodec } from './codec.js';
import { readDateTime, readDateTimeOffset, writeDateTime } from './date-time.js';
import type { ProtoReader } from './reader.js';
import { DELIMITED, FIXED32, FIXED64, VARINT, type WireType } from './wire.js';

const TICKS_PER_MS = 10_000;

/** Puts a codec together. */
export function primitive(
  protoType: string,
  wireType: WireType,
  write: Codec['write'],
  read: Codec['read'],
): PrimitiveCodec {
  return { protoType, wireType, write, read };
}

function smallInteger(protoType: string, inRange: (value: unknown) => number): PrimitiveCodec {
  return primitive(
    protoType,
    VARINT,
    (writer, value) => writer.int32(inRange(value)),
    (reader) => inRange(reader.int32()),
  );
}

/** A string that is checked in both directions. */
export function text(checked: (value: unknown) => string, read: (text: string) => string = checked): PrimitiveCodec {
  return primitive(
    'string',
    DELIMITED,
    (writer, value) => writer.string(checked(value)),
    (reader) => read(reader.string()),
  );
}

const checkDecimal = (value: unknown): string => checkedDecimal(check.decimal(value));

function readBytes(reader: ProtoReader): Uint8Array {
  // A copy, so that keeping it does not keep the whole message.
  return new Uint8Array(reader.blob());
}

/** The primitives that every dialect writes alike. */
export function plainPrimitives(): Dialect['primitives'] {
  // prettier-ignore
  return {
    boolean: primitive('bool', VARINT, (to, value) => to.uint32(+check.boolean(value)), (from) => from.uint32() !== 0),
    byte: smallInteger('uint32', check.byte),
    sbyte: smallInteger('int32', check.sbyte),
    short: smallInteger('int32', check.short),
    ushort: smallInteger('uint32', check.ushort),
    int: primitive('int32', VARINT, (to, value) => to.int32(check.int(value)), (from) => from.int32()),
    uint: primitive('uint32', VARINT, (to, value) => to.uint32(check.uint(value)), (from) => from.uint32()),
    long: primitive('int64', VARINT, (to, value) => to.int64(check.long(value)), (from) => from.int64()),
    ulong: primitive('uint64', VARINT, (to, value) => to.int64(check.ulong(value)), (from) => from.uint64()),
    float: primitive('float', FIXED32, (to, value) => to.float(check.float(value)), (from) => from.float()),
    double: primitive('double', FIXED64, (to, value) => to.double(check.double(value)), (from) => from.double()),
    string: primitive('string', DELIMITED, (to, value) => to.string(check.string(value)), (from) => from.string()),
    bytes: primitive('bytes', DELIMITED, (to, value) => to.blob(check.bytes(value)), readBytes),
    uri: text(check.uri, check.string),
    char: primitive(
      'uint32',
      VARINT,
      (to, value) => to.uint32(check.char(value).charCodeAt(0)),
      (from) => String.fromCharCode(check.ushort(from.uint32())),
    ),
  };
}

/** The primitives of our own encoding. */
export function exactPrimitives(): Partial<Record<PrimitiveName, PrimitiveCodec>> {
  const decimalOf = remembering<string, string>(checkDecimal);
  return {
    ...plainPrimitives(),
    decimal: text((value) => (typeof value === 'string' ? decimalOf(value) : checkDecimal(value)), decimalOf),
    guid: text(check.guid),
    dateTimeText: text(check.dateTimeText),
    dateOnly: text(check.dateOnly),
    timeOnly: text(check.timeOnly),
    timeSpan: primitive(
      'sint64',
      VARINT,
      (writer, value) => {
        const ticks = toShortTicks(value);
        if (ticks === undefined) writer.sint64(check.timeSpan(value));
        else writer.int53(ticks < 0 ? -2 * ticks - 1 : 2 * ticks);
      },
      (reader) => {
        const ticks = reader.shortSint64();
        return ticks === undefined ? fromTicks(reader.sint64()) : ticks / TICKS_PER_MS;
      },
    ),
    dateTime: primitive(
      'DateTime',
      DELIMITED,
      (writer, value) => writeDateTime(writer, check.dateTime(value)),
      (reader) => toDate(readDateTime(reader)),
    ),
    dateTimeOffset: primitive(
      'DateTime',
      DELIMITED,
      (writer, value) => {
        const { dateTime, offsetMinutes } = check.dateTimeOffset(value);
        writeDateTime(writer, { ...dateTime, offsetMinutes });
      },
      readDateTimeOffset,
    ),
  };
}

/** The codec of a primitive, if the dialect has one. */
export function primitiveCodec(type: PrimitiveType, dialect: Dialect): Codec | undefined {
  // An xml.integer stays an int64 here, and one that is larger is refused.
  const patterned = type.primitive === 'string' && patternText(type);
  return patterned ? text(patterned.format, check.string) : dialect.primitives[type.primitive];
}

/** An enum travels as its number in .NET, and flags as their bits. */
export function enumCodec(type: EnumContract, { isExact }: Dialect): Codec {
  const unknown = (value: unknown): Misfit => new Misfit(`the enum ${type.name} has nothing with the number ${value}.`);
  // .NET's enums may be signed or not, and both kinds take the same 64 bits.
  const bitsOf = (value: bigint): bigint => BigInt.asIntN(64, value);
  if (type.flags) {
    // protobuf-net sends flags of uint as an int.
    const isUint = !isExact && type.members.every(({ value }) => value === BigInt.asUintN(32, value));
    const flagsOf = (sent: bigint): string[] => {
      const bits = isUint && sent === BigInt.asIntN(32, sent) ? BigInt.asUintN(32, sent) : sent;
      const flags = flagsOfBits(type, bits);
      if (bitsOf(bitsOfFlags(type, flags)) !== bits) throw unknown(bits);
      return flags;
    };
    const remembered = remembering(flagsOf);
    const read: Codec['read'] = (reader) => {
      // One byte makes an array.
      reader.chargeExpansion(SLOT_COST);
      return remembered(reader.int64()).slice();
    };
    return primitive('int64', VARINT, (writer, value) => writer.int64(bitsOfFlags(type, value)), read);
  }
  // Numbers are faster than bigints, and all but the rarest enums fit them.
  const isSmall = type.members.every(({ value }) => Number.isSafeInteger(Number(value)));
  const numbered = type.members.map(({ key, value }) => [key, isSmall ? Number(value) : bitsOf(value)] as const);
  const numbers = new Map<unknown, number | bigint>(numbered);
  const keys = new Map(numbered.toReversed().map(([key, number]) => [number, key]));
  return primitive(
    'int64',
    VARINT,
    (writer, value) => {
      const number = numbers.get(value);
      if (number === undefined) throw notInEnum(type, value, 'key');
      if (typeof number === 'number') writer.int53(number);
      else writer.int64(number);
    },
    (reader) => {
      const number = isSmall ? reader.int53() : reader.int64();
      const key = keys.get(number);
      if (key === undefined) throw unknown(number);
      return key;
    },
  );
}
