// The messages that protobuf-net gives .NET's own types at its default compatibility level.
import type { Dialect, PrimitiveCodec } from '../codec.js';
import { plainPrimitives, primitive } from '../primitives.js';
import type { ProtoReader } from '../reader.js';
import { DELIMITED, FIXED64, tagOf, VARINT, wrongWireType } from '../wire.js';
import type { ProtoWriter } from '../writer.js';
import { toDate } from '../../../serialization/values/date-time.js';
import { Misfit } from '../../../serialization/values/misfit.js';
import { check } from '../../../serialization/values/primitives.js';
import { fromTicks } from '../../../serialization/values/time-span.js';
import {
  checkedDecimal,
  formatDateTime,
  MAX_EPOCH_MS,
  MIN_EPOCH_MS,
  parseDateTime,
  UniqueId,
  type XmlDateTime,
} from '../../../xml/index.js';

/** Each of these messages is up to three unsigned 64-bit numbers, in the fields 1, 2 and 3. */
type Numbers = readonly [bigint, bigint, bigint?];

const TICKS_PER_MS = 10_000n;
/** The ticks of a day, an hour, a minute, a second, a millisecond and a tick, by the number that names the unit. */
const UNITS = [864_000_000_000n, 36_000_000_000n, 600_000_000n, 10_000_000n, TICKS_PER_MS, 1n];
/** With this unit, the counts -1 and 1 stand for MinValue and MaxValue. */
const EXTREME = 15n;

type Range = readonly [min: bigint, max: bigint];
const TIME_SPANS: Range = [-(2n ** 63n), 2n ** 63n - 1n];
const DATE_TIMES: Range = [BigInt(MIN_EPOCH_MS) * TICKS_PER_MS, BigInt(MAX_EPOCH_MS + 1) * TICKS_PER_MS - 1n];

function writeNumbers(writer: ProtoWriter, numbers: Numbers, isFixed: boolean): void {
  const mark = writer.begin();
  // A Guid has both of its halves or neither.
  const keepsZeros = isFixed && numbers.some(Boolean);
  for (const [at, number = 0n] of numbers.entries()) {
    if (number === 0n && !keepsZeros) continue;
    writer.uint32(tagOf(at + 1, isFixed ? FIXED64 : VARINT));
    if (isFixed) for (const word of wordsOf(number)) writer.fixed32(word);
    else writer.int64(number);
  }
  writer.end(mark);
}

function readNumbers(reader: ProtoReader, isFixed: boolean): Required<Numbers> {
  const numbers: [bigint, bigint, bigint] = [0n, 0n, 0n];
  const wireType = isFixed ? FIXED64 : VARINT;
  const outer = reader.enter();
  while (reader.position < reader.end) {
    const tag = reader.uint32();
    const at = (tag >>> 3) - 1;
    if (numbers[at] === undefined) reader.skip(tag);
    else if ((tag & 7) !== wireType) throw wrongWireType(tag, wireType);
    else numbers[at] = isFixed ? fromWords(reader.fixed32(), reader.fixed32()) : reader.uint64();
  }
  reader.leave(outer);
  return numbers;
}

const wordsOf = (number: bigint): [number, number] => [Number(BigInt.asIntN(32, number)), Number(number >> 32n) | 0];
const fromWords = (low: number, high: number): bigint => (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);

function message(
  name: string,
  split: (value: unknown) => Numbers,
  join: (numbers: Required<Numbers>) => unknown,
  isFixed = false,
): PrimitiveCodec {
  return primitive(
    `bcl.${name}`,
    DELIMITED,
    (writer, value) => writeNumbers(writer, split(value), isFixed),
    (reader) => join(readNumbers(reader, isFixed)),
  );
}

/** A zigzag count of the largest unit that gives a whole one. */
function splitTicks(ticks: bigint, [min, max]: Range): Numbers {
  if (ticks === min || ticks === max) return [ticks === min ? 1n : 2n, EXTREME];
  const unit = UNITS.findIndex((size) => ticks % size === 0n);
  const count = ticks / UNITS[unit]!;
  return [(count << 1n) ^ (count >> 63n), BigInt(unit)];
}

function joinTicks([zigzag, unit]: Numbers, [min, max]: Range): bigint {
  if (unit === EXTREME && (zigzag === 1n || zigzag === 2n)) return zigzag === 1n ? min : max;
  const size = UNITS[Number(unit)];
  const ticks = size && ((zigzag >> 1n) ^ -(zigzag & 1n)) * size;
  if (ticks === undefined || ticks < min || ticks > max) throw new Misfit("it is not a time in .NET's range.");
  return ticks;
}

/** No zone is sent, so this is the time on the value's own clock. */
function splitDateTime({ epochMs, ticks, offsetMinutes }: XmlDateTime): Numbers {
  return splitTicks(BigInt(epochMs + offsetMinutes * 60_000) * TICKS_PER_MS + BigInt(ticks), DATE_TIMES);
}

function joinDateTime(numbers: Numbers): XmlDateTime {
  const sinceMin = joinTicks(numbers, DATE_TIMES) - DATE_TIMES[0];
  const kind = numbers[2] === 1n ? 'utc' : 'unspecified';
  const epochMs = Number(sinceMin / TICKS_PER_MS) + MIN_EPOCH_MS;
  return { epochMs, ticks: Number(sinceMin % TICKS_PER_MS), kind, offsetMinutes: 0 };
}

function splitDecimal(value: unknown): Numbers {
  const [whole = '', fraction = ''] = checkedDecimal(check.decimal(value)).split('.');
  const digits = BigInt(whole.replace('-', '') + fraction);
  return [BigInt.asUintN(64, digits), digits >> 64n, BigInt(fraction.length * 2 + (whole.startsWith('-') ? 1 : 0))];
}

function joinDecimal([low, high, signAndScale]: Required<Numbers>): string {
  const scale = Number(signAndScale >> 1n);
  if (scale > 28 || high >> 32n) throw new Misfit('it is not a .NET decimal.');
  const digits = String((high << 64n) | low).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return check.decimal(`${signAndScale & 1n ? '-' : ''}${digits.slice(0, point)}.${digits.slice(point)}`);
}

function splitGuid(value: unknown): Numbers {
  const { a, b, c, d } = UniqueId.parse(`urn:uuid:${check.guid(value)}`)!;
  return [fromWords(a, b), fromWords(c, d)];
}

let dialect: Dialect | undefined;

/** The dialect of protobuf-net 2.4. */
export function protobufNetDialect(): Dialect {
  return (dialect ??= {
    isExact: false,
    primitives: {
      ...plainPrimitives(),
      decimal: message('Decimal', splitDecimal, joinDecimal),
      guid: message('Guid', splitGuid, ([low, high]) => new UniqueId(...wordsOf(low), ...wordsOf(high)).toGuid(), true),
      timeSpan: message(
        'TimeSpan',
        (value) => splitTicks(check.timeSpan(value), TIME_SPANS),
        (numbers) => fromTicks(joinTicks(numbers, TIME_SPANS)),
      ),
      dateTime: message(
        'DateTime',
        (value) => splitDateTime({ ...check.dateTime(value), offsetMinutes: 0 }),
        (numbers) => toDate(joinDateTime(numbers)),
      ),
      dateTimeText: message(
        'DateTime',
        (value) => splitDateTime(parseDateTime(check.dateTimeText(value))!),
        (numbers) => formatDateTime(joinDateTime(numbers)),
      ),
    },
  });
}
