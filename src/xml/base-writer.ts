import { ServiceModelError } from '../errors.js';
import { isNCName, quote } from './characters.js';
import { copyNode, copyRest, type CopyTarget } from './copy.js';
import { formatName, NIL, type XmlName, type XmlSymbol } from './name.js';
import { isLegalBinding, letterOf, NamespaceScope, sameBindings } from './namespace-scope.js';
import { Output } from './output.js';
import type { XmlReader } from './reader.js';
import type { Recording } from './recording.js';
import { createFragmentReader } from './text/reader.js';
import type { UniqueId } from './unique-id.js';
import type { ArrayItems, ArrayItemType, XmlDateTime } from './values.js';
import type { XmlTemplate, XmlWriter } from './writer.js';

const MAX_SEARCHED = 64;

/** What the text and the binary writer share: nesting, the choice of prefixes, and templates. */
export abstract class BaseWriter extends Output implements XmlWriter, CopyTarget {
  depth = 0;
  divertBytes: ((value: Uint8Array) => boolean) | undefined = undefined;
  attach: XmlWriter['attach'] = undefined;
  /** The current element's prefix, for as long as attributes may follow. */
  protected startTagPrefix: string | undefined = undefined;
  protected readonly scope = new NamespaceScope();

  protected abstract putStartTag(prefix: string, localName: XmlSymbol): void;
  protected abstract putEndTag(): void;
  protected abstract putDeclaration(prefix: string, namespace: XmlSymbol): void;
  protected abstract putAttribute(prefix: string, localName: XmlSymbol, value: string | boolean): void;
  protected abstract putQNameAttribute(prefix: string, name: XmlSymbol, valuePrefix: string, value: XmlSymbol): void;
  protected abstract putQName(prefix: string, localName: XmlSymbol): void;
  protected abstract putBinaryValue(value: Uint8Array): void;
  /** Completes what has been written, so that nothing later changes or extends it. */
  protected abstract seal(): void;
  protected abstract recordingOf(template: XmlTemplate): Recording | undefined;
  protected abstract keepRecording(template: XmlTemplate, recording: Recording): void;

  abstract writeString(value: string): void;
  abstract writeSymbol(value: XmlSymbol): void;
  abstract writeBoolean(value: boolean): void;
  abstract writeInt32(value: number): void;
  abstract writeInt64(value: bigint): void;
  abstract writeFloat(value: number): void;
  abstract writeDouble(value: number): void;
  abstract writeDecimal(value: string): void;
  abstract writeDateTime(value: XmlDateTime): void;
  abstract writeUniqueId(value: UniqueId | string): void;

  startElement(name: XmlName, prefix?: string): void {
    const { namespace } = name;
    const { scope } = this;
    if (prefix === undefined) {
      const known = namespace === scope.defaultNamespace ? '' : scope.prefixOf(namespace);
      if (known !== undefined) return this.openElement(known, name.localSymbol);
    }
    const chosen = prefix === undefined || namespace === '' ? '' : prefix;
    this.openElement(chosen, name.localSymbol);
    if (scope.namespaceOf(chosen) !== namespace) this.bind(chosen, name.namespaceSymbol);
  }

  endElement(): void {
    if (this.depth === 0) throw new ServiceModelError('INVALID_OPERATION', 'There is no open element to end.');
    this.putEndTag();
    this.startTagPrefix = undefined;
    if (this.scope.latestDepth === this.depth) this.scope.leave(this.depth);
    this.depth--;
  }

  declareNamespace(namespace: XmlSymbol, prefix?: string): void {
    const { scope } = this;
    if (prefix === undefined) {
      if (namespace.text !== '' && namespace.text !== scope.defaultNamespace) this.prefixFor(namespace);
    } else if (scope.namespaceOf(prefix) !== namespace.text) {
      if (prefix === this.startTagPrefix) throw cannotBind(prefix, namespace);
      this.bind(prefix, namespace);
    }
  }

  writeAttribute(name: XmlName, value: string, prefix?: string): void {
    this.putAttribute(this.attributePrefix(name, prefix), name.localSymbol, value);
  }

  writeBooleanAttribute(name: XmlName, value: boolean, prefix?: string): void {
    this.putAttribute(this.attributePrefix(name, prefix), name.localSymbol, value);
  }

  writeQNameAttribute(name: XmlName, value: XmlName, prefix?: string): void {
    this.putQNameAttribute(
      this.attributePrefix(name, prefix),
      name.localSymbol,
      this.valuePrefix(value),
      value.localSymbol,
    );
  }

  writeNil(): void {
    this.writeBooleanAttribute(NIL, true, 'i');
  }

  /** .NET's serializer sends these as characters in binary XML too. */
  writeUInt64(value: bigint): void {
    this.writeString(String(value));
  }

  writeBytes(value: Uint8Array): void {
    if (this.divertBytes?.(value) !== true && value.length > 0) this.putBinaryValue(value);
  }

  writeQName(value: XmlName): void {
    this.putQName(this.valuePrefix(value), value.localSymbol);
  }

  writeArray<T extends ArrayItemType>(name: XmlName, type: T, values: readonly ArrayItems[T][]): void {
    const write = ITEM_WRITERS[type];
    for (const value of values) {
      this.startElement(name);
      write(this, value);
      this.endElement();
    }
  }

