import { trimWhitespace } from '../characters.js';
import type { XmlName } from '../name.js';
import { LETTERS } from '../namespace-scope.js';
import type { ContentCut, XmlReader, XmlReaderQuotas } from '../reader.js';
import { decodeRecurring } from '../recent-strings.js';
import type { UniqueId } from '../unique-id.js';
import { decodeShortUtf16, decodeUtf8 } from '../utf8.js';
import type { ArrayItems, ArrayItemType, XmlDateTime } from '../values.js';
import { PIECE_COST, RecordReader } from './record-reader.js';
import * as R from './records.js';
import type { IncomingStringTable } from './string-table.js';
import { doubleAt, floatAt, int32At, int64At, uniqueIdAt, viewIfLong } from './values.js';

const SLOT_BYTES = 8;
/** What an item of an array record takes while it is read and copied: as a plain number, and as anything else. */
const [NUMBER_BYTES, BOXED_BYTES] = [32, 256];
const UNWATCHED_ITEMS = 4096;
/** Items that are slow to make come in runs of this many, so that their reader can pause in between. */
const BOXED_RUN = 4096;
const NO_STRINGS: readonly string[] = [];

const ITEM_READERS: { [T in ArrayItemType]: (reader: XmlReader) => ArrayItems[T] } = {
  boolean: (reader) => reader.readBoolean(),
  int32: (reader) => reader.readInt32(),
  int64: (reader) => reader.readInt64(),
  float: (reader) => reader.readFloat(),
  double: (reader) => reader.readDouble(),
  decimal: (reader) => reader.readDecimal(),
  dateTime: (reader) => reader.readDateTime(),
};

/**
 * Reads binary XML. On the start of an element, `record` is already the type of its first content, so a typed read
 * of the usual single record that also ends the element takes one step.
 */
export class BinaryReader extends RecordReader {
  private readonly view = viewIfLong(this.bytes);
  private value = '';
  private rootPosition = 0;
  /** By depth. It starts with room for a usual message, so that it need not grow. */
  private readonly openNames = ['', '', '', '', '', '', '', ''];
  /** The items of an array record that are still to end, the current one included. */
  private itemsLeft = 0;

  /** Reads the session strings, if any, and moves to the root. */
  begin(table: IncomingStringTable | undefined): this {
    if (table !== undefined) this.takeSessionStrings(table);
    this.rootPosition = this.position;
    this.record = this.takeByte();
    this.scanNode();
    if (this.nodeType !== 'element') throw this.malformed('A document must begin with an element');
    return this;
  }

  isEmptyElement(): boolean {
    return this.record === R.END_ELEMENT || this.record === (R.EMPTY | R.WITH_END);
  }

  cutAtContent(): ContentCut | undefined {
    if (this.itemsLeft > 0) return undefined;
    return { offset: this.position - 1, closing: new Uint8Array(this.depth).fill(R.END_ELEMENT) };
  }

  reopen(): XmlReader {
    const reader = new BinaryReader(this.bytes, this.quotas, this.sessionStrings);
    reader.position = this.rootPosition;
    reader.spelling = this.spelling;
    return reader.begin(undefined);
  }

  override readString(): string {
    switch (this.content()) {
      case R.CHARS + R.WITH_END: {
        const start = this.take(this.takeByte());
        return this.pass(decodeUtf8(this.bytes, start, this.position) ?? this.failUtf8());
      }
      case R.UTF16 + R.WITH_END: {
        const { position } = this;
        const start = this.take(this.takeByte());
        const text = decodeShortUtf16(this.bytes, start, this.position);
        if (text !== undefined) return this.pass(text);
        this.position = position;
        return super.readString();
      }
      case R.END_ELEMENT:
        return this.pass('');
      case R.DICTIONARY + R.WITH_END:
        return this.pass(this.takeDictionaryText());
      default:
        return super.readString();
    }
  }

