import { ServiceModelError } from '../../errors.js';
import { BaseWriter } from '../base-writer.js';
import { qualify } from '../copy.js';
import type { XmlName, XmlSymbol } from '../name.js';
import { letterOf } from '../namespace-scope.js';
import type { Recording } from '../recording.js';
import { UniqueId } from '../unique-id.js';
import { lengthOf, utf8Length, writeUtf8 } from '../utf8.js';
import type { ArrayItems, ArrayItemType, XmlDateTime } from '../values.js';
import type { XmlTemplate, XmlWriter } from '../writer.js';
import * as R from './records.js';
import { staticIdOf } from './static-dictionary.js';
import type { OutgoingStringTable } from './string-table.js';
import { setDateTime, setDecimal, setVarint } from './values.js';

/** A string this short fits a length of one byte whatever it holds. */
const SHORT = 85;

const ITEM_SETTERS: { [T in ArrayItemType]: (view: DataView, at: number, value: ArrayItems[T]) => void } = {
  boolean: (view, at, value) => view.setUint8(at, value ? 1 : 0),
  int32: (view, at, value) => view.setInt32(at, value, true),
  int64: (view, at, value) => view.setBigInt64(at, value, true),
  float: (view, at, value) => view.setFloat32(at, value, true),
  double: (view, at, value) => view.setFloat64(at, value, true),
  decimal: setDecimal,
  dateTime: setDateTime,
};

/** Writes binary XML with the records that .NET would choose. */
class BinaryWriter extends BaseWriter {
  private readonly table: OutgoingStringTable | undefined;
  private readonly ticket: number;
  /** The table's stamp; without a table, one that no symbol has. */
  private readonly stamp: number;
  /** If the last record is text, which can then end its element too: its offset from `start`. Otherwise -1. */
  private lastText = -1;

  constructor(table: OutgoingStringTable | undefined) {
    super();
    this.table = table;
    this.ticket = table === undefined ? 0 : table.begin();
    this.stamp = table === undefined ? 0 : table.stamp;
    // Most messages of a session add no strings.
    if (table !== undefined) this.putByte(0);
  }

  /** The usual start tag is two bytes: a name that the session knows, in the latest or the default namespace. */
  override startElement(name: XmlName, prefix?: string): void {
    const { scope, position, bytes } = this;
    const { localSymbol, namespace } = name;
    const id = localSymbol.sessionId;
    const isKnown = localSymbol.sessionStamp === this.stamp && id >>> 7 === 0;
    if (!isKnown || prefix !== undefined || position + 2 > bytes.length) return super.startElement(name, prefix);
    if (namespace === scope.defaultNamespace) {
      bytes[position] = R.ELEMENT + R.WITH_DICTIONARY;
      this.startTagPrefix = '';
    } else {
      const binding = scope.latest;
      if (binding?.namespace !== namespace || binding.letter < 0) return super.startElement(name);
      bytes[position] = R.LETTER_ELEMENT + binding.letter;
      this.startTagPrefix = binding.prefix;
    }
    bytes[position + 1] = id;
    this.position = position + 2;
    this.lastText = -1;
    this.depth++;
  }

  /** The usual end is one bit in the text record before it. */
  override endElement(): void {
    const { depth, lastText } = this;
    if (lastText < 0 || depth === 0 || this.scope.latestDepth === depth) return super.endElement();
    this.bytes[this.start + lastText]! += R.WITH_END;
    this.lastText = -1;
    this.depth = depth - 1;
  }

  writeString(value: string): void {
    if (lengthOf(value) > 0) this.putString(value);
  }

  writeSymbol(value: XmlSymbol): void {
    const id = this.idOf(value);
    if (id < 0) return this.putString(value.text);
    const at = this.putText(R.DICTIONARY, 5);
    this.position = setVarint(this.bytes, at, id);
  }

  writeBoolean(value: boolean): void {
    this.putText(value ? R.TRUE : R.FALSE, 0);
  }

  writeInt32(value: number): void {
    if (value === 0 || value === 1) {
      this.putText(value === 0 ? R.ZERO : R.ONE, 0);
    } else if (value >= -0x80 && value < 0x80) {
      const at = this.putText(R.INT8, 1);
      this.bytes[at] = value;
    } else if (value >= -0x8000 && value < 0x8000) {
      const at = this.putText(R.INT16, 2);
      this.view.setInt16(at, value, true);
    } else {
      const at = this.putText(R.INT32, 4);
      this.view.setInt32(at, value, true);
    }
  }

