import type { XmlName, XmlSymbol } from './name.js';
import type { XmlReader } from './reader.js';
import type { Recording } from './recording.js';
import type { UniqueId } from './unique-id.js';
import type { ArrayItems, ArrayItemType, XmlDateTime } from './values.js';

/** A part of a contract's message that is a MIME attachment. */
export interface AttachedPart {
  readonly name: string;
  readonly contentType: string | undefined;
}

/**
 * A writer of one document. Attributes and declarations follow `startElement`, before any content. Typed values must
 * already be in their type's range. A writer that has thrown is simply dropped.
 */
export interface XmlWriter {
  /** The number of open elements. */
  readonly depth: number;
  /** When set, it is offered each value of `writeBytes` first, and returns true if it has dealt with it. */
  divertBytes: ((value: Uint8Array) => boolean) | undefined;
  /** Set if the document can have MIME attachments. Makes one of the bytes, and gives its URL. */
  attach: ((bytes: Uint8Array, as?: AttachedPart) => string) | undefined;

  /** With no `prefix`, uses one that is in scope, or else declares the namespace as the default. */
  startElement(name: XmlName, prefix?: string): void;
  endElement(): void;
  /** Declares a namespace unless it is in scope (under `prefix`, if given). New prefixes are a, b, c, as in .NET. */
  declareNamespace(namespace: XmlSymbol, prefix?: string): void;

  /** `prefix` is a wish, for when the attribute's namespace must be declared. */
  writeAttribute(name: XmlName, value: string, prefix?: string): void;
  /** `true` and `false`; for mustUnderstand's `1`, use `writeAttribute`, which gives the typed record too. */
  writeBooleanAttribute(name: XmlName, value: boolean, prefix?: string): void;
  writeQNameAttribute(name: XmlName, value: XmlName, prefix?: string): void;
  /** `i:nil="true"`. */
  writeNil(): void;

  // Content, between startElement and endElement.
  writeString(value: string): void;
  /** A string that binary XML sends as a dictionary id. */
  writeSymbol(value: XmlSymbol): void;
  writeBoolean(value: boolean): void;
  writeInt32(value: number): void;
  writeInt64(value: bigint): void;
  writeUInt64(value: bigint): void;
  writeFloat(value: number): void;
  writeDouble(value: number): void;
  /** Throws INVALID_VALUE for text that is not a decimal in .NET's range. */
  writeDecimal(value: string): void;
  writeDateTime(value: XmlDateTime): void;
  writeBytes(value: Uint8Array): void;
  /** The element's first content, since it may have to declare a prefix. */
  writeQName(value: XmlName): void;
  writeUniqueId(value: UniqueId | string): void;

  /** An element called `name` for each value: one array record in binary XML. */
  writeArray<T extends ArrayItemType>(name: XmlName, type: T, values: readonly ArrayItems[T][]): void;
  /** Copies a fragment: any number of elements and text. Throws INVALID_XML unless it is well formed. */
  writeXml(text: string): void;
  /** Writes a whole document that is known to be well formed, in place of everything else. */
  writeDocument(text: string): void;
  /** Copies the reader's current element or text, and moves the reader past it. */
  writeNode(reader: XmlReader): void;
  /** Makes the template's calls, from bytes encoded earlier where it can. */
  writeTemplate(template: XmlTemplate): void;

  /** Takes the bytes written so far, with the open start tag completed, and goes on. Not with a string table. */
  flush(): Uint8Array;
  /**
   * Closes the open elements and gives the bytes. They are never overwritten, but their ArrayBuffer is shared with
   * other messages: never transfer it.
   */
  finish(): Uint8Array;
}

/**
 * A constant run of writer calls, encoded once for each encoding and string table. It may leave elements open and
 * close earlier ones, but must always be written in the same place: inside the same elements and namespaces.
 */
export interface XmlTemplate {
  readonly write: (writer: XmlWriter) => void;
  text: Recording | undefined;
  binary: Recording | undefined;
}

/** Makes a template. `write` must make the same calls every time. */
export function xmlTemplate(write: (writer: XmlWriter) => void): XmlTemplate {
  return { write, text: undefined, binary: undefined };
}