  override readSymbol(): string {
    if (this.content() === R.DICTIONARY + R.WITH_END) return this.pass(trimWhitespace(this.takeDictionaryText()));
    if (this.content() !== R.CHARS + R.WITH_END) return super.readSymbol();
    const start = this.take(this.takeByte());
    return this.pass(trimWhitespace(decodeRecurring(this.bytes, start, this.position) ?? this.failUtf8()));
  }

  override readBoolean(): boolean {
    const record = this.content();
    if (record === R.TRUE + R.WITH_END || record === R.FALSE + R.WITH_END) return this.pass(record > R.TRUE);
    return record === R.BOOL + R.WITH_END ? this.pass(this.takeBool()) : super.readBoolean();
  }

  override readInt32(): number {
    switch (this.content()) {
      case R.INT8 + R.WITH_END:
        return this.pass((this.takeByte() << 24) >> 24);
      case R.INT16 + R.WITH_END:
        return this.pass(this.takeInt16());
      case R.INT32 + R.WITH_END:
        return this.pass(int32At(this.bytes, this.take(4)));
      case R.ZERO + R.WITH_END:
        return this.pass(0);
      case R.ONE + R.WITH_END:
        return this.pass(1);
      default:
        return super.readInt32();
    }
  }

  override readInt64(): bigint {
    if (this.content() === R.INT64 + R.WITH_END) return this.pass(int64At(this.bytes, this.take(8)));
    return this.holdsInt32() ? BigInt(this.readInt32()) : super.readInt64();
  }

  override readFloat(): number {
    const record = this.content();
    const isReal = record === R.FLOAT + R.WITH_END || record === R.DOUBLE + R.WITH_END;
    return isReal || this.holdsInt32() ? Math.fround(this.readDouble()) : super.readFloat();
  }

  override readDouble(): number {
    switch (this.content()) {
      case R.DOUBLE + R.WITH_END:
        return this.pass(doubleAt(this.bytes, this.take(8), this.view));
      case R.FLOAT + R.WITH_END:
        return this.pass(floatAt(this.bytes, this.take(4)));
      default:
        return this.holdsInt32() ? this.readInt32() : super.readDouble();
    }
  }

  override readDecimal(): string {
    return this.content() === R.DECIMAL + R.WITH_END ? this.pass(this.takeDecimal()) : super.readDecimal();
  }

  override readDateTime(): XmlDateTime {
    return this.content() === R.DATE_TIME + R.WITH_END ? this.pass(this.takeDateTime()) : super.readDateTime();
  }

  override readUniqueId(): UniqueId | string {
    if (this.content() !== R.UNIQUE_ID + R.WITH_END) return super.readUniqueId();
    return this.pass(uniqueIdAt(this.bytes, this.take(16)));
  }

  override openElements(): string[] {
    return this.openNames.slice(0, this.depth);
  }

  override readBytes(): Uint8Array {
    const record = this.content();
    if (R.isOfFamily(record, R.BYTES)) {
      const { position } = this;
      const run = this.takeRun(R.BYTES, true);
      if ((this.record & R.WITH_END) !== 0 || this.takeByte() === R.END_ELEMENT) {
        return this.pass(run.buffer === this.bytes.buffer ? new Uint8Array(run) : run);
      }
      [this.record, this.position] = [record, position];
    }
    return super.readBytes();
  }

  override readArray<T extends ArrayItemType>(name: XmlName, type: T): ArrayItems[T][] | undefined {
    if (!this.isStartElement(name) || this.itemsLeft === 0 || this.attributeCount > 0) return undefined;
    if (this.record !== R.ITEM_RECORDS[type]) return undefined;
    const read = ITEM_READERS[type];
    const isBoxed = type === 'dateTime' || type === 'decimal' || type === 'int64';
    const items = new Array<ArrayItems[T]>(
      isBoxed && this.slice ? Math.min(this.itemsLeft, BOXED_RUN) : this.itemsLeft,
    );
    for (let index = 0; index < items.length; index++) items[index] = read(this);
    return items;
  }

