import { ServiceModelError } from '../errors.js';
import { isNCName, quote } from './characters.js';
import { escapeCharged } from './escape.js';
import { XmlSymbol } from './name.js';
import { NamespaceScope } from './namespace-scope.js';
import { readWhile, thenRead } from './pause.js';
import type { XmlReader } from './reader.js';
import { NAME_PART, NAME_START } from './text/ascii.js';

/** What a copy is written to. The copy keeps its prefixes, and so does its own declaring. */
export interface CopyTarget {
  openElement(prefix: string, localName: XmlSymbol): void;
  lookupNamespace(prefix: string): string | undefined;
  bind(prefix: string, namespace: XmlSymbol): void;
  copyAttribute(prefix: string, localName: XmlSymbol, value: string): void;
  writeString(value: string): void;
  endElement(): void;
}

const MAX_PREFIX_LENGTH = 256;
const MAX_KEPT_NAMES = 1024;
/** Each colon of a value is looked at, and dictionary strings can make many more than the message has bytes. */
const COLON_COST = 12;
const FREE_COLONS = 16;
const ASTERISK = 0x2a;

/** What may be the prefix of a qualified name, or of XPath's `a:*`, whose colon stands at `colon`. Otherwise ''. */
function prefixBefore(value: string, colon: number): string {
  const next = value.charCodeAt(colon + 1);
  if (!(next >= 0x80 || next === ASTERISK || NAME_START[next] === 1)) return '';
  let start = colon;
  for (; start > 0; start--) {
    const code = value.charCodeAt(start - 1);
    if (code < 0x80 && NAME_PART[code] !== 1) break;
  }
  return colon - start > MAX_PREFIX_LENGTH ? '' : value.slice(start, colon);
}

/** Binary XML can name things with any string, which must not reach text as markup. */
export function checkedName(name: string): string {
  if (isNCName(name)) return name;
  throw new ServiceModelError('INVALID_XML', `${quote(name)} is not a valid XML name.`);
}

/** Copies the reader's current element or text, and moves the reader past it. */
export function copyNode(reader: XmlReader, target: CopyTarget): void {
  if (reader.nodeType === 'text') return target.writeString(reader.readText());
  if (reader.nodeType !== 'element') {
    throw new ServiceModelError('DESERIALIZATION_FAILED', `Expected an element, but found ${reader.describeNode()}.`);
  }
  new ElementCopy(reader, target).run();
}

/** Copies all that is left of a document or a fragment. */
export function copyRest(reader: XmlReader, target: CopyTarget): void {
  // One for all the elements, so that each name is checked once.
  const copy = new ElementCopy(reader, target);
  while (reader.nodeType !== 'endOfDocument') copy.run();
}

/**
 * Values such as `i:type` use prefixes too, so an outer declaration is carried along wherever a name or a value
 * seems to use it. Carrying all of them would multiply a message's size by their number.
 */
class ElementCopy {
  private readonly reader: XmlReader;
  private readonly target: CopyTarget;
  private readonly names = new Map<string, XmlSymbol>();
  /** The elements that have been begun and not ended. */
  private open = 0;

  constructor(reader: XmlReader, target: CopyTarget) {
    this.reader = reader;
    this.target = target;
  }

  run(): void {
    do this.copyNext();
    while (this.open > 0);
  }

  runOrPause(): void {
    this.copyNext();
    readWhile(
      this.reader,
      () => this.open > 0,
      () => this.copyNext(),
    );
  }

  private copyNext(): void {
    const { reader, target } = this;
    if (reader.nodeType === 'element') {
      this.copyStart();
      this.open++;
    } else if (reader.nodeType === 'text') {
      target.writeString(reader.readText());
    } else {
      target.endElement();
      reader.readEndElement();
      this.open--;
    }
  }

