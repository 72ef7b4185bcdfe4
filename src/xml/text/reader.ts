import { base64At } from '../base64.js';
import { isWhitespace } from '../characters.js';
import type { XmlReader, XmlReaderQuotas } from '../reader.js';
import { decodeRecurring } from '../recent-strings.js';
import { decodeUtf8, encodeUtf8 } from '../utf8.js';
import type { XmlDateTime } from '../values.js';
import { endOfRun, LESS, MINUS, PLAIN_TEXT, POINT, ZERO } from './ascii.js';
import { plainDateTimeAt } from './plain-values.js';
import { TextScanner } from './scanner.js';

/** Up to this many digits, and any power of ten that scales them, are exact in a double. */
const EXACT_DIGITS = 15;

/** Reads text XML. An element that holds only plain ASCII is read in one step, with no text node in between. */
export class TextReader extends TextScanner {
  /** Where the end tag found by `plainContentEnd` or `plainNumber` ends. */
  private elementEnd = 0;

  /** Moves to the first node. */
  begin(): this {
    this.advance();
    return this;
  }

  reopen(): XmlReader {
    return new TextReader(this.bytes, this.quotas, this.kind).begin();
  }

  override readString(): string {
    const end = this.plainContentEnd();
    return end < 0 ? super.readString() : this.pass(decodeUtf8(this.bytes, this.position, end)!);
  }

  override readSymbol(): string {
    const { bytes, position } = this;
    const end = this.plainContentEnd();
    if (end < 0 || isWhitespace(bytes[position]!) || isWhitespace(bytes[end - 1]!)) return super.readSymbol();
    return this.pass(decodeRecurring(bytes, position, end)!);
  }

  override readInt32(): number {
    const value = this.plainNumber(false);
    return (value | 0) === value ? this.pass(value | 0) : super.readInt32();
  }

  override readInt64(): bigint {
    const value = this.plainNumber(false);
    return Number.isNaN(value) ? super.readInt64() : this.pass(BigInt(value));
  }

  override readDouble(): number {
    const value = this.plainNumber(true);
    return Number.isNaN(value) ? super.readDouble() : this.pass(value);
  }

  override readDateTime(): XmlDateTime {
    const end = this.plainContentEnd();
    const value = end < 0 ? undefined : plainDateTimeAt(this.bytes, this.position, end);
    return value === undefined ? super.readDateTime() : this.pass(value);
  }

  override readBytes(): Uint8Array {
    if (this.nodeType !== 'element' || this.isEmpty) return super.readBytes();
    const end = this.bytes.indexOf(LESS, this.position);
    const isLeaf = end >= 0 && (this.elementEnd = this.matchEndTag(end)) >= 0;
    const value = isLeaf ? base64At(this.bytes, this.position, end) : undefined;
    return value === undefined ? super.readBytes() : this.pass(value);
  }

  /** Where the current element's content ends, if that is plain ASCII; otherwise -1. */
  private plainContentEnd(): number {
    if (this.nodeType !== 'element' || this.isEmpty) return -1;
    const end = endOfRun(PLAIN_TEXT, this.bytes, this.position);
    return (this.elementEnd = this.matchEndTag(end)) < 0 ? -1 : end;
  }

  /** The current element's content, if that is a short number with no exponent; otherwise NaN. */
  private plainNumber(allowPoint: boolean): number {
    if (this.nodeType !== 'element' || this.isEmpty) return NaN;
    const { bytes } = this;
    const negative = bytes[this.position] === MINUS;
    let at = negative ? this.position + 1 : this.position;
    let value = 0;
    let digits = 0;
    let divisor = 0;
    for (; at < bytes.length && digits <= EXACT_DIGITS; at++) {
      const digit = bytes[at]! - ZERO;
      if (digit >= 0 && digit <= 9) {
        value = value * 10 + digit;
        divisor *= 10;
        digits++;
      } else if (allowPoint && bytes[at] === POINT && divisor === 0) {
        divisor = 1;
      } else {
        break;
      }
    }
    if (digits === 0 || digits > EXACT_DIGITS || (this.elementEnd = this.matchEndTag(at)) < 0) return NaN;
    if (divisor > 1) value /= divisor;
    return negative ? -value : value;
  }

  /** Moves past the element whose value this is. */
  private pass<T>(value: T): T {
    this.position = this.elementEnd;
    this.leave();
    this.scanNode();
    return value;
  }
}

/** A reader of one message in text XML. Bytes must be UTF-8: see `toUtf8`. */
export function createTextReader(xml: Uint8Array | string, quotas?: XmlReaderQuotas): XmlReader {
  return new TextReader(typeof xml === 'string' ? encodeUtf8(xml) : xml, quotas, 'message').begin();
}

/** A reader of any number of elements and text that our own user wrote, so that no limit applies. */
export function createFragmentReader(xml: string): XmlReader {
  return new TextReader(encodeUtf8(xml), { maxDepth: Infinity, maxMessageBytes: Infinity }, 'fragment').begin();
}