  writeXml(text: string): void {
    copyRest(createFragmentReader(text), this);
  }

  writeDocument(text: string): void {
    this.writeXml(text);
  }

  writeNode(reader: XmlReader): void {
    copyNode(reader, this);
  }

  writeTemplate(template: XmlTemplate): void {
    this.seal();
    const recording = this.recordingOf(template);
    if (recording?.depthBefore !== this.depth || !sameBindings(recording.bindingsBefore, this.scope.latest)) {
      return this.record(template);
    }
    this.putBytes(recording.bytes);
    this.depth = recording.depth;
    this.startTagPrefix = recording.startTagPrefix;
    this.scope.restore(recording.bindings);
    this.restoreOpenElements(recording);
  }

  flush(): Uint8Array {
    this.seal();
    return this.take();
  }

  finish(): Uint8Array {
    while (this.depth > 0) this.endElement();
    this.complete();
    const bytes = this.take();
    this.release();
    return bytes;
  }

  openElement(prefix: string, localName: XmlSymbol): void {
    this.putStartTag(prefix, localName);
    this.startTagPrefix = prefix;
    this.depth++;
  }

  lookupNamespace(prefix: string): string | undefined {
    return this.scope.namespaceOf(prefix);
  }

  bind(prefix: string, namespace: XmlSymbol): void {
    this.requireStartTag();
    const legal =
      isLegalBinding(prefix, namespace.text) && (prefix === '' || letterOf(prefix) >= 0 || isNCName(prefix));
    if (!legal || !this.scope.declare(prefix, namespace.text, this.depth)) throw cannotBind(prefix, namespace);
    this.putDeclaration(prefix, namespace);
  }

  copyAttribute(prefix: string, localName: XmlSymbol, value: string): void {
    this.putAttribute(prefix, localName, value);
  }

  /** The last step before the bytes are handed out. */
  protected complete(): void {}

  /** The open elements, if the encoding needs their names to end them. */
  protected saveOpenElements(): Pick<Recording, 'openNames' | 'openPrefixes'> {
    return { openNames: [], openPrefixes: [] };
  }

  protected restoreOpenElements(_recording: Recording): void {}

  private record(template: XmlTemplate): void {
    const depthBefore = this.depth;
    const bindingsBefore = this.scope.latest;
    const offset = this.position - this.start;
    template.write(this);
    this.keepRecording(template, {
      bytes: this.bytes.slice(this.start + offset, this.position),
      depthBefore,
      bindingsBefore,
      depth: this.depth,
      bindings: this.scope.latest,
      startTagPrefix: this.startTagPrefix,
      ...this.saveOpenElements(),
    });
  }

  private requireStartTag(): void {
    if (this.startTagPrefix !== undefined) return;
    throw new ServiceModelError(
      'INVALID_OPERATION',
      "Attributes and namespaces must come before an element's content.",
    );
  }

  /** A prefix other than '' for a namespace, declared if need be. */
  private prefixFor(namespace: XmlSymbol, wish?: string): string {
    const { scope } = this;
    // A copy of a peer's XML can have any number of declarations, which must not be searched for each attribute.
    if (wish && (scope.latest?.count ?? 0) > MAX_SEARCHED && scope.namespaceOf(wish) === namespace.text) return wish;
    let prefix = scope.prefixOf(namespace.text);
    if (prefix !== undefined) return prefix;
    prefix = wish !== undefined && scope.namespaceOf(wish) === undefined ? wish : scope.unusedPrefix();
    this.bind(prefix, namespace);
    return prefix;
  }

  private attributePrefix(name: XmlName, wish: string | undefined): string {
    this.requireStartTag();
    return name.namespace === '' ? '' : this.prefixFor(name.namespaceSymbol, wish);
  }

  private valuePrefix(value: XmlName): string {
    if (value.namespace === this.scope.defaultNamespace) return '';
    if (value.namespace !== '') return this.prefixFor(value.namespaceSymbol);
    if (this.startTagPrefix === '') {
      throw new ServiceModelError(
        'INVALID_VALUE',
        `The name ${formatName(value)} has no namespace, so it cannot be written on an element of the default ` +
          `namespace ${this.scope.defaultNamespace}. Give it a namespace.`,
      );
    }
    this.bind('', value.namespaceSymbol);
    return '';
  }
}

const ITEM_WRITERS: { [T in ArrayItemType]: (writer: BaseWriter, value: ArrayItems[T]) => void } = {
  boolean: (writer, value) => writer.writeBoolean(value),
  int32: (writer, value) => writer.writeInt32(value),
  int64: (writer, value) => writer.writeInt64(value),
  float: (writer, value) => writer.writeFloat(value),
  double: (writer, value) => writer.writeDouble(value),
  decimal: (writer, value) => writer.writeDecimal(value),
  dateTime: (writer, value) => writer.writeDateTime(value),
};

function cannotBind(prefix: string, namespace: XmlSymbol): ServiceModelError {
  const message = `The prefix ${quote(prefix)} cannot be bound to ${quote(namespace.text)} on this element.`;
  return new ServiceModelError('INVALID_VALUE', message);
}