  /** Copies a start tag and, if that is all the element holds, its text. */
  private copyStart(): void {
    const { reader, target } = this;
    const { prefix, localName } = reader;
    const attributes = reader.attributes();
    reader.chargeExpansion(prefix.length + localName.length + 1);
    target.openElement(prefix, this.name(localName));
    for (const declaration of reader.namespaceDeclarations()) this.declare(declaration.prefix, declaration.namespace);
    this.carry(prefix);
    // A value with no prefix means the default namespace.
    this.carry('');
    for (const attribute of attributes) {
      if (attribute.prefix !== '') this.carry(attribute.prefix);
      this.carryFor(attribute.value);
    }
    for (const { prefix, localName, value } of attributes) {
      reader.chargeExpansion(prefix.length + localName.length + value.length + 1);
      target.copyAttribute(prefix, this.name(localName), value);
    }
    reader.readStartElement();
    if (reader.nodeType !== 'text') return;
    const text = reader.readText();
    // On a child's start, the scope is no longer this element's.
    if (!this.isOnElement()) this.carryFor(text);
    target.writeString(text);
  }

  private isOnElement(): boolean {
    return this.reader.nodeType === 'element';
  }

  private carryFor(value: string): void {
    let [last, count] = ['', 0];
    for (let colon = value.indexOf(':'); colon >= 0; colon = value.indexOf(':', colon + 1)) {
      if (++count > FREE_COLONS) this.reader.chargeWork(COLON_COST);
      const prefix = prefixBefore(value, colon);
      if (prefix !== '' && prefix !== last) this.carry((last = prefix));
    }
  }

  private carry(prefix: string): void {
    const namespace = this.reader.lookupNamespace(prefix);
    if (namespace !== undefined && namespace !== this.target.lookupNamespace(prefix)) this.declare(prefix, namespace);
  }

  private declare(prefix: string, namespace: string): void {
    this.reader.chargeExpansion(prefix.length + namespace.length + 1);
    this.target.bind(prefix && checkedName(prefix), new XmlSymbol(namespace, false));
  }

  private name(text: string): XmlSymbol {
    let symbol = this.names.get(text);
    if (symbol === undefined) {
      symbol = new XmlSymbol(checkedName(text), false);
      if (this.names.size < MAX_KEPT_NAMES && text.length <= MAX_PREFIX_LENGTH) this.names.set(text, symbol);
    }
    return symbol;
  }
}

/** The element whose start the reader is on, as text that stands alone. */
export function copyToText(reader: XmlReader, mayPause: boolean): string {
  const target = new StringTarget(reader);
  const copy = new ElementCopy(reader, target);
  return thenRead(
    () => (mayPause ? copy.runOrPause() : copy.run()),
    () => target.toString(),
  );
}

/** `prefix:localName`, or the local name alone. */
export function qualify(prefix: string, localName: string): string {
  return prefix === '' ? localName : `${prefix}:${localName}`;
}

class StringTarget implements CopyTarget {
  private readonly scope = new NamespaceScope();
  private readonly open: string[] = [];
  private inStartTag = false;
  private text = '';
  private batch: string[] = [];
  private readonly source: XmlReader;

  constructor(source: XmlReader) {
    this.source = source;
  }

  openElement(prefix: string, localName: XmlSymbol): void {
    const tag = qualify(prefix, localName.text);
    this.add(this.inStartTag ? `><${tag}` : `<${tag}`);
    this.open.push(tag);
    this.inStartTag = true;
  }

  lookupNamespace(prefix: string): string | undefined {
    return this.scope.namespaceOf(prefix);
  }

  bind(prefix: string, namespace: XmlSymbol): void {
    this.scope.declare(prefix, namespace.text, this.open.length);
    this.add(` xmlns${prefix && `:${prefix}`}="${escapeCharged(this.source, namespace.text, 'attribute')}"`);
  }

  copyAttribute(prefix: string, localName: XmlSymbol, value: string): void {
    this.add(` ${qualify(prefix, localName.text)}="${escapeCharged(this.source, value, 'attribute')}"`);
  }

  writeString(value: string): void {
    if (value === '') return;
    this.add((this.inStartTag ? '>' : '') + escapeCharged(this.source, value, 'text'));
    this.inStartTag = false;
  }

  endElement(): void {
    this.scope.leave(this.open.length);
    const tag = this.open.pop();
    this.add(this.inStartTag ? '/>' : `</${tag}>`);
    this.inStartTag = false;
  }

  toString(): string {
    return this.text + this.batch.join('');
  }

  private add(part: string): void {
    if (this.batch.push(part) < 1024) return;
    this.text = this.toString();
    this.batch = [];
  }
}