  writeInt64(value: bigint): void {
    if (value >= -0x80000000n && value <= 0x7fffffffn) return this.writeInt32(Number(value));
    const at = this.putText(R.INT64, 8);
    this.view.setBigInt64(at, value, true);
  }

  writeFloat(value: number): void {
    value = Math.fround(value);
    if ((value << 16) >> 16 === value) return this.writeInt32(value | 0);
    const at = this.putText(R.FLOAT, 4);
    this.view.setFloat32(at, value, true);
  }

  writeDouble(value: number): void {
    if (Math.fround(value) === value) return this.writeFloat(value);
    const at = this.putText(R.DOUBLE, 8);
    this.view.setFloat64(at, value, true);
  }

  writeDecimal(value: string): void {
    const at = this.putText(R.DECIMAL, 16);
    setDecimal(this.view, at, value);
  }

  writeDateTime(value: XmlDateTime): void {
    const at = this.putText(R.DATE_TIME, 8);
    setDateTime(this.view, at, value);
  }

  writeUniqueId(value: UniqueId | string): void {
    const id = typeof value === 'string' ? UniqueId.parse(value) : value;
    if (id === undefined) return this.writeString(value.toString());
    const at = this.putText(R.UNIQUE_ID, 16);
    const { view } = this;
    view.setInt32(at, id.a, true);
    view.setInt32(at + 4, id.b, true);
    view.setInt32(at + 8, id.c, true);
    view.setInt32(at + 12, id.d, true);
  }

  override writeArray<T extends ArrayItemType>(name: XmlName, type: T, values: readonly ArrayItems[T][]): void {
    if (values.length === 0) return;
    const record = R.ITEM_RECORDS[type];
    const size = R.ITEM_SIZES.get(record)!;
    const set = ITEM_SETTERS[type];
    this.putByte(R.ARRAY);
    this.startElement(name);
    this.endElement();
    this.putByte(record);
    this.putVarint(values.length);
    this.reserve(values.length * size);
    const { view, position } = this;
    for (let index = 0; index < values.length; index++) set(view, position + index * size, values[index]!);
    this.position = position + values.length * size;
  }

  override flush(): Uint8Array {
    if (this.table === undefined) return super.flush();
    throw new ServiceModelError('INVALID_OPERATION', 'A message with session strings cannot be sent in pieces.');
  }

  protected putStartTag(prefix: string, localName: XmlSymbol): void {
    this.lastText = -1;
    this.putName(R.ELEMENT, R.LETTER_ELEMENT, prefix, localName);
  }

  protected putEndTag(): void {
    if (this.lastText < 0) return this.putByte(R.END_ELEMENT);
    this.bytes[this.start + this.lastText]! += R.WITH_END;
    this.lastText = -1;
  }

  protected putDeclaration(prefix: string, namespace: XmlSymbol): void {
    this.putName(R.XMLNS, undefined, prefix, namespace);
  }

  protected putAttribute(prefix: string, localName: XmlSymbol, value: string | boolean): void {
    const { startTagPrefix } = this;
    this.putName(R.ATTRIBUTE, R.LETTER_ATTRIBUTE, prefix, localName);
    if (typeof value === 'string') this.putString(value);
    else this.writeBoolean(value);
    this.resumeStartTag(startTagPrefix);
  }

  protected putQNameAttribute(prefix: string, name: XmlSymbol, valuePrefix: string, value: XmlSymbol): void {
    const { startTagPrefix } = this;
    this.putName(R.ATTRIBUTE, R.LETTER_ATTRIBUTE, prefix, name);
    this.putQName(valuePrefix, value);
    this.resumeStartTag(startTagPrefix);
  }

  protected putQName(prefix: string, localName: XmlSymbol): void {
    if (prefix === '') return this.writeSymbol(localName);
    const letter = letterOf(prefix);
    const id = letter < 0 ? -1 : this.idOf(localName);
    if (id < 0) return this.putString(qualify(prefix, localName.text));
    const at = this.putText(R.QNAME, 6);
    this.bytes[at] = letter;
    this.position = setVarint(this.bytes, at + 1, id);
  }

  protected putBinaryValue(value: Uint8Array): void {
    this.putLength(R.BYTES, value.length);
    this.putBytes(value);
  }

  protected seal(): void {
    this.startTagPrefix = undefined;
    this.lastText = -1;
  }

  protected recordingOf(template: XmlTemplate): Recording | undefined {
    return this.table === undefined ? template.binary : this.table.recordings.get(template);
  }

  protected keepRecording(template: XmlTemplate, recording: Recording): void {
    // The first run must give the same bytes as a replay.
    this.lastText = -1;
    if (this.table === undefined) template.binary = recording;
    else this.table.recordings.set(template, recording);
  }

