// As much of the DOM as the `xpath` package reads. Our own reader fills it, so a filter sees the text that a service
// would. Its nodes know their place in the document, and count each look at them as work.
import { createTextReader, qualify, type XmlReader } from '../../../src/extension-surface.js';
import { FaultError } from '../../../src/index.js';

const [ELEMENT, ATTRIBUTE, TEXT, DOCUMENT] = [1, 2, 3, 9];
const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** For all the filters of one message. A step is about the time that a look at one node takes. */
const MAX_STEPS = 7_000_000;
const NODE_STEPS = 12;
const CHARACTERS_PER_STEP = 8;

interface Name {
  readonly prefix: string;
  readonly localName: string;
  readonly namespace: string;
}

/** What many nodes have in common. Collecting garbage takes most of a tree's time, so a node is kept small. */
interface Kind extends Name {
  readonly tree: Tree;
  readonly type: number;
}

const NO_NAME: Name = { prefix: '', localName: '', namespace: '' };
const NONE: readonly TreeNode[] = [];

/** The document, an element, an attribute or a text. */
export class TreeNode {
  /** Its place in document order. */
  readonly order: number;
  readonly parentNode: TreeNode | null;
  firstChild: TreeNode | null = null;
  previousSibling: TreeNode | null = null;
  nextSibling: TreeNode | null = null;
  /** Its text, or an element's attributes and namespace declarations, in which the package finds the namespace axis. */
  content: string | readonly TreeNode[];
  readonly #kind: Kind;

  constructor(kind: Kind, parent: TreeNode | null, text = '') {
    this.order = kind.tree.nodes.push(this) - 1;
    this.parentNode = parent;
    this.content = text;
    this.#kind = kind;
    kind.tree.spend(NODE_STEPS);
  }

  get tree(): Tree {
    return this.#kind.tree;
  }

  get prefix(): string {
    return this.#kind.prefix;
  }

  get localName(): string {
    return this.#kind.localName;
  }

  get namespaceURI(): string {
    return this.#kind.namespace;
  }

  get ownAttributes(): readonly TreeNode[] {
    return typeof this.content === 'string' ? NONE : this.content;
  }

  /** Every walk of the package asks each node for this. */
  get nodeType(): number {
    this.tree.spend(1);
    return this.#kind.type;
  }

  get nodeValue(): string {
    this.tree.spendOnText(this.content.length);
    return typeof this.content === 'string' ? this.content : '';
  }

  get value(): string {
    return this.nodeValue;
  }

  get nodeName(): string {
    return qualify(this.prefix, this.localName);
  }

  get name(): string {
    this.tree.spend(20);
    this.tree.spendOnText(this.prefix.length + this.localName.length);
    return this.nodeName;
  }

  get ownerDocument(): Tree['document'] {
    return this.tree.document;
  }

  get ownerElement(): TreeNode | null {
    return this.#kind.type === ATTRIBUTE ? this.parentNode : null;
  }

  get attributes(): { readonly length: number; item(index: number): TreeNode | undefined } {
    return { length: this.ownAttributes.length, item: (index) => this.ownAttributes[index] };
  }

  /** To XPath, that is no attribute. */
  get isDeclaration(): boolean {
    return this.namespaceURI === XMLNS_NAMESPACE;
  }

  getAttributeNodeNS(namespace: string, localName: string): TreeNode | null {
    this.tree.spend(this.ownAttributes.length);
    return this.ownAttributes.find((each) => each.localName === localName && each.namespaceURI === namespace) ?? null;
  }

  getElementById(id: string): TreeNode | null {
    const isIt = (node: TreeNode): boolean => node.nodeType === ATTRIBUTE && node.name === 'id' && node.value === id;
    return this.tree.nodes.find(isIt)?.parentNode ?? null;
  }
}

/** One message as nodes, and the work that may still be done on it. */
export class Tree {
  /** In document order. */
  readonly nodes: TreeNode[] = [];
  readonly document: TreeNode;
  /** The latest of each local name. */
  readonly #kinds = new Map<string, Kind>();
  #stepsLeft = MAX_STEPS;

  constructor(xml: string) {
    // The endpoint that took the message has judged its depth.
    const reader = createTextReader(xml, { maxDepth: Infinity });
    const textKind = this.#kindOf(TEXT, NO_NAME);
    let open = (this.document = new TreeNode(this.#kindOf(DOCUMENT, NO_NAME), null));
    let previous: TreeNode | null = null;
    do {
      if (reader.nodeType === 'endElement') {
        previous = open;
        open = open.parentNode!;
        reader.readEndElement();
        continue;
      }
      const isElement = reader.nodeType === 'element';
      const text = isElement ? '' : reader.readText();
      if (!isElement && text === '') continue;
      const node: TreeNode = isElement ? this.#enter(reader, open) : new TreeNode(textKind, open, text);
      node.previousSibling = previous;
      if (previous) previous.nextSibling = node;
      else open.firstChild = node;
      previous = isElement ? null : node;
      if (isElement) open = node;
    } while (open !== this.document);
  }

  /** Counts work, and throws the fault for the caller when there has been too much. */
  spend(steps: number): void {
    if ((this.#stepsLeft -= steps) >= 0) return;
    throw new FaultError(`The router's XPath filters would take more than ${MAX_STEPS} steps for this message.`);
  }

  /** Counts one pass over so many characters. */
  spendOnText(characters: number): void {
    this.spend(2 + Math.floor(characters / CHARACTERS_PER_STEP));
  }

  #kindOf(type: number, { prefix, localName, namespace }: Name): Kind {
    const known = this.#kinds.get(localName);
    if (known?.type === type && known.prefix === prefix && known.namespace === namespace) return known;
    this.spend(NODE_STEPS);
    const kind = { tree: this, type, prefix, localName, namespace };
    this.#kinds.set(localName, kind);
    return kind;
  }

  #enter(reader: XmlReader, parent: TreeNode): TreeNode {
    const element = new TreeNode(this.#kindOf(ELEMENT, reader), parent);
    const declarations = reader.namespaceDeclarations();
    if (declarations.length + reader.attributeCount > 0) {
      const declared = declarations.map(({ prefix, namespace }) => ({
        prefix: prefix && 'xmlns',
        localName: prefix || 'xmlns',
        namespace: XMLNS_NAMESPACE,
        value: namespace,
      }));
      element.content = [...declared, ...reader.attributes()].map(
        (attribute) => new TreeNode(this.#kindOf(ATTRIBUTE, attribute), element, attribute.value),
      );
    }
    reader.readStartElement();
    return element;
  }
}
