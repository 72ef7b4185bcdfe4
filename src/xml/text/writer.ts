import { BaseWriter } from '../base-writer.js';
import { putBase64 } from '../base64.js';
import { qualify } from '../copy.js';
import { escapeAttribute, escapeText } from '../escape.js';
import type { XmlSymbol } from '../name.js';
import { letterOf } from '../namespace-scope.js';
import { checkedDecimal, formatDouble, formatFloat } from '../numbers.js';
import type { Recording } from '../recording.js';
import { formatDateTime } from '../times.js';
import type { UniqueId } from '../unique-id.js';
import { codeAt, lengthOf } from '../utf8.js';
import type { XmlDateTime } from '../values.js';
import type { XmlTemplate, XmlWriter } from '../writer.js';
import { AMPERSAND, COLON, GREATER, LESS, QUOTE, SLASH, SPACE } from './ascii.js';
import { PLAIN_VALUE_BYTES, putPlainDateTime, putPlainNumber } from './plain-values.js';

const SHORT = 64;

/** Writes UTF-8 text with no XML declaration, as WCF does. */
export class TextWriter extends BaseWriter {
  private readonly openNames: XmlSymbol[] = [];
  private readonly openPrefixes: string[] = [];

  writeString(value: string): void {
    if (lengthOf(value) === 0) return;
    this.seal();
    this.putEscaped(value, escapeText);
  }

  writeSymbol(value: XmlSymbol): void {
    this.writeString(value.text);
  }

  writeBoolean(value: boolean): void {
    this.putContent(value ? 'true' : 'false');
  }

  writeInt32(value: number): void {
    if (!this.putPlain(putPlainNumber, value)) this.putContent(String(value));
  }

  writeInt64(value: bigint): void {
    this.putContent(String(value));
  }

  writeFloat(value: number): void {
    this.putContent(formatFloat(value));
  }

  writeDouble(value: number): void {
    if (!this.putPlain(putPlainNumber, value)) this.putContent(formatDouble(value));
  }

  writeDecimal(value: string): void {
    this.putContent(checkedDecimal(value));
  }

  writeDateTime(value: XmlDateTime): void {
    if (!this.putPlain(putPlainDateTime, value)) this.putContent(formatDateTime(value));
  }

  writeUniqueId(value: UniqueId | string): void {
    this.writeString(value.toString());
  }

  override writeDocument(text: string): void {
    this.putUtf8(text);
  }

  protected putStartTag(prefix: string, localName: XmlSymbol): void {
    this.seal();
    this.openNames[this.depth] = localName;
    this.openPrefixes[this.depth] = prefix;
    this.putByte(LESS);
    this.putName(prefix, localName);
  }

  protected putEndTag(): void {
    this.reserve(2);
    if (this.startTagPrefix === undefined) {
      this.bytes[this.position++] = LESS;
      this.bytes[this.position++] = SLASH;
      this.putName(this.openPrefixes[this.depth - 1]!, this.openNames[this.depth - 1]!);
    } else {
      this.bytes[this.position++] = SLASH;
    }
    this.putByte(GREATER);
  }

  protected putDeclaration(prefix: string, namespace: XmlSymbol): void {
    this.putUtf8(prefix === '' ? ' xmlns' : ' xmlns:');
    this.putUtf8(prefix);
    this.putValue(namespace.text);
  }

  protected putAttribute(prefix: string, localName: XmlSymbol, value: string | boolean): void {
    this.putByte(SPACE);
    this.putName(prefix, localName);
    this.putValue(String(value));
  }

  protected putQNameAttribute(prefix: string, name: XmlSymbol, valuePrefix: string, value: XmlSymbol): void {
    this.putAttribute(prefix, name, qualify(valuePrefix, value.text));
  }

  protected putQName(prefix: string, localName: XmlSymbol): void {
    this.seal();
    this.putName(prefix, localName);
  }

  protected putBinaryValue(value: Uint8Array): void {
    this.seal();
    this.reserve(Math.ceil(value.length / 3) * 4);
    this.position = putBase64(this.bytes, this.position, value);
  }

  protected seal(): void {
    if (this.startTagPrefix === undefined) return;
    this.startTagPrefix = undefined;
    this.putByte(GREATER);
  }

  protected recordingOf(template: XmlTemplate): Recording | undefined {
    return template.text;
  }

  protected keepRecording(template: XmlTemplate, recording: Recording): void {
    template.text = recording;
  }

  protected override saveOpenElements(): Pick<Recording, 'openNames' | 'openPrefixes'> {
    return { openNames: this.openNames.slice(0, this.depth), openPrefixes: this.openPrefixes.slice(0, this.depth) };
  }

  protected override restoreOpenElements({ depth, openNames, openPrefixes }: Recording): void {
    for (let index = 0; index < depth; index++) {
      this.openNames[index] = openNames[index]!;
      this.openPrefixes[index] = openPrefixes[index]!;
    }
  }

  /** Content that needs no escaping. */
  private putContent(text: string): void {
    this.seal();
    this.putUtf8(text);
  }

  private putPlain<T>(put: (bytes: Uint8Array, at: number, value: T) => number, value: T): boolean {
    this.seal();
    this.reserve(PLAIN_VALUE_BYTES);
    const end = put(this.bytes, this.position, value);
    if (end >= 0) this.position = end;
    return end >= 0;
  }

  private putName(prefix: string, localName: XmlSymbol): void {
    if (letterOf(prefix) >= 0) {
      this.reserve(2);
      this.bytes[this.position++] = prefix.charCodeAt(0);
      this.bytes[this.position++] = COLON;
    } else if (prefix !== '') {
      this.putUtf8(prefix);
      this.putByte(COLON);
    }
    if (localName.recurs) this.putBytes(localName.utf8);
    else this.putUtf8(localName.text);
  }

  private putValue(value: string): void {
    this.putUtf8('="');
    this.putEscaped(value, escapeAttribute);
    this.putByte(QUOTE);
  }

  private putEscaped(text: string, escape: (text: string) => string): void {
    const length = lengthOf(text);
    if (length <= SHORT) {
      this.reserve(length);
      const { bytes, position } = this;
      let index = 0;
      for (; index < length; index++) {
        const code = codeAt(text, index);
        if (code < SPACE || code > 0x7e || code === LESS || code === GREATER || code === AMPERSAND || code === QUOTE)
          break;
        bytes[position + index] = code;
      }
      if (index === length) {
        this.position = position + length;
        return;
      }
    }
    this.putUtf8(escape(text));
  }
}

/** A writer of text XML, for one document. */
export function createTextWriter(): XmlWriter {
  return new TextWriter();
}

/** A writer of text XML that throws `OutputFull` some way past `maxBytes`. */
export function createBoundedTextWriter(maxBytes: number): XmlWriter {
  const writer = new TextWriter();
  writer.maxBytes = maxBytes;
  return writer;
}
