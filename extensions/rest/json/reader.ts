// JSON.parse would round a long or a decimal, refuse .NET's NaN and INF, and build whatever it is given at any depth.
import { ServiceModelError } from '../../../src/errors.js';
import { Misfit } from '../../../src/serialization/values/misfit.js';
import { quote } from '../../../src/xml/index.js';

/** The binding's limits on one body. */
export interface JsonLimits {
  readonly maxDepth: number;
  readonly maxMessageBytes: number;
}

const TOKEN = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?INF|-?Infinity/y;
const OBJECT_START = /\{[ \t\r\n]*(?=")/y;
const TYPE_HINT = /\{[ \t\r\n]*"__type"[ \t\r\n]*:/y;
/** How many times `maxMessageBytes` the defaults of absent members may take. */
const MOST_EXPANSION = 4;

/** The error for a value that is nested deeper than the binding allows. */
function tooDeep(maxDepth: number): ServiceModelError {
  const message = `The JSON is nested deeper than ${maxDepth} levels. Raise maxDepth, unless a value holds itself.`;
  return new ServiceModelError('QUOTA_EXCEEDED', message);
}

/** Reads JSON one value at a time, as its descriptor asks for it. */
export class JsonReader {
  /** How many members were passed over because their contract does not have them. */
  strangers = 0;
  readonly #text: string;
  readonly #limits: JsonLimits;
  #at = 0;
  #depth = 0;
  #charged = 0;

  constructor(text: string, limits: JsonLimits) {
    this.#text = text;
    this.#limits = limits;
  }

  /** The first character of what comes next, or '' at the end. */
  peek(): string {
    let code = this.#text.charCodeAt(this.#at);
    while (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09) code = this.#text.charCodeAt(++this.#at);
    return this.#text.charAt(this.#at);
  }

  /** Reads `null`, if that is what comes next. */
  readNull(): boolean {
    return this.peek() === 'n' && this.readToken() === 'null';
  }

  /** A number, `true` or `false`, as it is written. */
  readToken(): string {
    this.peek();
    TOKEN.lastIndex = this.#at;
    const token = TOKEN.exec(this.#text)?.[0];
    if (token === undefined) throw this.unexpected('a single value');
    this.#at += token.length;
    return token;
  }

  readString(): string {
    if (this.peek() !== '"') throw this.unexpected('a string');
    const text = this.#text;
    const start = this.#at;
    let end = start + 1;
    let isPlain = true;
    for (let code; (code = text.charCodeAt(end)) !== 0x22; end++) {
      if (!(code >= 0x20)) throw this.unexpected('the end of a string', end);
      if (code !== 0x5c) continue;
      isPlain = false;
      end++;
    }
    this.#at = end + 1;
    try {
      return isPlain ? text.slice(start + 1, end) : JSON.parse(text.slice(start, end + 1));
    } catch {
      throw new Misfit(`the string at position ${start} has an escape that JSON does not.`);
    }
  }

  /** The text of a string or of a token. Like .NET, we take `"3"` for 3. */
  readScalar(): string {
    return this.peek() === '"' ? this.readString() : this.readToken();
  }

  /** The `__type` that the next object starts with. It stays unread. */
  peekTypeHint(): string | undefined {
    return this.#peekStringAfter(TYPE_HINT);
  }

  /** The name of the next object's first property. It stays unread. */
  peekFirstName(): string | undefined {
    return this.#peekStringAfter(OBJECT_START);
  }

  /** `readItem` must read one value each time. */
  readArray(readItem: (index: number) => void): void {
    this.#readList('[', ']', 'an array', readItem);
  }

  /** `readMember` must read one value each time. */
  readObject(readMember: (name: string, index: number) => void): void {
    this.#readList('{', '}', 'an object', (index) => {
      const name = this.readString();
      this.#pass(':', 'a colon');
      readMember(name, index);
    });
  }

  skip(): void {
    const next = this.peek();
    if (next === '{') this.readObject(() => this.skip());
    else if (next === '[') this.readArray(() => this.skip());
    else this.readScalar();
  }

  /** Throws unless all has been read. */
  end(): void {
    if (this.peek() !== '') throw this.unexpected('the end of the JSON');
  }

  /** Counts memory that next to no text stands for: `{}` may be an object with a hundred default members. */
  charge(bytes: number): void {
    if ((this.#charged += bytes) <= this.#limits.maxMessageBytes * MOST_EXPANSION) return;
    throw new ServiceModelError('QUOTA_EXCEEDED', 'The JSON stands for too much memory. Raise maxMessageBytes.');
  }

  /** Only one character is shown, since the rest may be a secret. */
  unexpected(wanted: string, at = this.#at): Misfit {
    const found = at < this.#text.length ? quote(this.#text.charAt(at)) : 'no more JSON';
    return new Misfit(`expected ${wanted}, but found ${found} at position ${at}.`);
  }

  #peekStringAfter(pattern: RegExp): string | undefined {
    this.peek();
    const start = (pattern.lastIndex = this.#at);
    if (!pattern.test(this.#text)) return undefined;
    this.#at = pattern.lastIndex;
    const text = this.readString();
    this.#at = start;
    return text;
  }

  #readList(open: string, close: string, what: string, readEntry: (index: number) => void): void {
    this.#pass(open, what);
    if (++this.#depth > this.#limits.maxDepth) throw tooDeep(this.#limits.maxDepth);
    for (let index = 0; this.peek() !== close; index++) {
      if (index > 0) this.#pass(',', `a comma or ${close}`);
      readEntry(index);
    }
    this.#at++;
    this.#depth--;
  }

  #pass(character: string, what: string): void {
    if (this.peek() !== character) throw this.unexpected(what);
    this.#at++;
  }
}
