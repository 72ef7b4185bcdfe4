import type { NamespaceBinding } from '../namespace-scope.js';
import type { XmlReader, XmlReaderQuotas } from '../reader.js';
import { encodeUtf8 } from '../utf8.js';
import { TextReader } from './reader.js';

/** What opening an excerpt costs for each declaration around it, in bytes of XML. */
const DECLARATION_COST = 16;

/** An element of a document, which can be read later and more than once. Nothing is copied for it. */
export interface Excerpt {
  /** Roughly what reading it costs, in bytes. */
  readonly size: number;
  open(): XmlReader;
}

/** A text reader that can note elements as it passes them. */
export class ExcerptingReader extends TextReader {
  constructor(xml: string | Uint8Array, quotas: XmlReaderQuotas | undefined) {
    super(typeof xml === 'string' ? encodeUtf8(xml) : xml, quotas, 'message');
  }

  /** On the start of an element. Call the result on that element's end. */
  beginExcerpt(): () => Excerpt {
    const { bytes, quotas, nodeStart, depth } = this;
    let outer = this.scope.latest;
    while (outer?.depth === depth) outer = outer.previous;
    return () => {
      const end = this.position;
      return {
        size: end - nodeStart + (outer?.count ?? 0) * DECLARATION_COST,
        open: () => new ExcerptingReader(bytes.subarray(nodeStart, end), quotas).beginWithin(outer),
      };
    };
  }

  private beginWithin(outer: NamespaceBinding | undefined): this {
    // Innermost first: a second declaration of a prefix at one depth has no effect.
    for (let each = outer; each !== undefined; each = each.previous) this.scope.declare(each.prefix, each.namespace, 0);
    return this.begin();
  }
}
