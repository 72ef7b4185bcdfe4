import { ServiceModelError } from '../../errors.js';
import { BaseReader, TruncatedXmlError } from '../base-reader.js';
import { encodeBase64, stringOfCodes } from '../base64.js';
import { LETTERS } from '../namespace-scope.js';
import { formatDouble } from '../numbers.js';
import type { ValueSpelling, XmlReaderQuotas } from '../reader.js';
import { decodeRecurring } from '../recent-strings.js';
import { formatDateTime, formatDuration } from '../times.js';
import { decodeUtf8 } from '../utf8.js';
import type { XmlDateTime } from '../values.js';
import * as R from './records.js';
import { staticStrings } from './static-dictionary.js';
import { dateTimeAt, decimalAt, doubleAt, floatAt, int32At, int64At, uniqueIdAt } from './values.js';

/** What a further piece of one text is charged: a single byte can be a piece, which no real writer sends by the million. */
export const PIECE_COST = 128;

/** Reads the parts of binary XML's records: numbers, names, and the values of text records. */
export abstract class RecordReader extends BaseReader {
  spelling: ValueSpelling | undefined = undefined;
  /** The type of the record whose type byte was read last. */
  protected record = 0;
  private readonly staticStrings = staticStrings();
  protected readonly sessionStrings: readonly string[];

  constructor(bytes: Uint8Array, quotas: XmlReaderQuotas | undefined, sessionStrings: readonly string[]) {
    super(bytes, quotas);
    this.sessionStrings = sessionStrings;
  }

  line(): number {
    return 0;
  }

  protected malformed(problem: string): ServiceModelError {
    return new ServiceModelError('INVALID_XML', `${problem} (binary XML, before byte ${this.position}).`);
  }

  protected unexpectedRecord(where: string): ServiceModelError {
    return this.malformed(`A record of type 0x${this.record.toString(16).padStart(2, '0')} cannot stand ${where}`);
  }

  /** Passes `count` bytes and returns where they begin. */
  protected take(count: number): number {
    const at = this.position;
    if (count > this.bytes.length - at) throw truncated(this.bytes.length);
    this.position = at + count;
    return at;
  }

  protected takeByte(): number {
    return this.bytes[this.take(1)]!;
  }

