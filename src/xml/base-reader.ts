import { t } from '../contract/t.js';
import { ServiceModelError } from '../errors.js';
import { decodeBase64 } from './base64.js';
import { quote, trimWhitespace } from './characters.js';
import { copyToText } from './copy.js';
import { formatName, NIL, type QualifiedName, type XmlName } from './name.js';
import { isLegalBinding, NamespaceScope } from './namespace-scope.js';
import { parseBoolean, parseDecimal, parseDouble, parseFloat32 } from './numbers.js';
import { parseInt32, parseInt64, parseUInt64 } from './numbers.js';
import { readWhile, resumeWith } from './pause.js';
import { findRepeated, resolveQName } from './qualified-names.js';
import type {
  ContentCut,
  NamespaceDeclaration,
  XmlAttribute,
  XmlNodeType,
  XmlReader,
  XmlReaderQuotas,
} from './reader.js';
import { GuardedReader } from './reading-limits.js';
import { isSlip, lenientAdvice, repairable } from './reading.js';
import { parseDateTime } from './times.js';
import { UniqueId } from './unique-id.js';
import type { ArrayItems, ArrayItemType, XmlDateTime } from './values.js';

type AttributeSlot = { -readonly [Key in keyof XmlAttribute]: XmlAttribute[Key] };

const DEFAULT_MAX_DEPTH = 256;
const DEFAULT_MAX_MESSAGE_BYTES = 16 * 1024 * 1024;
/** Each of these takes far more memory than its bytes, so a message of nothing else must not fill the heap. */
const MAX_ATTRIBUTES = 16_384;
const MAX_DECLARATIONS = 65_536;
/** A namespace is declared once but compared at each use, and V8 hashes very long names by their length alone. */
const MAX_NAME_LENGTH = 4096;
/** `limitNodes` allows one node for this many bytes of `maxMessageBytes`, or of its default if that is more. */
const BYTES_PER_NODE = 128;
const A_QNAME = 'a qualified name with a declared prefix';

/** The document stops short. Someone who is still receiving it may try again with more. */
export class TruncatedXmlError extends ServiceModelError {}

/** What the text and the binary reader share. Its typed reads go through text; a subclass adds the short cuts. */
export abstract class BaseReader extends GuardedReader implements XmlReader {
  nodeType: XmlNodeType = 'endOfDocument';
  depth = 0;
  localName = '';
  namespace = '';
  prefix = '';
  attributeCount = 0;
  position = 0;

  protected readonly bytes: Uint8Array;
  protected readonly quotas: XmlReaderQuotas | undefined;
  protected readonly scope = new NamespaceScope();
  private readonly slots: AttributeSlot[] = [];
  private readonly maxDepth: number;
  /** The count of elements, attributes and declarations at which `limitNodes` refuses, and its `what`. */
  private nodeLimit: { readonly count: number; readonly what: string } | undefined = undefined;

  constructor(bytes: Uint8Array, quotas: XmlReaderQuotas | undefined) {
    super('XML', quotas?.maxMessageBytes ?? DEFAULT_MAX_MESSAGE_BYTES, quotas?.reading);
    this.bytes = bytes;
    this.quotas = quotas;
    this.maxDepth = quotas?.maxDepth ?? DEFAULT_MAX_DEPTH;
  }

  /** Moves to the next node. */
  protected abstract advance(): void;
  /** The characters of the current text node. */
  protected abstract text(): string;
  /** The error for a malformed document, saying where. */
  protected abstract malformed(problem: string): ServiceModelError;
  abstract cutAtContent(): ContentCut | undefined;
  abstract isEmptyElement(): boolean;
  abstract reopen(): XmlReader;
  abstract line(): number;

  moveToContent(): XmlNodeType {
    while (this.nodeType === 'text' && this.isBlank()) this.advance();
    return this.nodeType;
  }

  isStartElement(name?: XmlName): boolean {
    if (this.nodeType !== 'element' && this.moveToContent() !== 'element') return false;
    return name === undefined || (this.localName === name.localName && this.namespace === name.namespace);
  }

