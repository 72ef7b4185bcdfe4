// JSON.parse would round a long or a decimal, refuse .NET's NaN and INF, and build whatever it is given at any depth.
import { GuardedReader, type Reading, Misfit, quote, resumeWith } from '../../../src/extension-surface.js';
import { ServiceModelError } from '../../../src/index.js';

/** The binding's limits on one body. */
export interface JsonLimits {
  readonly maxDepth: number;
  readonly maxMessageBytes: number;
  readonly reading?: Reading | undefined;
}

const QUOTE = 0x22;
const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
const UNDERSCORE = 0x5f;
const LETTER_E = 0x65;
const LETTER_N = 0x6e;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
/** The bit that makes an ASCII letter lower case. */
const LOWER_CASE = 0x20;

const WORDS = ['true', 'false', 'null', 'NaN', 'INF', '-INF', 'Infinity', '-Infinity'];
const TYPE_HINT = '"__type"';
/** A double holds so many digits, and these powers of ten, exactly. Their product or quotient is then rounded once. */
const MAX_EXACT_DIGITS = 15;
const POWERS_OF_TEN = /* @__PURE__ */ Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const isDigit = (code: number): boolean => code >= ZERO && code <= ZERO + 9;

/** The error for a value that is nested deeper than the binding allows. */
function tooDeep(maxDepth: number): ServiceModelError {
  const message = `The JSON is nested deeper than ${maxDepth} levels. Raise maxDepth, unless a value holds itself.`;
  return new ServiceModelError('QUOTA_EXCEEDED', message);
}

/** Reads JSON one value at a time, as its descriptor asks for it. */
export class JsonReader extends GuardedReader {
  /** How many members were passed over because their contract does not have them. */
  strangers = 0;
  readonly #text: string;
  readonly #maxDepth: number;
  #at = 0;
  #depth = 0;

  constructor(text: string, { maxDepth, maxMessageBytes, reading }: JsonLimits) {
    super('JSON', maxMessageBytes, reading);
    this.#text = text;
    this.#maxDepth = maxDepth;
  }

  get position(): number {
    return this.#at;
  }

  get isAtString(): boolean {
    return this.#next() === QUOTE;
  }

  get isAtArray(): boolean {
    return this.#next() === OPEN_ARRAY;
  }

  get isAtObject(): boolean {
    return this.#next() === OPEN_OBJECT;
  }

  /** Reads `null`, if that is what comes next. */
  readNull(): boolean {
    return this.#next() === LETTER_N && this.readToken() === 'null';
  }

  /** A number, `true` or `false`, as it is written. */
  readToken(): string {
    this.#next();
    return this.#text.slice(this.#passToken(), this.#at);
  }

