// A DateTime is google.protobuf.Timestamp with two more fields, for its kind and its offset.
import { OBJECT_COST } from '../../serialization/memory-cost.js';
import { toDateTimeOffset } from '../../serialization/text-form.js';
import { Misfit } from '../../serialization/values/misfit.js';
import { MAX_EPOCH_MS, MIN_EPOCH_MS, type XmlDateTime } from '../../xml/index.js';
import type { ProtoReader } from './reader.js';
import { tagOf, VARINT } from './wire.js';
import type { ProtoWriter } from './writer.js';

const SECONDS = /* @__PURE__ */ tagOf(1, VARINT);
const NANOS = /* @__PURE__ */ tagOf(2, VARINT);
const KIND = /* @__PURE__ */ tagOf(3, VARINT);
const OFFSET_MINUTES = /* @__PURE__ */ tagOf(4, VARINT);

const KINDS = ['utc', 'unspecified', 'local'] as const;
const DAY_MINUTES = 24 * 60;

/** Writes the message, with its length. */
export function writeDateTime(writer: ProtoWriter, { epochMs, ticks, kind, offsetMinutes }: XmlDateTime): void {
  const mark = writer.begin();
  const seconds = Math.floor(epochMs / 1000);
  const nanos = (epochMs - seconds * 1000) * 1e6 + ticks * 100;
  writer.uint32(SECONDS);
  writer.int53(seconds);
  if (nanos !== 0) writeInt32(writer, NANOS, nanos);
  if (kind !== 'utc') writeInt32(writer, KIND, KINDS.indexOf(kind));
  if (offsetMinutes !== 0) writeInt32(writer, OFFSET_MINUTES, offsetMinutes);
  writer.end(mark);
}

function writeInt32(writer: ProtoWriter, tag: number, value: number): void {
  writer.uint32(tag);
  writer.int32(value);
}

/** Reads what `writeDateTime` writes. */
export function readDateTime(reader: ProtoReader): XmlDateTime {
  let seconds = 0;
  let nanos = 0;
  let kind: XmlDateTime['kind'] | undefined = 'utc';
  let offsetMinutes = 0;
  const outer = reader.enter();
  // We always write the seconds, so this is a Date that no bytes stand for.
  if (reader.position === reader.end) reader.chargeExpansion(OBJECT_COST);
  while (reader.position < reader.end) {
    const tag = reader.uint32();
    if (tag === SECONDS) seconds = reader.int53();
    else if (tag === NANOS) nanos = reader.uint32();
    else if (tag === KIND) kind = KINDS[reader.uint32()];
    else if (tag === OFFSET_MINUTES) offsetMinutes = reader.int32();
    else throw new Misfit(`it is not a DateTime, which has no such field ${tag >>> 3}.`);
  }
  reader.leave(outer);
  const epochMs = seconds * 1000 + Math.floor(nanos / 1e6);
  const clock = kind === 'local' ? epochMs + offsetMinutes * 60_000 : epochMs;
  if (!kind || nanos >= 1e9 || Math.abs(offsetMinutes) >= DAY_MINUTES || clock < MIN_EPOCH_MS || clock > MAX_EPOCH_MS) {
    throw new Misfit('it is not a DateTime in the years 1 to 9999.');
  }
  return { epochMs, ticks: Math.floor((nanos % 1e6) / 100), kind, offsetMinutes };
}

/** Reads the value of a `t.dateTimeOffset`. */
export function readDateTimeOffset(reader: ProtoReader): unknown {
  const { epochMs, ticks, offsetMinutes } = readDateTime(reader);
  return toDateTimeOffset(epochMs, ticks, offsetMinutes);
}