  readStartElement(name?: XmlName): void {
    if (!this.isStartElement(name)) throw this.expected(name ? `element ${formatName(name)}` : 'an element');
    this.advance();
  }

  readEndElement(): void {
    if (this.nodeType !== 'endElement' && this.moveToContent() !== 'endElement') {
      throw this.expected('the end of an element');
    }
    this.advance();
  }

  skip(): void {
    if (this.nodeType === 'element') this.moveToEndOfElement();
    if (this.nodeType !== 'endOfDocument') this.advance();
  }

  readText(): string {
    if (this.nodeType !== 'text') return '';
    let text = this.text();
    this.advance();
    // Joined in batches, because millions of concatenated scraps take many times the memory of their text.
    while (this.nodeType === 'text') {
      const batch: string[] = [];
      for (; this.nodeType === 'text' && batch.length < 1024; this.advance()) batch.push(this.text());
      text += batch.join('');
    }
    return text;
  }

  readToEnd(): void {
    while (this.nodeType !== 'endOfDocument') this.advance();
  }

  skipOrPause(): void {
    if (this.slice === undefined || this.nodeType !== 'element') return this.skip();
    this.advanceOrPause(this.depth);
  }

  readToEndOrPause(): void {
    if (this.slice === undefined) return this.readToEnd();
    this.readRestInSlices();
  }

  readOuterXmlOrPause(): string {
    if (!this.isStartElement()) throw this.expected('an element');
    return copyToText(this, true);
  }

  limitNodes<T>(what: string, read: () => T): T {
    if (this.nodeLimit !== undefined) return read();
    this.nodeLimit = { count: this.valueCount + this.maxNodes, what };
    try {
      return read();
    } finally {
      this.nodeLimit = undefined;
    }
  }

  getAttribute(name: QualifiedName): string | undefined {
    for (let index = 0; index < this.attributeCount; index++) {
      const slot = this.slots[index]!;
      if (slot.localName === name.localName && slot.namespace === name.namespace) return slot.value;
    }
    return undefined;
  }

  getBooleanAttribute(name: QualifiedName): boolean | undefined {
    const text = this.getAttribute(name);
    if (text === undefined) return undefined;
    const value =
      parseBoolean(text) ?? this.reading?.repairs?.value(this, t.boolean, text, parseBoolean, `@${name.localName}`);
    return value === undefined ? notA('a boolean', `Attribute ${name.localName}`, text) : value === true;
  }

  getQNameAttribute(name: QualifiedName): QualifiedName | undefined {
    const text = this.getAttribute(name);
    if (text === undefined) return undefined;
    return this.resolveName(text) ?? notA(A_QNAME, `Attribute ${name.localName}`, text);
  }

  isNil(): boolean {
    return this.attributeCount > 0 && this.getBooleanAttribute(NIL) === true;
  }

  attributes(): XmlAttribute[] {
    const attributes = new Array<XmlAttribute>(this.attributeCount);
    for (let index = 0; index < attributes.length; index++) {
      const { prefix, localName, namespace, value } = this.slots[index]!;
      attributes[index] = { prefix, localName, namespace, value };
    }
    return attributes;
  }

  namespaceDeclarations(): NamespaceDeclaration[] {
    return this.scope.declarationsFrom(this.depth);
  }

  namespacesInScope(): NamespaceDeclaration[] {
    return this.scope.declarationsFrom(0);
  }

  lookupNamespace(prefix: string): string | undefined {
    return this.scope.namespaceOf(prefix);
  }

  readString(): string {
    return this.readParsed(String, 'text');
  }

  readSymbol(): string {
    return trimWhitespace(this.readString());
  }

  readBoolean(): boolean {
    return this.readParsed(parseBoolean, 'a boolean');
  }

  readInt32(): number {
    return this.readParsed(parseInt32, 'a 32-bit integer');
  }

  readInt64(): bigint {
    return this.readParsed(parseInt64, 'a 64-bit integer');
  }

  readUInt64(): bigint {
    return this.readParsed(parseUInt64, 'an unsigned 64-bit integer');
  }

  readFloat(): number {
    return this.readParsed(parseFloat32, 'a float');
  }

