import { ServiceModelError } from '../errors.js';
import { trimWhitespace } from './characters.js';
import { toUtf8 } from './charset.js';
import { checkedName, qualify } from './copy.js';
import { escapeAttribute, escapeText } from './escape.js';
import { XML_NAMESPACE, type QualifiedName } from './name.js';
import { resolveQName } from './qualified-names.js';
import type { NamespaceDeclaration, XmlAttribute, XmlReader, XmlReaderQuotas } from './reader.js';
import { TextReader } from './text/reader.js';
import { encodeUtf8 } from './utf8.js';

/** What an element costs in memory, roughly, so that a few bytes of array record cannot become millions of them. */
const ELEMENT_COST = 128;
/** A file's `maxMessageBytes` unless given, which leaves room for some four million elements and attributes. */
const MAX_FILE_BYTES = 128 * 1024 * 1024;

const NONE: readonly never[] = [];

/** An element of a document held in memory. For tools and small parts of messages; bodies are read without a tree. */
export class XmlElement implements QualifiedName {
  readonly localName: string;
  readonly namespace: string;
  readonly prefix: string;
  readonly attributes: readonly XmlAttribute[];
  /** Those on this element itself. */
  readonly declarations: readonly NamespaceDeclaration[];
  /** Elements and text, in order. */
  children: (XmlElement | string)[] = [];
  /** From 1; 0 in binary XML. */
  readonly line: number;
  readonly #parent: XmlElement | undefined;
  /** Its own declarations and, on the root, those from outside the tree. */
  readonly #visible: readonly NamespaceDeclaration[];
  /** The same by prefix, once one has been looked up. */
  #namespaces: Map<string, string> | undefined;

  /** Takes the start tag that the reader is on. */
  constructor(reader: XmlReader, parent: XmlElement | undefined) {
    this.localName = reader.localName;
    this.namespace = reader.namespace;
    this.prefix = reader.prefix;
    this.attributes = reader.attributeCount > 0 ? reader.attributes() : NONE;
    const declarations = reader.namespaceDeclarations();
    this.declarations = declarations.length > 0 ? declarations : NONE;
    this.line = reader.line();
    this.#parent = parent;
    const visible = parent ? this.declarations : reader.namespacesInScope();
    this.#visible = visible;
    // The text reader has checked its names already.
    if (!(reader instanceof TextReader)) checkNames(this);
    reader.chargeExpansion(ELEMENT_COST * (1 + this.attributes.length + visible.length));
  }

  get parent(): XmlElement | undefined {
    return this.#parent;
  }

  /** Its own text, without that of its children. */
  get text(): string {
    let text = '';
    for (const child of this.children) if (typeof child === 'string') text += child;
    return text;
  }

  /** The child elements: all, those of a local name in any namespace, or those of a name. */
  elements(localName?: string, namespace?: string): XmlElement[] {
    return this.children.filter((child) => isElement(child, localName, namespace));
  }

  /** The first of `elements`. */
  element(localName?: string, namespace?: string): XmlElement | undefined {
    return this.children.find((child) => isElement(child, localName, namespace));
  }

  attribute(localName: string, namespace = ''): string | undefined {
    const { attributes } = this;
    for (let index = 0; index < attributes.length; index++) {
      const each = attributes[index]!;
      if (each.localName === localName && each.namespace === namespace) return each.value;
    }
    return undefined;
  }