  protected advance(): void {
    if (this.nodeType === 'endElement') return this.pass(undefined);
    if (this.nodeType === 'element' && this.record <= R.LAST_ELEMENT) {
      // Not text, and so not the item of an array either: its type byte is the last one that was read.
      this.position--;
      return this.scanNext();
    }
    if (this.nodeType === 'text') {
      if ((this.record & R.WITH_END) !== 0) {
        this.nodeType = 'endElement';
        return;
      }
      this.record = this.takeByte();
    }
    this.scanNode();
  }

  protected text(): string {
    return this.value;
  }

  /** The type of the current element's first record of content; 0 on any other node. */
  private content(): number {
    return this.nodeType === 'element' ? this.record : 0;
  }

  private holdsInt32(): boolean {
    const record = this.content();
    if ((record & R.WITH_END) === 0) return false;
    return (record > R.ZERO && record < R.FALSE) || (record > R.INT8 && record < R.INT64);
  }

  /** Moves past the end of the element whose value this is. */
  private pass<T>(value: T): T {
    if (this.itemsLeft > 0 && --this.itemsLeft > 0) {
      // The next item has the same start tag and the same record.
      this.nodeType = 'element';
      return value;
    }
    this.leave();
    if (this.depth === 0) this.scanEpilog();
    else this.scanNext();
    return value;
  }

  /** Scans the node at `position`. The usual ones take a short cut: an end, or two bytes of start tag and no attribute. */
  private scanNext(): void {
    const { bytes, position, scope } = this;
    if (position + 2 < bytes.length) {
      const record = bytes[position]!;
      if (record === R.END_ELEMENT) {
        this.position = position + 1;
        this.record = record;
        this.nodeType = 'endElement';
        return;
      }
      const id = bytes[position + 1]!;
      const next = bytes[position + 2]!;
      if ((id & 0x81) === 1 && next >= R.ELEMENT && id >> 1 < this.sessionStrings.length) {
        const letter = record - R.LETTER_ELEMENT;
        const binding = letter >= 0 && letter < 26 ? scope.letters[letter] : undefined;
        if (binding !== undefined || record === R.ELEMENT + R.WITH_DICTIONARY) {
          this.position = position + 3;
          this.enter();
          this.record = next;
          this.openNames[this.depth - 1] = this.localName = this.sessionStrings[id >> 1]!;
          this.prefix = binding === undefined ? '' : binding.prefix;
          this.namespace = binding === undefined ? scope.defaultNamespace : binding.namespace;
          return;
        }
      }
    }
    this.record = this.takeByte();
    this.scanNode();
  }

  /** Scans the node that begins with `record`. */
  private scanNode(): void {
    const { record } = this;
    if (record >= R.ELEMENT && record <= R.LAST_ELEMENT) this.scanStartTag(record);
    else if (record === R.END_ELEMENT) this.nodeType = 'endElement';
    else this.scanOtherNode();
  }

  private scanOtherNode(): void {
    if (this.record === R.COMMENT) {
      for (; this.record === R.COMMENT; this.record = this.takeByte()) this.take(this.takeVarint());
      this.scanNode();
    } else if (this.depth === 0) {
      throw this.unexpectedRecord('at the start of a document');
    } else if (this.record === R.ARRAY) {
      this.scanArray();
    } else {
      if (this.nodeType === 'text') this.chargeExpansion(PIECE_COST);
      this.value = this.takeText(true);
      this.nodeType = 'text';
    }
  }

  private scanStartTag(record: number): void {
    this.enter();
    const letter = record - R.LETTER_ELEMENT;
    if (letter >= 0 && letter < 26) {
      this.prefix = LETTERS[letter]!;
      this.localName = this.takeDictionaryString();
    } else {
      this.prefix = this.takePrefix(record, R.LETTER_ELEMENT);
      this.localName = this.takeLocalName(record, R.LETTER_ELEMENT);
    }
    this.openNames[this.depth - 1] = this.localName;
    this.record = this.takeByte();
    if (this.record >= R.ATTRIBUTE && this.record < R.ELEMENT) this.scanAttributes();
    this.resolveStartTag();
  }

