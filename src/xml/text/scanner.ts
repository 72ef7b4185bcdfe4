import { ServiceModelError } from '../../errors.js';
import { BaseReader, TruncatedXmlError } from '../base-reader.js';
import { isNCName, isWhitespace, quote } from '../characters.js';
import type { ContentCut, XmlReaderQuotas } from '../reader.js';
import { LETTERS } from '../namespace-scope.js';
import { MAX_STEP_LENGTH } from '../reading.js';
import { decodeRecurring } from '../recent-strings.js';
import { decodeUtf8, encodeUtf8 } from '../utf8.js';
import { APOSTROPHE, BANG, COLON, EQUALS, GREATER, LESS, LINE_FEED, QUESTION, QUOTE, RETURN, SLASH } from './ascii.js';
import { endOfRun, indexOfText, NAME_PART, NAME_START, PLAIN_TEXT, PLAIN_VALUE, startsWith } from './ascii.js';
import { decodeCharacters, type Place } from './character-data.js';

/** A message has one root and no processing instructions. A file may have those; a fragment, any content. */
export type TextKind = 'message' | 'file' | 'fragment';

const DECLARATION =
  /^<\?xml\s+version\s*=\s*(["'])1\.\d+\1(\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3)?(\s+standalone\s*=\s*(["'])(yes|no)\5)?\s*$/;

/** Cuts UTF-8 text into nodes, and checks that it is well formed. */
export abstract class TextScanner extends BaseReader {
  /** Whether the current element was written `<a/>`. */
  protected isEmpty = false;
  protected readonly kind: TextKind;
  protected nodeStart = 0;
  /** The current text node, unless it is plain ASCII that nobody has asked for yet. */
  private decoded: string | undefined = undefined;
  /** Where the name of each open element starts and ends. */
  private readonly openTags: number[] = [];
  private sawRoot = false;
  private countedTo = 0;
  private countedLines = 1;

  constructor(bytes: Uint8Array, quotas: XmlReaderQuotas | undefined, kind: TextKind) {
    super(bytes, quotas);
    this.kind = kind;
    if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) this.position = 3;
  }

  line(): number {
    return this.lineAt(this.nodeStart);
  }

  override openElements(): string[] {
    return Array.from({ length: this.depth }, (_, at) => {
      const start = this.openTags[at * 2]!;
      const end = Math.min(this.openTags[at * 2 + 1]!, start + MAX_STEP_LENGTH);
      const tag = decodeUtf8(this.bytes, start, end) ?? '…';
      return tag.slice(tag.indexOf(':') + 1);
    });
  }

  isEmptyElement(): boolean {
    return this.isEmpty || this.matchEndTag(this.position) >= 0;
  }

  cutAtContent(): ContentCut | undefined {
    if (this.isEmpty) return undefined;
    let closing = '';
    for (let depth = this.depth; depth > 0; depth--) closing += this.endTagAt(depth);
    return { offset: this.position, closing: encodeUtf8(closing) };
  }

  protected advance(): void {
    if (this.isEmpty) {
      this.isEmpty = false;
      this.nodeType = 'endElement';
      return;
    }
    if (this.nodeType === 'endElement') this.leave();
    this.scanNode();
  }

  protected text(): string {
    // Most of a file's text is its indentation.
    const decode = this.kind === 'file' ? decodeRecurring : decodeUtf8;
    return (this.decoded ??= decode(this.bytes, this.nodeStart, this.position)!);
  }

  protected malformed(problem: string, at = this.nodeStart): ServiceModelError {
    const { bytes } = this;
    const truncated = at >= bytes.length;
    at = Math.min(at, bytes.length);
    let column = 1;
    for (let index = at - 1; index >= 0 && bytes[index] !== LINE_FEED && bytes[index] !== RETURN; index--) {
      if ((bytes[index]! & 0xc0) !== 0x80) column++;
    }
    const where = `(line ${this.lineAt(at)}, column ${column})`;
    if (truncated) return new TruncatedXmlError('INVALID_XML', `The XML ends too soon ${where}.`);
    return new ServiceModelError('INVALID_XML', `${problem} ${where}.`);
  }

  /** If the current element's end tag stands at `at`, where it ends; otherwise -1. */
  protected matchEndTag(at: number): number {
    const { bytes, openTags } = this;
    const start = openTags[this.depth * 2 - 2]!;
    const length = openTags[this.depth * 2 - 1]! - start;
    if (at + length + 2 >= bytes.length || bytes[at] !== LESS || bytes[at + 1] !== SLASH) return -1;
    at += 2;
    for (let index = 0; index < length; index++) if (bytes[at + index] !== bytes[start + index]) return -1;
    at += length;
    if (bytes[at] !== GREATER && bytes[(at = this.endOfWhitespace(at))] !== GREATER) return -1;
    return at + 1;
  }

  /** Scans the node at `position`. */
  protected scanNode(): void {
    const { bytes } = this;
    for (;;) {
      if (this.depth === 0 && !this.moveToTopLevelNode()) return;
      const at = (this.nodeStart = this.position);
      if (at >= bytes.length || bytes[at] !== LESS) return this.scanText(at);
      const next = bytes[at + 1];
      if (next === SLASH) return this.scanEndTag(at);
      if (next === QUESTION) this.skipInstruction(at);
      else if (next !== BANG) return this.scanStartTag(at);
      else if (startsWith(bytes, at, '<!--')) this.skipComment(at);
      else return this.scanCData(at);
    }
  }

  private fail(problem: string, at: number): never {
    throw this.malformed(problem, at);
  }

  private failTruncated(): never {
    throw this.malformed('', this.bytes.length);
  }

  /** False at the end of the document. */
  private moveToTopLevelNode(): boolean {
    const isFragment = this.kind === 'fragment';
    const at = isFragment ? this.position : (this.position = this.endOfWhitespace(this.position));
    if (at >= this.bytes.length && (this.sawRoot || isFragment)) {
      this.nodeType = 'endOfDocument';
      return false;
    }
    if (!isFragment && this.bytes[at] !== LESS)
      this.fail('Expected "<": text cannot stand outside the root element', at);
    return true;
  }

  private scanStartTag(start: number): void {
    if (this.depth === 0) {
      if (this.sawRoot && this.kind !== 'fragment') this.fail('A document has only one root element', start);
      this.sawRoot = true;
    }
    const { bytes } = this;
    this.enter();
    this.position = start + 1;
    const first = this.scanName();
    const hasPrefix = this.skipColon();
    this.prefix = hasPrefix ? first : '';
    this.localName = hasPrefix ? this.scanName() : first;
    this.openTags[this.depth * 2 - 2] = start + 1;
    this.openTags[this.depth * 2 - 1] = this.position;
    if (bytes[this.position] !== GREATER) this.scanAttributes();
    this.position++;
    this.resolveStartTag();
  }

  /** Stops on the tag's ">". */
  private scanAttributes(): void {
    const { bytes } = this;
    for (;;) {
      const spaced = this.skipWhitespace();
      if (bytes[this.position] === GREATER) return;
      if (bytes[this.position] === SLASH) {
        if (bytes[++this.position] !== GREATER) this.fail('Expected ">" after "/"', this.position);
        this.isEmpty = true;
        return;
      }
      if (!spaced) this.fail('Expected white space, ">" or "/>"', this.position);
      const first = this.scanName();
      const second = this.skipColon() ? this.scanName() : undefined;
      const value = this.scanValue(first === 'xmlns');
      if (first === 'xmlns') this.declare(second ?? '', value);
      else this.addAttribute(second === undefined ? '' : first, second ?? first, value);
    }
  }

  private scanValue(recurs: boolean): string {
    const { bytes } = this;
    this.skipWhitespace();
    if (bytes[this.position] !== EQUALS) this.fail('Expected "=" after the name of an attribute', this.position);
    const opening = this.endOfWhitespace(this.position + 1);
    const mark = bytes[opening];
    if (mark !== QUOTE && mark !== APOSTROPHE) this.fail('An attribute value must be in quotes', opening);
    const start = opening + 1;
    const plainEnd = endOfRun(PLAIN_VALUE, bytes, start);
    const end = bytes[plainEnd] === mark ? plainEnd : bytes.indexOf(mark, plainEnd);
    if (end < 0) this.failTruncated();
    this.position = end + 1;
    if (end !== plainEnd) return this.decode(start, end, 'attribute');
    return recurs ? decodeRecurring(bytes, start, end)! : decodeUtf8(bytes, start, end)!;
  }

  /** Scans a name with no colon. */
  private scanName(): string {
    const { bytes, position: start } = this;
    const letter = bytes[start]! - 0x61;
    // Most prefixes are one letter.
    if (letter >= 0 && letter < 26 && bytes[start + 1] === COLON) {
      this.position = start + 1;
      return LETTERS[letter]!;
    }
    let end = endOfRun(NAME_PART, bytes, start);
    if (end < bytes.length && bytes[end]! < 0x80 && NAME_START[bytes[start]!] === 1) {
      this.position = end;
      return decodeRecurring(bytes, start, end)!;
    }
    while (bytes[end]! >= 0x80) end = endOfRun(NAME_PART, bytes, end + 1);
    if (end >= bytes.length) this.failTruncated();
    const name = decodeRecurring(bytes, start, end) ?? this.fail('A name is not valid UTF-8', start);
    if (!isNCName(name)) this.fail(name === '' ? 'Expected a name' : `${quote(name)} is not a valid name`, start);
    this.position = end;
    return name;
  }

  private scanEndTag(start: number): void {
    const { bytes, depth } = this;
    if (depth === 0) this.fail('This end tag has no start tag', start);
    const end = this.matchEndTag(start);
    if (end < 0) {
      this.fail(
        `Expected the end tag ${quote(this.endTagAt(depth))}`,
        bytes.includes(GREATER, start) ? start : bytes.length,
      );
    }
    this.position = end;
    this.nodeType = 'endElement';
  }

  private endTagAt(depth: number): string {
    return `</${decodeUtf8(this.bytes, this.openTags[depth * 2 - 2]!, this.openTags[depth * 2 - 1]!)}>`;
  }

  private scanText(start: number): void {
    const { bytes } = this;
    const plainEnd = endOfRun(PLAIN_TEXT, bytes, start);
    let end = bytes[plainEnd] === LESS ? plainEnd : bytes.indexOf(LESS, plainEnd);
    if (end < 0) end = this.depth === 0 ? bytes.length : this.failTruncated();
    this.decoded = end === plainEnd ? undefined : this.decode(start, end, 'content');
    this.position = end;
    this.nodeType = 'text';
  }

  private scanCData(start: number): void {
    const { bytes } = this;
    const opening = '<![CDATA[';
    if (!startsWith(bytes, start, opening)) {
      if (start + opening.length > bytes.length) this.failTruncated();
      const isDoctype = /^<!doctype$/i.test(decodeUtf8(bytes, start, start + opening.length) ?? '');
      this.fail(isDoctype ? 'A DTD (<!DOCTYPE>) is not allowed' : 'Expected a comment or CDATA after "<!"', start);
    }
    if (this.depth === 0 && this.kind !== 'fragment') this.fail('CDATA cannot stand outside the root element', start);
    this.decoded = this.scanLiteral(start + opening.length, ']]>');
    this.nodeType = 'text';
  }

  private skipComment(start: number): void {
    this.scanLiteral(start + '<!--'.length, '--');
    if (this.bytes[this.position] !== GREATER) this.fail('A comment cannot hold "--"', this.position);
    this.position++;
  }

  private skipInstruction(start: number): void {
    this.position = start + '<?'.length;
    const target = this.scanName();
    const rest = this.scanLiteral(this.position, '?>');
    if (target.toLowerCase() === 'xml') {
      // White space in front is an error by the book, but common and harmless.
      const first = this.endOfWhitespace(this.bytes[0] === 0xef ? 3 : 0);
      if (start !== first) this.fail('The XML declaration must come first', start);
      if (!DECLARATION.test(`<?${target}${rest}`)) this.fail('The XML declaration is malformed', start);
    } else if (this.kind !== 'file') {
      this.fail('A SOAP message cannot hold a processing instruction', start);
    } else if (rest !== '' && !isWhitespace(rest.charCodeAt(0))) {
      this.fail("Expected white space after a processing instruction's target", start);
    }
  }

  /** The characters up to `closing`, which is passed too. */
  private scanLiteral(start: number, closing: string): string {
    const end = indexOfText(this.bytes, start, closing);
    if (end < 0) this.failTruncated();
    this.position = end + closing.length;
    return this.decode(start, end, 'literal');
  }

  private decode(start: number, end: number, place: Place): string {
    const fail = (problem: string, at: number): never => this.fail(problem, at);
    return decodeCharacters(this.bytes, start, end, place, fail, (problem, at) => {
      const repairs = this.reading?.repairs;
      if (!repairs) throw this.withAdvice(this.malformed(problem, at));
      return repairs.characters(this, this.bytes.subarray(start, end), place, (other) => fail(other, start));
    });
  }

  private skipColon(): boolean {
    if (this.bytes[this.position] !== COLON) return false;
    this.position++;
    return true;
  }

  private skipWhitespace(): boolean {
    const start = this.position;
    return (this.position = this.endOfWhitespace(start)) > start;
  }

  private endOfWhitespace(at: number): number {
    const { bytes } = this;
    while (at < bytes.length && isWhitespace(bytes[at]!)) at++;
    return at;
  }

  /** Counts on from the last answer, so that asking for every node's line stays linear. */
  private lineAt(offset: number): number {
    const { bytes } = this;
    if (offset < this.countedTo) [this.countedTo, this.countedLines] = [0, 1];
    let lines = this.countedLines;
    for (let at = this.countedTo; at < offset; at++) {
      const byte = bytes[at]!;
      if (byte <= RETURN && (byte === LINE_FEED || (byte === RETURN && bytes[at + 1] !== LINE_FEED))) lines++;
    }
    this.countedTo = offset;
    return (this.countedLines = lines);
  }
}