  lookupNamespace(prefix: string): string | undefined {
    if (this.#visible.length > 0)
      this.#namespaces ??= new Map(this.#visible.map((each) => [each.prefix, each.namespace]));
    const namespace = this.#namespaces?.get(prefix);
    if (namespace !== undefined) return namespace;
    if (this.#parent) return this.#parent.lookupNamespace(prefix);
    return prefix === '' ? '' : prefix === 'xml' ? XML_NAMESPACE : undefined;
  }

  /** Resolves `prefix:name` here. Undefined if it is not one, or if the prefix is not declared. */
  resolveQName(text: string): QualifiedName | undefined {
    return resolveQName(text, this);
  }
}

function checkNames(element: XmlElement): void {
  for (const { localName } of [element, ...element.attributes]) checkedName(localName);
  for (const { prefix } of element.declarations) if (prefix !== '') checkedName(prefix);
}

function isElement(node: XmlElement | string, localName?: string, namespace?: string): node is XmlElement {
  if (typeof node === 'string') return false;
  return (localName ?? node.localName) === node.localName && (namespace ?? node.namespace) === node.namespace;
}

/** Reads the current element, with all that it holds, into a tree. */
export function readElement(reader: XmlReader): XmlElement {
  if (!reader.isStartElement()) reader.readStartElement();
  const root = new XmlElement(reader, undefined);
  reader.readStartElement();
  // The children of all open elements. Each gets its own when it ends, in an array with no spare room.
  const nodes: (XmlElement | string)[] = [];
  const starts = [0];
  for (let open: XmlElement | undefined = root; open !== undefined;) {
    if (reader.nodeType === 'element') {
      const child: XmlElement = new XmlElement(reader, open);
      starts.push(nodes.push(child));
      open = child;
      reader.readStartElement();
    } else if (reader.nodeType === 'text') {
      const text = reader.readText();
      if (text !== '') nodes.push(text);
    } else {
      const start = starts.pop()!;
      if (nodes.length > start) open.children = nodes.splice(start);
      open = open.parent;
      reader.readEndElement();
    }
  }
  return root;
}

/** How to read a file. */
export interface XmlDocumentOptions extends XmlReaderQuotas {
  /** The file's name or URL, which errors begin with. */
  readonly source?: string | undefined;
  /** The charset of its Content-Type, if it had one. */
  readonly charset?: string | undefined;
}

/** Parses a file in any charset and returns its root. Unlike a message, it may hold processing instructions. */
export function parseXmlDocument(xml: Uint8Array | string, options: XmlDocumentOptions = {}): XmlElement {
  try {
    const bytes = typeof xml === 'string' ? encodeUtf8(xml) : toUtf8(xml, options.charset);
    const quotas = { maxDepth: options.maxDepth, maxMessageBytes: options.maxMessageBytes ?? MAX_FILE_BYTES };
    return readElement(new TextReader(bytes, quotas, 'file').begin());
  } catch (cause) {
    if (options.source === undefined || !(cause instanceof ServiceModelError)) throw cause;
    throw new ServiceModelError(cause.code, `${options.source}: ${cause.message}`, { cause });
  }
}

/** The element as indented text, for people. An element that holds text keeps its content as it is. */
export function printXml(element: XmlElement): string {
  return print(element, '\n');
}

/** An element, or a copy of one with other attributes. */
type Printable = Pick<XmlElement, 'prefix' | 'localName' | 'attributes' | 'declarations'>;

/** An element's start tag. It is right only inside the declarations that the element had around it. */
export function startTagOf({ prefix, localName, attributes, declarations }: Printable): string {
  let text = `<${qualify(prefix, localName)}`;
  for (const each of attributes) text += ` ${qualify(each.prefix, each.localName)}="${escapeAttribute(each.value)}"`;
  for (const each of declarations)
    text += ` xmlns${each.prefix && `:${each.prefix}`}="${escapeAttribute(each.namespace)}"`;
  return `${text}>`;
}

/** The same for the whole element. */
export function elementXml(element: Printable & Pick<XmlElement, 'children'>): string {
  let text = startTagOf(element);
  if (element.children.length === 0) return `${text.slice(0, -1)}/>`;
  for (const child of element.children) text += typeof child === 'string' ? escapeText(child) : elementXml(child);
  return `${text}</${qualify(element.prefix, element.localName)}>`;
}

function print(element: XmlElement, newline: string): string {
  const elements = element.elements();
  if (elements.length === 0 || trimWhitespace(element.text) !== '') return elementXml(element);
  const inner = `${newline}  `;
  const content = elements.map((child) => inner + print(child, inner)).join('');
  return `${startTagOf(element)}${content}${newline}</${qualify(element.prefix, element.localName)}>`;
}
