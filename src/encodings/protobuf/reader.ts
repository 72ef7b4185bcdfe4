import { ServiceModelError } from '../../errors.js';
import { bigIntOf } from '../../serialization/values/big-integers.js';
import { Misfit } from '../../serialization/values/misfit.js';
import { doubleAt, floatAt, int32At, viewIfLong } from '../../xml/binary/values.js';
import { GuardedReader } from '../../xml/reading-limits.js';
import type { Reading } from '../../xml/reading.js';
import { decodeRecurring } from '../../xml/recent-strings.js';
import { decodeUtf8 } from '../../xml/utf8.js';
import { DELIMITED, FIXED32, FIXED64, VARINT, type WireType } from './wire.js';

/** The limits of a binding that reading must keep. */
export interface Limits {
  readonly maxDepth: number;
  readonly maxMessageBytes: number;
  readonly reading?: Reading | undefined;
}

const WORD = 2 ** 32;

/** Reads protobuf, never past the end of the innermost message. Bytes that are malformed throw a misfit. */
export class ProtoReader extends GuardedReader {
  readonly bytes: Uint8Array;
  readonly limits: Limits;
  position: number;
  /** Where the innermost message ends. */
  end: number;
  depth = 0;
  /** The upper half of the last `varint`. */
  private high = 0;
  private readonly view: DataView | undefined;

  constructor(bytes: Uint8Array, limits: Limits, start = 0, end = bytes.length) {
    super('protobuf', limits.maxMessageBytes, limits.reading);
    this.bytes = bytes;
    this.view = viewIfLong(bytes);
    this.limits = limits;
    this.position = start;
    this.end = end;
  }

  /** Also reads a tag or a length. */
  uint32(): number {
    const { position } = this;
    if (position < this.end && this.bytes[position]! < 0x80) return this.bytes[this.position++]!;
    const low = this.varint();
    if (this.high !== 0) throw tooLarge();
    return low >>> 0;
  }

  int32(): number {
    const { position } = this;
    if (position < this.end && this.bytes[position]! < 0x80) return this.bytes[this.position++]!;
    const low = this.varint();
    if (this.high !== low >> 31) throw tooLarge();
    return low;
  }

  /** An int64, which is exact if it is a safe integer. */
  int53(): number {
    const low = this.varint();
    return this.high * WORD + (low >>> 0);
  }

  int64(): bigint {
    const low = this.varint() >>> 0;
    return this.high === 0 ? bigIntOf(low) : (BigInt(this.high) << 32n) | BigInt(low);
  }

  uint64(): bigint {
    const value = this.int64();
    return this.high < 0 ? BigInt.asUintN(64, value) : value;
  }

  sint64(): bigint {
    const zigzag = this.uint64();
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  }

  /** A sint64 that fits 32 bits. Any other stays unread. */
  shortSint64(): number | undefined {
    const { position } = this;
    const zigzag = this.varint();
    if (this.high === 0) return (zigzag >>> 1) ^ -(zigzag & 1);
    this.position = position;
    return undefined;
  }

  /** How many values of this wire type lie before the end of a packed list. */
  countPacked(wireType: WireType): number {
    const { bytes, position, end } = this;
    if (wireType !== VARINT) return Math.floor((end - position) / (wireType === FIXED64 ? 8 : 4));
    let count = 0;
    for (let at = position; at < end; at++) count += (bytes[at]! >> 7) ^ 1;
    return count;
  }

  fixed32(): number {
    return int32At(this.bytes, this.advance(4));
  }

  float(): number {
    return floatAt(this.bytes, this.advance(4));
  }

  double(): number {
    return doubleAt(this.bytes, this.advance(8), this.view);
  }

  string(): string {
    return decodeUtf8(this.bytes, this.pass(), this.position) ?? notText();
  }

  /** A string that many messages have, and that is therefore not made anew. */
  recurringString(): string {
    return decodeRecurring(this.bytes, this.pass(), this.position) ?? notText();
  }

  /** A view of the bytes that follow a length. */
  blob(): Uint8Array {
    return this.bytes.subarray(this.pass(), this.position);
  }

  /** Moves past a length and that many bytes, and gives where those start. */
  pass(): number {
    return this.advance(this.uint32());
  }

  /** Enters a message or a packed list. The result goes to `leave`. */
  enter(): number {
    const { end, limits } = this;
    const start = this.pass();
    this.end = this.position;
    this.position = start;
    if (++this.depth > limits.maxDepth) throw tooDeep(limits);
    this.countValues(1);
    return end;
  }

  /** Leaves what has been read to its end. */
  leave(outerEnd: number): void {
    this.depth--;
    this.end = outerEnd;
  }

  /** Moves past the value that follows `tag`. */
  skip(tag: number): void {
    const wireType = tag & 7;
    if (tag < 8) throw new Misfit('it is not protobuf, which has no field 0.');
    if (wireType === VARINT) this.varint();
    else if (wireType === DELIMITED) this.pass();
    else if (wireType === FIXED64) this.advance(8);
    else if (wireType === FIXED32) this.advance(4);
    else throw new Misfit(`field ${tag >>> 3} has the wire type ${wireType}, which is a group or is not protobuf.`);
  }

  private advance(count: number): number {
    const { position } = this;
    if (count > this.end - position) throw cutShort();
    this.position = position + count;
    return position;
  }

  /** The lower 32 bits. */
  private varint(): number {
    const { bytes, end } = this;
    let { position } = this;
    if (position < end && bytes[position]! < 0x80) {
      this.high = 0;
      return bytes[this.position++]!;
    }
    let low = 0;
    let high = 0;
    for (let shift = 0; ; shift += 7) {
      if (position >= end) throw cutShort();
      const byte = bytes[position++]!;
      if (shift === 63 && byte > 1) throw new Misfit('it has a number of more than 64 bits.');
      if (shift < 32) low |= (byte & 0x7f) << shift;
      if (shift === 28) high = (byte & 0x7f) >> 4;
      else if (shift > 28) high |= (byte & 0x7f) << (shift - 32);
      if (byte < 0x80) break;
    }
    this.position = position;
    this.high = high;
    return low;
  }
}

function cutShort(): Misfit {
  return new Misfit('the protobuf ends in the middle of a value.');
}

function tooLarge(): Misfit {
  return new Misfit('it has a number that does not fit in 32 bits.');
}

function notText(): never {
  throw new Misfit('it is not UTF-8.');
}

function tooDeep({ maxDepth }: Limits): ServiceModelError {
  const message = `The protobuf is nested more than ${maxDepth} messages deep. Raise maxDepth if it can be trusted.`;
  return new ServiceModelError('QUOTA_EXCEEDED', message);
}
