import { XmlSymbol, type XmlName } from '../name.js';
import { escapeText } from '../escape.js';
import type { XmlTemplate } from '../writer.js';
import { TextWriter } from './writer.js';

/** How to spell XML for a peer that reads it by its letters, and not by its meaning. */
export interface XmlSpelling {
  /** The prefix of each namespace that has one chosen. All are declared on the root. */
  readonly prefixOf: ReadonlyMap<string, string>;
  /** False gives every other namespace a prefix as well. */
  readonly defaultNamespaces: boolean;
  readonly declaration: boolean;
  /** The names of the elements whose text is CDATA, or true for any text that holds markup. */
  readonly cdata: boolean | readonly string[];
  readonly selfClosing: boolean;
}

/** Where a section must end: inside its own closing, and around what only a reference can say. */
// eslint-disable-next-line no-control-regex
const OUTSIDE_CDATA = /(?<=\]\])>|[\0-\x08\x0b-\x1f\ufffe\uffff]+/g;

/** Writes the same document as its base does, spelt as a user has chosen. XML that it copies keeps its prefixes. */
export class StyledWriter extends TextWriter {
  readonly #spelling: XmlSpelling;
  readonly #names: string[] = [];
  readonly #invented = new Map<string, string>();
  #count = 0;

  constructor(spelling: XmlSpelling) {
    super();
    this.#spelling = spelling;
    if (spelling.declaration) this.putUtf8('<?xml version="1.0" encoding="utf-8"?>');
  }

  override startElement(name: XmlName, prefix?: string): void {
    const { prefixOf } = this.#spelling;
    super.startElement(name, prefixOf.get(name.namespace) ?? prefix ?? this.#prefixInPlaceOfDefault(name.namespace));
    if (this.depth > 1) return;
    for (const [namespace, chosen] of prefixOf) super.declareNamespace(new XmlSymbol(namespace, false), chosen);
  }

  override declareNamespace(namespace: XmlSymbol, prefix?: string): void {
    // `a` and `i` are only .NET's habit. Whoever asks for another prefix goes on to write it in a value.
    const isHabit = prefix === 'a' || prefix === 'i';
    const chosen = this.#spelling.prefixOf;
    const isFree = isHabit && (chosen.has(namespace.text) || [...chosen.values()].includes(prefix));
    super.declareNamespace(namespace, isFree ? undefined : prefix);
  }

  /** A template's recording has the usual spelling. */
  override writeTemplate(template: XmlTemplate): void {
    template.write(this);
  }

  override writeString(value: string): void {
    const { cdata } = this.#spelling;
    const isCdata = cdata === true ? /[<&]/.test(value) : cdata && cdata.includes(this.#names[this.depth]!);
    if (!isCdata || value === '') return super.writeString(value);
    this.seal();
    this.putUtf8(`<![CDATA[${value.replace(OUTSIDE_CDATA, (text) => `]]>${escapeText(text)}<![CDATA[`)}]]>`);
  }

  override openElement(prefix: string, localName: XmlSymbol): void {
    super.openElement(prefix, localName);
    this.#names[this.depth] = localName.text;
  }

  protected override putEndTag(): void {
    if (!this.#spelling.selfClosing) this.seal();
    super.putEndTag();
  }

  #prefixInPlaceOfDefault(namespace: string): string | undefined {
    const { defaultNamespaces, prefixOf } = this.#spelling;
    if (defaultNamespaces || namespace === '' || this.scope.prefixOf(namespace) !== undefined) return undefined;
    let prefix = this.#invented.get(namespace);
    while (prefix === undefined || [...prefixOf.values()].includes(prefix)) prefix = `ns${++this.#count}`;
    this.#invented.set(namespace, prefix);
    return prefix;
  }
}