  protected override complete(): void {
    const strings = this.table?.commit(this.ticket);
    if (strings === undefined) return;
    const shift = strings.length - 1;
    this.reserve(shift);
    this.bytes.copyWithin(this.start + shift, this.start, this.position);
    this.bytes.set(strings, this.start);
    this.position += shift;
  }

  /** An attribute's value is a text record, but not content. */
  private resumeStartTag(prefix: string | undefined): void {
    this.startTagPrefix = prefix;
    this.lastText = -1;
  }

  /** The wire id of a symbol, or -1 if it must be written out. */
  private idOf(symbol: XmlSymbol): number {
    const { table } = this;
    if (table !== undefined && symbol.sessionStamp === table.stamp) return symbol.sessionId;
    if (symbol.staticId === -2) symbol.staticId = staticIdOf(symbol.text);
    if (symbol.staticId >= 0 || table === undefined || !symbol.recurs) return symbol.staticId;
    symbol.sessionStamp = table.stamp;
    return (symbol.sessionId = table.idOf(symbol));
  }

  /** An element, attribute or declaration record, in the shortest of its forms. */
  private putName(record: number, letterRecord: number | undefined, prefix: string, name: XmlSymbol): void {
    const id = this.idOf(name);
    const letter = letterOf(prefix);
    if (prefix === '') {
      this.putByte(id < 0 ? record : record + R.WITH_DICTIONARY);
    } else if (letter >= 0 && letterRecord !== undefined) {
      this.putByte(id < 0 ? letterRecord + 26 + letter : letterRecord + letter);
    } else {
      this.putByte(record + R.WITH_PREFIX + (id < 0 ? 0 : R.WITH_DICTIONARY));
      this.putInline(prefix);
    }
    if (id >= 0) return this.putVarint(id);
    if (!name.recurs) return this.putInline(name.text);
    this.putVarint(name.utf8.length);
    this.putBytes(name.utf8);
  }

  private putInline(text: string): void {
    this.putVarint(letterOf(text) >= 0 ? 1 : utf8Length(text));
    this.putUtf8(text);
  }

  private putVarint(value: number): void {
    this.reserve(5);
    this.position = setVarint(this.bytes, this.position, value);
  }

  /** Begins a text record and passes over `size` bytes. Returns where they are; read `bytes` and `view` afterwards. */
  private putText(record: number, size: number): number {
    this.reserve(1 + size);
    const at = this.position;
    this.bytes[at] = record;
    this.lastText = at - this.start;
    this.startTagPrefix = undefined;
    this.position = at + 1 + size;
    return at + 1;
  }

  private putLength(family: number, length: number): void {
    const size = length <= 0xff ? 1 : length <= 0xffff ? 2 : 4;
    const at = this.putText(family + (size & 6), size);
    for (let index = 0; index < size; index++) this.bytes[at + index] = length >>> (index * 8);
  }

  private putString(value: string): void {
    const length = lengthOf(value);
    if (length === 0 || (length === 1 && (value === '0' || value === '1'))) {
      this.putText(length === 0 ? R.EMPTY : value === '0' ? R.ZERO : R.ONE, 0);
    } else if (length <= SHORT) {
      const at = this.putText(R.CHARS, 1 + length * 3);
      this.position = writeUtf8(value, this.bytes, at + 1);
      const size = this.position - at - 1;
      this.bytes[at] = size;
      if (size >> 1 <= length) return;
      this.position = at - 1;
      this.putUtf16(value);
    } else {
      const size = utf8Length(value);
      if (size >>> 1 > length) return this.putUtf16(value);
      this.putLength(R.CHARS, size);
      this.reserve(size);
      this.position = writeUtf8(value, this.bytes, this.position);
    }
  }

  private putUtf16(value: string): void {
    // .NET's reader refuses a lone surrogate, which UTF-8 turns into U+FFFD as well.
    const text = value.toWellFormed();
    this.putLength(R.UTF16, text.length * 2);
    this.reserve(text.length * 2);
    const { view, position } = this;
    for (let index = 0; index < text.length; index++)
      view.setUint16(position + index * 2, text.charCodeAt(index), true);
    this.position = position + text.length * 2;
  }
}

/**
 * A writer of binary XML, for one message. With a session's table, the message opens with the strings that it adds,
 * and they count as sent once `finish` returns.
 */
export function createBinaryWriter(table?: OutgoingStringTable): XmlWriter {
  return new BinaryWriter(table);
}
