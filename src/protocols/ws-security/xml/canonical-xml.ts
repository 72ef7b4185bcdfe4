// Exclusive XML Canonicalization 1.0, without comments: the form in which XML is digested.
import { escapeCanonicalAttribute, escapeCharged } from '../../../xml/escape.js';
import {
  escapeText,
  qualify,
  readWhile,
  type XmlAttribute,
  type XmlElement,
  type XmlReader,
} from '../../../xml/index.js';

/** A start tag. */
export type Tag = Pick<XmlElement, 'prefix' | 'localName' | 'namespace' | 'attributes'>;

/** An element, or a copy of one with other attributes. */
export type Node = Tag & Pick<XmlElement, 'children'>;

/** How a signature wants its XML made canonical. */
export interface CanonicalOptions {
  /** The prefixes that are declared wherever they are in scope, used or not. The default namespace is ''. */
  readonly inclusivePrefixes?: readonly string[] | undefined;
  /** Left out: a signature that stands inside what it signs. */
  readonly omitted?: XmlElement | undefined;
  /** Hears how much text is made. A declaration is repeated for each sibling, so that can be far more than was read. */
  readonly charge?: ((characters: number) => void) | undefined;
}

type Scope = Pick<XmlElement, 'lookupNamespace'>;

const NO_ATTRIBUTES: readonly XmlAttribute[] = [];
const PIECE_LENGTH = 65_536;

const compare = (first: string, second: string) => (first < second ? -1 : first > second ? 1 : 0);
const byName = (first: XmlAttribute, second: XmlAttribute) =>
  compare(first.namespace, second.namespace) || compare(first.localName, second.localName);

class Canonicalizer {
  text = '';
  readonly #options: CanonicalOptions;
  readonly #source: XmlReader | undefined;
  /** What the text so far has declared, by prefix. */
  readonly #declared = new Map<string, string | undefined>().set('', '');
  /** For each open element: its name, and the declarations that it hides. */
  readonly #open: { name: string; hidden: [string, string | undefined][] | undefined }[] = [];

  /** `source` pays for escapes as they are made, since one text can be a whole message. */
  constructor(options: CanonicalOptions, source?: XmlReader) {
    this.#options = options;
    this.#source = source;
  }

  get depth(): number {
    return this.#open.length;
  }

  element(node: Node): void {
    this.start(node, node as XmlElement);
    for (const child of node.children) {
      if (typeof child === 'string') {
        const before = this.text.length;
        this.characters(child);
        this.#options.charge?.(this.text.length - before);
      } else if (child !== this.#options.omitted) {
        this.element(child);
      }
    }
    this.end();
  }

  start(tag: Tag, scope: Scope): void {
    const { attributes } = tag;
    let hidden = this.#use(tag.prefix, tag.namespace, undefined);
    for (const { prefix, namespace } of attributes) if (prefix !== '') hidden = this.#use(prefix, namespace, hidden);
    for (const prefix of this.#options.inclusivePrefixes ?? []) {
      const namespace = scope.lookupNamespace(prefix);
      if (namespace !== undefined) hidden = this.#use(prefix, namespace, hidden);
    }
    const name = qualify(tag.prefix, tag.localName);
    let text = `<${name}`;
    if (hidden !== undefined) {
      if (hidden.length > 1) hidden.sort(([first], [second]) => compare(first, second));
      for (const [prefix] of hidden) {
        text += ` xmlns${prefix && `:${prefix}`}="${escapeCanonicalAttribute(this.#declared.get(prefix)!, this.#source)}"`;
      }
    }
    for (const attribute of attributes.length > 1 ? attributes.toSorted(byName) : attributes) {
      text += ` ${qualify(attribute.prefix, attribute.localName)}="${escapeCanonicalAttribute(attribute.value, this.#source)}"`;
    }
    this.#options.charge?.(text.length);
    this.text += `${text}>`;
    this.#open.push({ name, hidden });
  }

  /** Our writer's escapes are the standard's, and .NET's for the characters that XML forbids. */
  characters(text: string): void {
    this.text += this.#source ? escapeCharged(this.#source, text, 'text') : escapeText(text);
  }

  end(): void {
    const { name, hidden } = this.#open.pop()!;
    this.text += `</${name}>`;
    if (hidden !== undefined) for (const [prefix, namespace] of hidden) this.#declared.set(prefix, namespace);
  }

  #use(prefix: string, namespace: string, hidden: [string, string | undefined][] | undefined): typeof hidden {
    const before = this.#declared.get(prefix);
    if (before === namespace || prefix === 'xml') return hidden;
    this.#declared.set(prefix, namespace);
    (hidden ??= []).push([prefix, before]);
    return hidden;
  }
}

/** The canonical text of an element, which stands alone. */
export function canonicalXml(element: Node, options: CanonicalOptions = {}): string {
  const canonicalizer = new Canonicalizer(options);
  canonicalizer.element(element);
  return canonicalizer.text;
}

/**
 * Passes the element that the reader is on, and gives `take` its canonical text in pieces. It builds no tree, and may
 * pause. `root` stands in for the element's own start tag.
 */
export function readCanonicalXml(
  reader: XmlReader,
  take: (piece: string) => void,
  options: CanonicalOptions = {},
  root: Tag = tagOf(reader),
): void {
  const canonicalizer = new Canonicalizer(options, reader);
  /** Of a long text, which is passed in pieces so that the reader can pause between them. */
  let rest = '';
  const readNext = (): void => {
    if (rest !== '' || reader.nodeType === 'text') {
      rest ||= reader.readText();
      const splitsPair = rest.length > PIECE_LENGTH && rest.codePointAt(PIECE_LENGTH - 1)! > 0xffff;
      const piece = rest.slice(0, PIECE_LENGTH + Number(splitsPair));
      rest = rest.slice(piece.length);
      canonicalizer.characters(piece);
    } else if (reader.nodeType === 'element') {
      canonicalizer.start(canonicalizer.depth === 0 ? root : tagOf(reader), reader);
      reader.readStartElement();
    } else {
      canonicalizer.end();
      reader.readEndElement();
    }
    if (canonicalizer.depth > 0 && canonicalizer.text.length < PIECE_LENGTH) return;
    take(canonicalizer.text);
    canonicalizer.text = '';
  };
  readNext();
  readWhile(reader, () => canonicalizer.depth > 0, readNext);
}

function tagOf(reader: XmlReader): Tag {
  const { prefix, localName, namespace } = reader;
  return { prefix, localName, namespace, attributes: reader.attributeCount > 0 ? reader.attributes() : NO_ATTRIBUTES };
}