  protected takeVarint(): number {
    const first = this.takeByte();
    if (first < 0x80) return first;
    let value = first & 0x7f;
    for (let shift = 7; ; shift += 7) {
      const byte = this.takeByte();
      if (shift === 28 && byte > 7) throw this.malformed('A number has more than 31 bits');
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }

  protected takeName(): string {
    const start = this.take(this.takeVarint());
    return decodeRecurring(this.bytes, start, this.position) ?? this.failUtf8();
  }

  protected takeDictionaryString(): string {
    const id = this.takeVarint();
    const text = (id & 1) === 0 ? this.staticStrings[id >> 1] : this.sessionStrings[id >> 1];
    if (text === undefined) throw this.malformed(`The ${id & 1 ? 'session' : 'static'} dictionary has no id ${id}`);
    return text;
  }

  /** A dictionary string as a value: two bytes of the message can stand for two thousand. */
  protected takeDictionaryText(): string {
    const text = this.takeDictionaryString();
    this.chargeExpansion(text.length);
    return text;
  }

  protected takeInt16(): number {
    const at = this.take(2);
    return ((this.bytes[at]! | (this.bytes[at + 1]! << 8)) << 16) >> 16;
  }

  protected takeBool(): boolean {
    const byte = this.takeByte();
    if (byte > 1) throw this.malformed(`A boolean cannot be ${byte}`);
    return byte === 1;
  }

  protected takeDecimal(): string {
    const decimal = decimalAt(this.bytes, this.take(16));
    if (decimal === undefined) throw this.malformed('A decimal has an invalid scale or sign');
    return decimal;
  }

  protected takeDateTime(): XmlDateTime {
    const dateTime = dateTimeAt(this.bytes, this.take(8));
    if (dateTime === undefined) throw this.malformed('A date lies outside the years 1 to 9999');
    return dateTime;
  }

  /**
   * The bytes of the current record of a family. In content, those that follow it are joined to it, since a value
   * may be split anywhere; `record` is then the last of them.
   */
  protected takeRun(family: number, inContent: boolean): Uint8Array {
    const { bytes, record, position } = this;
    const first = this.takeSized(family);
    let length = this.position - first;
    if (!inContent || !this.continues(family)) return bytes.subarray(first, this.position);

    do {
      const start = this.takeSized(family);
      length += this.position - start;
    } while (this.continues(family));

    const joined = new Uint8Array(length);
    [this.record, this.position, length] = [record, position, 0];
    do {
      const start = this.takeSized(family);
      if (this.position - start > 32) joined.set(bytes.subarray(start, this.position), length);
      else for (let at = start; at < this.position; at++) joined[length + at - start] = bytes[at]!;
      length += this.position - start;
    } while (this.continues(family));
    return joined;
  }

  /** The characters that the current text record stands for. */
  protected takeText(inContent: boolean): string {
    const { bytes, record } = this;
    if (R.isOfFamily(record, R.CHARS)) {
      const run = this.takeRun(R.CHARS, inContent);
      return decodeUtf8(run, 0, run.length) ?? this.failUtf8();
    }
    if (R.isOfFamily(record, R.BYTES)) return encodeBase64(this.takeRun(R.BYTES, inContent));
    if (R.isOfFamily(record, R.UTF16)) return this.decodeUtf16(this.takeRun(R.UTF16, inContent));
    if (record === R.START_LIST) return this.takeList();
    switch (record & ~R.WITH_END) {
      case R.TRUE:
        return 'true';
      case R.FALSE:
        return 'false';
      case R.ZERO:
        return '0';
      case R.ONE:
        return '1';
      case R.EMPTY:
        return '';
      case R.DICTIONARY:
        return this.takeDictionaryText();
      case R.QNAME:
        return `${this.takeLetter()}:${this.takeDictionaryText()}`;
      case R.BOOL:
        return String(this.takeBool());
      case R.INT8:
        return String((this.takeByte() << 24) >> 24);
      case R.INT16:
        return String(this.takeInt16());
      case R.INT32:
        return String(int32At(bytes, this.take(4)));
      case R.INT64:
        return String(int64At(bytes, this.take(8)));
      case R.UINT64:
        return String(BigInt.asUintN(64, int64At(bytes, this.take(8))));
      case R.FLOAT:
        // It may be a double that happened to fit, which a float's shortest digits would change.
        return (this.spelling?.float ?? formatDouble)(floatAt(bytes, this.take(4)));
      case R.DOUBLE:
        return (this.spelling?.double ?? formatDouble)(doubleAt(bytes, this.take(8)));
      case R.DECIMAL:
        return this.takeDecimal();
      case R.DATE_TIME:
        return (this.spelling?.dateTime ?? formatDateTime)(this.takeDateTime());
      case R.TIME_SPAN:
        return formatDuration(int64At(bytes, this.take(8)));
      case R.UNIQUE_ID:
        return uniqueIdAt(bytes, this.take(16)).toString();
      case R.GUID:
        return uniqueIdAt(bytes, this.take(16)).toGuid();
      default:
        throw this.unexpectedRecord('here');
    }
  }

  /** The text record of an attribute or a list, which cannot end an element. */
  protected takeValue(): string {
    if ((this.record & R.WITH_END) !== 0) throw this.unexpectedRecord('in an attribute or a list');
    return this.takeText(false);
  }

  protected failUtf8(): never {
    throw this.malformed('A string is not valid UTF-8');
  }

  /** Passes the length and the bytes of the current record, and returns where the bytes begin. */
  private takeSized(family: number): number {
    const form = (this.record - family) >> 1;
    if (form === 0) return this.take(this.takeByte());
    const length = form === 1 ? this.takeInt16() & 0xffff : int32At(this.bytes, this.take(4));
    if (length < 0) throw this.malformed('A length is negative');
    return this.take(length);
  }

  /** Moves on to the next record if it continues the current one. */
  private continues(family: number): boolean {
    if ((this.record & R.WITH_END) !== 0 || !R.isOfFamily(this.bytes[this.position] ?? 0, family)) return false;
    this.record = this.takeByte();
    return true;
  }

  private takeLetter(): string {
    const letter = LETTERS[this.takeByte()];
    if (letter === undefined) throw this.malformed("A qualified name's prefix is not a letter");
    return letter;
  }

  private takeList(): string {
    const batches: string[] = [];
    let batch: string[] = [];
    while ((this.record = this.takeByte()) !== R.END_LIST) {
      if (this.record === R.START_LIST) throw this.unexpectedRecord('in a list');
      this.chargeExpansion(PIECE_COST);
      if (batch.push(this.takeValue()) < 1024) continue;
      batches.push(batch.join(' '));
      batch = [];
    }
    return batches.concat(batch).join(' ');
  }

  private decodeUtf16(bytes: Uint8Array): string {
    if (bytes.length % 2 !== 0) throw this.malformed('UTF-16 text has an odd number of bytes');
    const codes = new Uint16Array(bytes.length / 2);
    for (let index = 0; index < codes.length; index++) codes[index] = bytes[index * 2]! | (bytes[index * 2 + 1]! << 8);
    return stringOfCodes(codes);
  }
}

function truncated(length: number): ServiceModelError {
  return new TruncatedXmlError('INVALID_XML', `The binary XML ends too soon, after ${length} bytes.`);
}