  readDouble(): number {
    return this.readParsed(parseDouble, 'a double');
  }

  readDecimal(): string {
    return this.readParsed(parseDecimal, 'a decimal');
  }

  readDateTime(): XmlDateTime {
    return this.readParsed(parseDateTime, 'a date and time');
  }

  readBytes(): Uint8Array {
    return this.readParsed(decodeBase64, 'base64');
  }

  readQName(): QualifiedName {
    return this.readParsed((text) => this.resolveName(text), A_QNAME);
  }

  readUniqueId(): UniqueId | string {
    const text = trimWhitespace(this.readString());
    return UniqueId.parse(text) ?? text;
  }

  readOuterXml(): string {
    if (!this.isStartElement()) throw this.expected('an element');
    return copyToText(this, false);
  }

  readArray<T extends ArrayItemType>(_name: XmlName, _type: T): ArrayItems[T][] | undefined {
    return undefined;
  }

  describeNode(): string {
    if (this.nodeType === 'element') return `element ${formatName(this).slice(0, 512)}`;
    if (this.nodeType === 'text') return `text ${quote(this.text())}`;
    return this.nodeType === 'endElement' ? 'the end of an element' : 'the end of the document';
  }

  get weight(): number {
    return this.bytes.length + this.expanded;
  }

  /** Begins a start tag. Its declarations and attributes follow, and then `resolveStartTag`. */
  protected enter(): void {
    if (++this.depth > this.maxDepth) throw tooDeep(this.maxDepth);
    this.countValues(1);
    this.nodeType = 'element';
    this.attributeCount = 0;
  }

  /** Puts an element's end behind us. */
  protected leave(): void {
    if (this.scope.latestDepth === this.depth) this.scope.leave(this.depth);
    this.depth--;
  }

  protected declare(prefix: string, namespace: string): void {
    this.countValues(1);
    if (prefix.length > MAX_NAME_LENGTH || namespace.length > MAX_NAME_LENGTH) {
      throw tooMany(MAX_NAME_LENGTH, 'characters in a namespace or its prefix');
    }
    if (!isLegalBinding(prefix, namespace)) {
      throw this.malformed(`The prefix ${quote(prefix)} cannot be bound to ${quote(namespace)}`);
    }
    if (!this.scope.declare(prefix, namespace, this.depth)) {
      throw this.malformed(`The prefix ${quote(prefix)} is declared twice on one element`);
    }
    if (this.scope.latest!.count > MAX_DECLARATIONS) throw tooMany(MAX_DECLARATIONS, 'namespace declarations in scope');
  }

  protected addAttribute(prefix: string, localName: string, value: string): void {
    if (this.attributeCount === MAX_ATTRIBUTES) throw tooMany(MAX_ATTRIBUTES, 'attributes on one element');
    if (localName.length > MAX_NAME_LENGTH) throw tooMany(MAX_NAME_LENGTH, "characters in an attribute's name");
    this.countValues(1);
    const slot = (this.slots[this.attributeCount++] ??= { prefix, localName, namespace: '', value });
    slot.prefix = prefix;
    slot.localName = localName;
    slot.value = value;
  }

  /** Prefixes are resolved last, since a declaration may follow the attribute that uses it. */
  protected resolveStartTag(): void {
    this.namespace = this.namespaceOf(this.prefix);
    if (this.attributeCount > 0) this.resolveAttributes();
  }

  protected namespaceOf(prefix: string): string {
    const namespace = this.scope.namespaceOf(prefix) ?? this.guessNamespace(prefix);
    if (namespace === undefined) throw this.withAdvice(this.malformed(`The prefix ${quote(prefix)} is not declared`));
    return namespace;
  }

  /** The error of a document that lenient reading would repair. */
  protected withAdvice({ code, message }: ServiceModelError): ServiceModelError {
    return new ServiceModelError(code, message + lenientAdvice(this.reading));
  }

  protected expected(what: string): ServiceModelError {
    return new ServiceModelError('DESERIALIZATION_FAILED', `Expected ${what}, but found ${this.describeNode()}.`);
  }