  private scanAttributes(): void {
    for (; this.record >= R.ATTRIBUTE && this.record < R.ELEMENT; this.record = this.takeByte()) {
      const { record } = this;
      const prefix = this.takePrefix(record, R.LETTER_ATTRIBUTE);
      const name = this.takeLocalName(record, R.LETTER_ATTRIBUTE);
      if (record >= R.XMLNS && record < R.LETTER_ATTRIBUTE) {
        this.declare(prefix, name);
      } else {
        if (prefix === '' && name === 'xmlns') throw this.malformed('An ordinary attribute cannot be called xmlns');
        this.record = this.takeByte();
        this.addAttribute(prefix, name, this.takeValue());
      }
    }
  }

  private takePrefix(record: number, firstLetterRecord: number): string {
    if (record >= firstLetterRecord) return LETTERS[(record - firstLetterRecord) % 26]!;
    return (record & R.WITH_PREFIX) === 0 ? '' : this.takeName();
  }

  private takeLocalName(record: number, firstLetterRecord: number): string {
    const isInline =
      record >= firstLetterRecord ? record >= firstLetterRecord + 26 : (record & R.WITH_DICTIONARY) === 0;
    return isInline ? this.takeName() : this.takeDictionaryString();
  }

  private scanArray(): void {
    const { position: start, valueCount } = this;
    this.record = this.takeByte();
    if (this.record < R.ELEMENT || this.record > R.LAST_ELEMENT) throw this.unexpectedRecord('first in an array');
    this.scanStartTag(this.record);
    if (this.record !== R.END_ELEMENT) throw this.unexpectedRecord("in an array's element");
    const tagBytes = this.position - start;
    this.record = this.takeByte();
    const size = R.ITEM_SIZES.get(this.record);
    if (size === undefined) throw this.unexpectedRecord("as an array's items");
    const count = this.takeVarint();
    if (count === 0) throw this.malformed('An array record cannot be empty');
    if (count * size > this.bytes.length - this.position) {
      throw this.malformed(`An array claims ${count} items, more than the message holds`);
    }
    // Each item takes a slot in an array, and whoever reads them one by one looks through the attributes of each.
    this.chargeExpansion(count * (SLOT_BYTES + (this.attributeCount > 0 ? tagBytes : 0)));
    if (count > UNWATCHED_ITEMS)
      this.lookAtHeap(count * (size <= 4 || this.record === R.ITEM_RECORDS.double ? NUMBER_BYTES : BOXED_BYTES));
    // Each item stands for the whole start tag.
    this.countValues((count - 1) * (this.valueCount - valueCount));
    this.itemsLeft = count;
  }

  private scanEpilog(): void {
    while (this.position < this.bytes.length) {
      this.record = this.takeByte();
      if (this.record !== R.COMMENT) throw this.unexpectedRecord('after the root element');
      this.take(this.takeVarint());
    }
    this.nodeType = 'endOfDocument';
  }

  private takeSessionStrings(table: IncomingStringTable): void {
    const size = this.takeVarint();
    if (size === 0) return;
    table.admit(size);
    const end = this.position + size;
    while (this.position < end) {
      const text = this.takeName();
      if (this.position > end) throw this.malformed('A session string runs past the end of its table');
      table.add(text);
    }
  }
}

/** A reader of one message in binary XML. With a session's table, it first adds the strings that open the message. */
export function createBinaryReader(
  bytes: Uint8Array,
  quotas?: XmlReaderQuotas,
  table?: IncomingStringTable,
): XmlReader {
  return new BinaryReader(bytes, quotas, table?.strings ?? NO_STRINGS).begin(table);
}
