import { Cycle } from '../../serialization/values/misfit.js';
import { Output } from '../../xml/output.js';
import { lengthOf, utf8Length, writeUtf8 } from '../../xml/utf8.js';

const WORD = 2 ** 32;
/** At three bytes for each character, the length of such a string still takes one byte. */
const SHORT_STRING = 42;

/** Writes protobuf in one pass: a message's length is filled in when it ends. */
export class ProtoWriter extends Output {
  /** How many messages are open. */
  depth = 0;
  private open: Set<unknown> | undefined = undefined;

  /** Also writes a tag. */
  uint32(value: number): void {
    this.reserve(5);
    if (value < 0x80) this.bytes[this.position++] = value;
    else this.position = putVarint(this.bytes, this.position, value);
  }

  /** A negative value takes ten bytes. */
  int32(value: number): void {
    if (value >= 0) this.uint32(value);
    else this.varint(value >>> 0, 0xffffffff);
  }

  /** A safe integer, as an int64. */
  int53(value: number): void {
    this.varint(value >>> 0, Math.floor(value / WORD) >>> 0);
  }

  /** An int64 or a uint64. */
  int64(value: bigint): void {
    const number = Number(value);
    if (Number.isSafeInteger(number)) this.int53(number);
    else this.varint(Number(BigInt.asUintN(32, value)), Number(BigInt.asUintN(32, value >> 32n)));
  }

  sint64(value: bigint): void {
    this.int64((value << 1n) ^ (value >> 63n));
  }

  fixed32(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.position, value, true);
    this.position += 4;
  }

  float(value: number): void {
    this.reserve(4);
    this.view.setFloat32(this.position, value, true);
    this.position += 4;
  }

  double(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.position, value, true);
    this.position += 8;
  }

  string(text: string): void {
    const length = lengthOf(text);
    if (length > SHORT_STRING) {
      this.uint32(utf8Length(text));
      return this.putUtf8(text);
    }
    this.reserve(1 + length * 3);
    const { bytes, position } = this;
    this.position = writeUtf8(text, bytes, position + 1);
    bytes[position] = this.position - position - 1;
  }

  /** Bytes after their length. */
  blob(bytes: Uint8Array): void {
    this.uint32(bytes.length);
    this.putBytes(bytes);
  }

  /** Bytes that are protobuf already. */
  raw(bytes: Uint8Array): void {
    this.putBytes(bytes);
  }

  /** Starts a message or a packed list. The result goes to `end`. */
  begin(): number {
    this.depth++;
    this.reserve(1);
    return ++this.position - this.start;
  }

  /** Fills in the length. `begin` left one byte for it, so longer content moves up. */
  end(mark: number): void {
    this.depth--;
    const length = this.position - this.start - mark;
    if (length < 0x80) this.bytes[this.start + mark - 1] = length;
    else this.widen(mark, length);
  }

  /** Runs `write` unless `value` is being written already. */
  withoutCycle(value: unknown, write: () => void): void {
    const open = (this.open ??= new Set());
    if (open.has(value)) throw new Cycle();
    open.add(value);
    write();
    open.delete(value);
  }

  /** The bytes written. The writer cannot be used again. */
  finish(): Uint8Array {
    const bytes = this.take();
    this.release();
    return bytes;
  }

  private widen(mark: number, length: number): void {
    const extra = Math.floor((31 - Math.clz32(length)) / 7);
    this.reserve(extra);
    const from = this.start + mark;
    this.bytes.copyWithin(from + extra, from, this.position);
    this.position += extra;
    putVarint(this.bytes, from - 1, length);
  }

  private varint(low: number, high: number): void {
    this.reserve(10);
    const { bytes } = this;
    let at = this.position;
    for (; high !== 0; high >>>= 7) {
      bytes[at++] = low | 0x80;
      low = ((low >>> 7) | (high << 25)) >>> 0;
    }
    this.position = putVarint(bytes, at, low);
  }
}

function putVarint(bytes: Uint8Array, at: number, value: number): number {
  for (; value >= 0x80; value >>>= 7) bytes[at++] = value | 0x80;
  bytes[at] = value;
  return at + 1;
}