  /** Whether the current text node is only white space. */
  protected isBlank(): boolean {
    return trimWhitespace(this.text()) === '';
  }

  protected moveToEndOfElement(): void {
    const { depth } = this;
    do this.advance();
    while (this.nodeType !== 'endElement' || this.depth !== depth);
  }

  /** Enters an element that should hold only text, and returns its name for errors. */
  protected enterLeaf(): string {
    if (!this.isStartElement()) throw this.expected('an element');
    const { localName } = this;
    this.advance();
    return localName;
  }

  /** Reads the rest of a leaf. It is parsed on the element's end, where its namespaces are still in scope. */
  protected parseLeaf<T>(localName: string, parse: (text: string) => T | undefined, what: string): T {
    const text = this.readText();
    if (this.nodeType !== 'endElement') throw this.expected(`only text in element ${localName}`);
    const value = parse(text) ?? notA(what, `Element ${localName}`, text);
    this.advance();
    return value;
  }

  /** Lenient reading declares the prefix on the current element, so that a copy of it is well formed. */
  private guessNamespace(prefix: string): string | undefined {
    const namespace = this.reading?.repairs?.namespace(this, prefix);
    if (namespace !== undefined) this.declare(prefix, namespace);
    return namespace;
  }

  private resolveName(text: string): QualifiedName | undefined {
    return (
      resolveQName(text, this) ??
      resolveQName(text, { lookupNamespace: (prefix) => this.lookupNamespace(prefix) ?? this.guessNamespace(prefix) })
    );
  }

  private get maxNodes(): number {
    return Math.ceil(Math.max(this.maxMessageBytes, DEFAULT_MAX_MESSAGE_BYTES) / BYTES_PER_NODE);
  }

  protected override checkLimits(): void {
    super.checkLimits();
    if (this.nodeLimit === undefined || this.valueCount <= this.nodeLimit.count) return;
    throw new ServiceModelError(
      'QUOTA_EXCEEDED',
      `There are more than ${this.maxNodes} elements and attributes in ${this.nodeLimit.what}. Raise maxMessageBytes, which allows one for each ${BYTES_PER_NODE} bytes, if the XML can be trusted.`,
    );
  }

  /** Moves past the end of the open element at `depth`. */
  private advanceOrPause(depth: number): void {
    try {
      while (this.nodeType !== 'endElement' || this.depth !== depth) {
        this.advance();
        this.pauseIfDue();
      }
    } catch (thrown) {
      throw resumeWith(thrown, this.advanceOrPause.bind(this, depth));
    }
    this.advance();
  }

  private readRestInSlices(): void {
    readWhile(
      this,
      () => this.nodeType !== 'endOfDocument',
      () => this.advance(),
    );
  }

  private resolveAttributes(): void {
    const { slots, attributeCount } = this;
    for (let index = 0; index < attributeCount; index++) {
      const slot = slots[index]!;
      slot.namespace = slot.prefix === '' ? '' : this.namespaceOf(slot.prefix);
    }
    const repeated = attributeCount > 1 ? findRepeated(slots, attributeCount) : undefined;
    if (repeated) throw this.malformed(`The attribute ${quote(repeated.localName)} appears twice`);
  }

  private readParsed<T>(parse: (text: string) => T | undefined, what: string): T {
    return this.parseLeaf(this.enterLeaf(), parse, what);
  }
}

function notA(what: string, holder: string, text: string): never {
  const error = new ServiceModelError(
    'DESERIALIZATION_FAILED',
    `${holder} holds ${quote(text)}, which is not ${what}.`,
  );
  throw repairable(error, what === A_QNAME ? text.includes(':') : isSlip(text, what));
}

function tooMany(limit: number, what: string): ServiceModelError {
  return new ServiceModelError('QUOTA_EXCEEDED', `The XML has more than ${limit} ${what}, which is a fixed limit.`);
}

function tooDeep(maxDepth: number): ServiceModelError {
  const message = `The XML is nested more than ${maxDepth} elements deep. Raise maxDepth if it can be trusted.`;
  return new ServiceModelError('QUOTA_EXCEEDED', message);
}