  /**
   * A short cut for a number of few digits, bare or in a string. For any other value, and for a number that `fits`
   * refuses, it reads nothing and gives undefined.
   */
  readShortNumber(fits: (value: number) => boolean): number | undefined {
    const isQuoted = this.#next() === QUOTE;
    let at = isQuoted ? this.#at + 1 : this.#at;
    const isNegative = this.#codeAt(at) === MINUS;
    const start = isNegative ? ++at : at;
    let value = 0;
    let code: number;
    for (; isDigit((code = this.#codeAt(at))); at++) value = value * 10 + (code - ZERO);
    if (at === start || (at > start + 1 && this.#codeAt(start) === ZERO)) return undefined;
    let power = 0;
    if (code === POINT) {
      for (at++; isDigit((code = this.#codeAt(at))); at++, power--) value = value * 10 + (code - ZERO);
      if (power === 0) return undefined;
    }
    if (at - start > MAX_EXACT_DIGITS) return undefined;
    if ((code | LOWER_CASE) === LETTER_E) {
      const sign = this.#codeAt(++at);
      const first = sign === MINUS || sign === PLUS ? ++at : at;
      let exponent = 0;
      for (; isDigit((code = this.#codeAt(at))); at++) exponent = exponent * 10 + (code - ZERO);
      power += sign === MINUS ? -exponent : exponent;
      if (at === first || at > first + 2 || Math.abs(power) >= POWERS_OF_TEN.length) return undefined;
    }
    if (power !== 0) value = power > 0 ? value * POWERS_OF_TEN[power]! : value / POWERS_OF_TEN[-power]!;
    if (isNegative) value = -value;
    if ((isQuoted && code !== QUOTE) || !fits(value)) return undefined;
    this.#at = isQuoted ? at + 1 : at;
    return value;
  }

  readString(): string {
    if (this.#next() !== QUOTE) throw this.unexpected('a string');
    const text = this.#text;
    const start = this.#at;
    let end = start + 1;
    let isPlain = true;
    for (let code; (code = text.charCodeAt(end)) !== QUOTE; end++) {
      if (!(code >= 0x20)) throw this.unexpected('the end of a string', end);
      if (code !== BACKSLASH) continue;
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
    return this.isAtString ? this.readString() : this.readToken();
  }

  /** The `__type` that the next object starts with. It stays unread. */
  peekTypeHint(): string | undefined {
    if (!this.isAtObject) return undefined;
    const start = this.#at++;
    let hint: string | undefined;
    if (
      this.#next() === QUOTE &&
      this.#codeAt(this.#at + 1) === UNDERSCORE &&
      this.#text.startsWith(TYPE_HINT, this.#at)
    ) {
      this.#at += TYPE_HINT.length;
      this.#pass(COLON, 'a colon');
      hint = this.readString();
    }
    this.#at = start;
    return hint;
  }

  /** The name of the next object's first property. It stays unread. */
  peekFirstName(): string | undefined {
    if (!this.isAtObject) return undefined;
    const start = this.#at++;
    const name = this.isAtString ? this.readString() : undefined;
    this.#at = start;
    return name;
  }

  /** Moves to the first item, or past an empty array and gives false. After each item comes `nextItem`. */
  firstItem(): boolean {
    this.#enter(OPEN_ARRAY, 'an array');
    return !this.#leaves(CLOSE_ARRAY);
  }

  /** Moves to the next item, or past the array and gives false. */
  nextItem(): boolean {
    return this.#continues(CLOSE_ARRAY, 'a comma or ]');
  }

  /** How many items of this array are sure to follow: those before the next bracket. Nothing is read or checked. */
  countItemsAhead(): number {
    const text = this.#text;
    let count = 0;
    for (let at = this.#at, isInString = false; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) isInString = !isInString;
      else if (isInString) at += code === BACKSLASH ? 1 : 0;
      else if (code === COMMA) count++;
      else if (code === CLOSE_ARRAY || code === OPEN_ARRAY || code === OPEN_OBJECT) break;
    }
    return count;
  }

  /** Moves to the first property's value and gives its name, or past an empty object. After each comes `nextName`. */
  firstName(): string | undefined {
    this.#enter(OPEN_OBJECT, 'an object');
    return this.#leaves(CLOSE_OBJECT) ? undefined : this.#readName();
  }

  /** Moves to the next property's value and gives its name, or past the object. */
  nextName(): string | undefined {
    return this.#continues(CLOSE_OBJECT, 'a comma or }') ? this.#readName() : undefined;
  }

  /** It may pause. */
  skip(): void {
    const next = this.#next();
    if (next === OPEN_OBJECT) this.#skipContent(true, this.firstName() !== undefined);
    else if (next === OPEN_ARRAY) this.#skipContent(false, this.firstItem());
    else if (next === QUOTE) this.readString();
    else this.#passToken();
  }

  /** Throws unless all has been read. */
  end(): void {
    if (this.#next() >= 0) throw this.unexpected('the end of the JSON');
  }

  /** Only punctuation is shown, since any other character may belong to a secret. */
  unexpected(wanted: string, at = this.#at): Misfit {
    const character = this.#text.charAt(at);
    const found =
      character === '' ? 'no more JSON' : '{}[],:"\'<'.includes(character) ? quote(character) : 'something else';
    return new Misfit(`expected ${wanted}, but found ${found} at position ${at}.`);
  }

  /** Skips the rest of an object or an array. */
  #skipContent(isObject: boolean, isOnValue: boolean): void {
    try {
      for (; isOnValue; isOnValue = this.#moveOn(isObject)) {
        this.skip();
        this.pauseIfDue();
      }
    } catch (thrown) {
      throw resumeWith(thrown, this.#resumeSkipping.bind(this, isObject));
    }
  }

  #resumeSkipping(isObject: boolean): void {
    this.#skipContent(isObject, this.#moveOn(isObject));
  }

  #moveOn(isObject: boolean): boolean {
    return isObject ? this.nextName() !== undefined : this.nextItem();
  }

  /** -1 at the end. Once `charCodeAt` has been asked past it, the engine makes every call slower. */
  #codeAt(at: number): number {
    return at < this.#text.length ? this.#text.charCodeAt(at) : -1;
  }

  /** Moves past white space, and gives the code that follows. */
  #next(): number {
    let code = this.#codeAt(this.#at);
    if (code > 0x20) return code;
    while (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09) code = this.#codeAt(++this.#at);
    return code;
  }

  /** Gives where the token starts. */
  #passToken(): number {
    const start = this.#at;
    let end = this.#codeAt(start) === MINUS ? start + 1 : start;
    if (!isDigit(this.#codeAt(end))) return this.#passWord();
    end = this.#codeAt(end) === ZERO ? end + 1 : this.#endOfDigits(end);
    if (this.#codeAt(end) === POINT && isDigit(this.#codeAt(end + 1))) end = this.#endOfDigits(end + 1);
    if ((this.#codeAt(end) | LOWER_CASE) === LETTER_E) {
      const sign = this.#codeAt(end + 1);
      const first = sign === MINUS || sign === PLUS ? end + 2 : end + 1;
      if (isDigit(this.#codeAt(first))) end = this.#endOfDigits(first);
    }
    this.#at = end;
    return start;
  }

  #passWord(): number {
    const start = this.#at;
    const code = this.#codeAt(start);
    for (const word of WORDS) {
      if (word.charCodeAt(0) !== code || !this.#text.startsWith(word, start)) continue;
      this.#at += word.length;
      return start;
    }
    throw this.unexpected('a single value');
  }

  #endOfDigits(at: number): number {
    while (isDigit(this.#codeAt(at))) at++;
    return at;
  }

  #readName(): string {
    const name = this.readString();
    this.#pass(COLON, 'a colon');
    return name;
  }

  #enter(open: number, what: string): void {
    this.#pass(open, what);
    if (++this.#depth > this.#maxDepth) throw tooDeep(this.#maxDepth);
    this.countValues(1);
  }

  #leaves(close: number): boolean {
    if (this.#next() !== close) return false;
    this.#at++;
    this.#depth--;
    return true;
  }

  #continues(close: number, what: string): boolean {
    if (this.#next() !== COMMA) {
      if (this.#leaves(close)) return false;
      throw this.unexpected(what);
    }
    this.#at++;
    this.countValues(1);
    return true;
  }

  #pass(code: number, what: string): void {
    if (this.#next() !== code) throw this.unexpected(what);
    this.#at++;
  }
}
