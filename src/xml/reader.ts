import type { QualifiedName, XmlName } from './name.js';
import type { PausingReader } from './pause.js';
import type { Reading, ReportingReader } from './reading.js';
import type { UniqueId } from './unique-id.js';
import type { ArrayItems, ArrayItemType, XmlDateTime } from './values.js';

/** Where a reader stands. `<a/>` is an element and then an endElement. Comments are never shown. */
export type XmlNodeType = 'element' | 'endElement' | 'text' | 'endOfDocument';

/** An attribute that is not a namespace declaration. */
export interface XmlAttribute extends QualifiedName {
  readonly prefix: string;
  readonly value: string;
}

/** An `xmlns` attribute. The default namespace has the prefix ''. */
export interface NamespaceDeclaration {
  readonly prefix: string;
  readonly namespace: string;
}

/** The limits of a reader, named after the binding options that set them. */
export interface XmlReaderQuotas {
  /** 256 unless given. */
  readonly maxDepth?: number | undefined;
  /** 16 MiB unless given. What dictionary strings, arrays and copies expand to is held to a few times this. */
  readonly maxMessageBytes?: number | undefined;
  /**
   * Of a factory or a host.
   * @internal
   */
  readonly reading?: Reading | undefined;
}

/** Where an element's content begins, and the bytes that would end the document there. */
export interface ContentCut {
  readonly offset: number;
  readonly closing: Uint8Array;
}

/**
 * A forward-only reader of one document. It starts on the root element.
 *
 * It throws INVALID_XML for a malformed document, QUOTA_EXCEEDED at a limit, and DESERIALIZATION_FAILED when the
 * document is well formed but does not hold what was asked for.
 */
export interface XmlReader extends PausingReader, ReportingReader {
  readonly nodeType: XmlNodeType;
  /** The open elements, counting the one whose start or end the reader is on. The root is at 1. */
  readonly depth: number;
  /** Of the element whose start the reader is on. */
  readonly localName: string;
  readonly namespace: string;
  readonly prefix: string;
  /** Not counting namespace declarations. */
  readonly attributeCount: number;
  /** How many bytes have been scanned. On the start of an element in text XML, that is up to its content. */
  readonly position: number;

  /** Set to change the text of binary XML's typed values. `reopen` keeps it. */
  spelling?: ValueSpelling | undefined;
  /** Set if the document came with MIME attachments. Gives the bytes of the one that a URL names. */
  findAttachment?: ((href: string) => Uint8Array | undefined) | undefined;

  /** Skips text that is only white space. */
  moveToContent(): XmlNodeType;
  /** Moves to content and tells whether that is the start of an element, with this name if one is given. */
  isStartElement(name?: XmlName): boolean;
  /** Moves to content and enters the element there, which must have this name if one is given. */
  readStartElement(name?: XmlName): void;
  /** Moves to content and passes the end of an element, which must be there. */
  readEndElement(): void;
  /** Passes the current node: an element with all that it holds. */
  skip(): void;
  /** Passes all adjacent text and returns it; '' if the reader is not on text. */
  readText(): string;
  /** Passes whatever is left, so that a malformed end is noticed. */
  readToEnd(): void;

  getAttribute(name: QualifiedName): string | undefined;
  getBooleanAttribute(name: QualifiedName): boolean | undefined;
  /** The value resolved against the namespaces in scope, as for `i:type`. */
  getQNameAttribute(name: QualifiedName): QualifiedName | undefined;
  /** Whether the element whose start the reader is on has no content at all. */
  isEmptyElement(): boolean;
  /** Whether `i:nil` is true. */
  isNil(): boolean;
  /** A new list of the current element's attributes. */
  attributes(): XmlAttribute[];
  /** A new list of the declarations on the current element itself. */
  namespaceDeclarations(): NamespaceDeclaration[];
  /** A new list of all the declarations in force. */
  namespacesInScope(): NamespaceDeclaration[];
  lookupNamespace(prefix: string): string | undefined;

  // Each of these reads a whole element, from its start to past its end. The reader must be on its start.
  readString(): string;
  /** A string that recurs, such as an action or an enum value: trimmed, and seldom allocated. */
  readSymbol(): string;
  readBoolean(): boolean;
  readInt32(): number;
  readInt64(): bigint;
  readUInt64(): bigint;
  readFloat(): number;
  readDouble(): number;
  /** As .NET would print it: no plus sign or leading zeros, scale kept. */
  readDecimal(): string;
  readDateTime(): XmlDateTime;
  /** A copy, which shares nothing with the message. */
  readBytes(): Uint8Array;
  readQName(): QualifiedName;
  readUniqueId(): UniqueId | string;
  /** The element as XML text that stands alone: it declares each outer prefix that its names or values use. */
  readOuterXml(): string;

  /**
   * The bulk path. On an array record of this name and type, reads a run of its items; otherwise undefined, and the
   * items are read one by one as the sibling elements that they stand for. More items may follow either way.
   */
  readArray<T extends ArrayItemType>(name: XmlName, type: T): ArrayItems[T][] | undefined;

  // These may pause, which their namesakes never do.
  skipOrPause(): void;
  readToEndOrPause(): void;
  readOuterXmlOrPause(): string;
  /** Runs `read`, which is work that cannot be cut into slices, under a limit on its elements and attributes. */
  limitNodes<T>(what: string, read: () => T): T;

  /** For taking over a stream's content. Undefined for an element written `<a/>`, or an item of an array record. */
  cutAtContent(): ContentCut | undefined;
  /** A new reader at the root of the same document. */
  reopen(): XmlReader;
  /** The current node in words, for an error: `element {urn:a}b`, `the end of an element`, `text "x"`. */
  describeNode(): string;
  /** The line of the current node, from 1; 0 in binary XML. */
  line(): number;
  /** Counts characters made from the document against `maxMessageBytes`, for code that can multiply them. */
  chargeExpansion(characters: number): void;
  /** Counts slow work within one value against a limit of its own. */
  chargeWork(cost: number): void;
  /** The document's bytes, and all that has been charged so far. */
  readonly weight: number;
}

/** The text of the values for which .NET has had more than one. */
export interface ValueSpelling {
  float(value: number): string;
  double(value: number): string;
  dateTime(value: XmlDateTime): string;
}
