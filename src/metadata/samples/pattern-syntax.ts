// Reads the patterns of XML Schema. One may come from anybody's WSDL, so it never runs as a regular expression.

/** No real pattern or sample is longer. */
export const MAX_LENGTH = 10_000;
const MAX_DEPTH = 50;

/** A part of a pattern, with the least and the greatest length of a text that matches it. */
export type Piece = { readonly least: number; readonly greatest: number } & (
  | { readonly kind: 'character'; has(character: string): boolean; examples(): readonly string[] }
  | { readonly kind: 'sequence' | 'choice'; readonly items: readonly Piece[] }
  | { readonly kind: 'repeat'; readonly item: Piece; readonly min: number; readonly max: number }
);

const USUAL_CHARACTERS = [
  ...'a1A0bcdefghijklmnopqrstuvwxyzBCDEFGHIJKLMNOPQRSTUVWXYZ23456789-_.:/@+#!"$%&\'()*,;<=>?[\\]^`{|}~ éÉ€αяאع中あア한ก\t\n',
];
/** Of a class's own characters, so many are tried after the usual ones. */
const MAX_OWN_CHARACTERS = 200;

/** An escape or one character. */
const TOKEN = /\\[pP]\{[\w-]{0,64}\}|\\.|./gsu;
const QUANTIFIER = /^\{(\d{1,9})(,\d{0,9})?\}/;
const MAX_QUANTIFIER_LENGTH = 21;
const REPETITIONS = new Map<string | undefined, [min: number, max: number]>([
  ['?', [0, 1]],
  ['*', [0, Infinity]],
  ['+', [1, Infinity]],
]);

/** XML Schema's escapes, as the content of a class of JavaScript's. A capital letter stands for all the others. */
const ESCAPES = new Map([
  ['s', ' \\t\\n\\r'],
  ['d', '\\p{Nd}'],
  ['w', '\\p{L}\\p{M}\\p{N}\\p{S}'],
  ['i', '\\p{L}_:'],
  ['c', '\\p{L}\\p{Nd}._:\\-'],
]);
/** JavaScript has Unicode's scripts, which will do for the blocks of the same name, but not these. */
const BLOCKS = new Map([
  ['IsBasicLatin', '\\0-\\x7f'],
  ['IsLatin-1Supplement', '\\x80-\\xff'],
  ['IsLatinExtended-A', '\\u0100-\\u017f'],
  ['IsCJKUnifiedIdeographs', '\\u4e00-\\u9fff'],
]);
const CONTROLS = new Map([
  ['\\n', '\n'],
  ['\\r', '\r'],
  ['\\t', '\t'],
]);

type Test = (character: string) => boolean;

const literalOf = (token: string): string => CONTROLS.get(token) ?? token.replace(/^\\(?=.)/s, '');

/** The test for an escape that stands for many characters. */
function testOfEscape(token: string): Test | undefined {
  const [, letter = '', property] = /^\\([a-z])(?:\{(.*)\})?$/i.exec(token) ?? [];
  const content =
    property === undefined
      ? ESCAPES.get(letter.toLowerCase())
      : (BLOCKS.get(property) ?? `\\p{${property.replace(/^Is/, 'Script=')}}`);
  if (content === undefined) return undefined;
  try {
    const pattern = new RegExp(`[${letter < 'a' ? '^' : ''}${content}]`, 'u');
    return (character) => pattern.test(character);
  } catch {
    return () => false;
  }
}

function character(has: Test, own: readonly string[]): Piece {
  let found: string[] | undefined;
  const examples = (): string[] => (found ??= [...USUAL_CHARACTERS, ...own.slice(0, MAX_OWN_CHARACTERS)].filter(has));
  return { kind: 'character', least: 1, greatest: 1, has, examples };
}

class PatternReader {
  readonly #tokens: readonly string[];
  #position = 0;

  constructor(pattern: string) {
    this.#tokens = pattern.slice(0, MAX_LENGTH).match(TOKEN) ?? [];
  }

  /** Up to the end of the group. */
  choice(depth: number): Piece {
    const branches: Piece[][] = [[]];
    for (let token = this.#next(); token !== undefined && (token !== ')' || depth === 0); token = this.#next()) {
      if (token === '|') branches.push([]);
      else branches.at(-1)!.push(this.#repeated(this.#atom(token, depth)));
    }
    const items = branches.map((pieces): Piece => {
      const total = (bound: 'least' | 'greatest'): number => pieces.reduce((sum, each) => sum + each[bound], 0);
      return { kind: 'sequence', items: pieces, least: total('least'), greatest: total('greatest') };
    });
    const least = Math.min(...items.map((each) => each.least));
    return { kind: 'choice', items, least, greatest: Math.max(...items.map((each) => each.greatest)) };
  }

  #next(): string | undefined {
    return this.#tokens[this.#position++];
  }

  #atom(token: string, depth: number): Piece {
    if (token === '(' && depth < MAX_DEPTH) return this.choice(depth + 1);
    if (token === '.') return character((each) => each !== '\n' && each !== '\r', []);
    const own: string[] = [];
    const test = token === '[' ? this.#class(own, depth) : testOfEscape(token);
    if (test) return character(test, own);
    const literal = literalOf(token);
    return { kind: 'character', least: 1, greatest: 1, has: (each) => each === literal, examples: () => [literal] };
  }

  /** After a `[`. Another class may be subtracted from it, as in `[a-z-[x]]`. Adds the characters that it names to `own`. */
  #class(own: string[], depth: number): Test {
    const isNegated = this.#tokens[this.#position] === '^';
    if (isNegated) this.#position++;
    const tests: Test[] = [];
    let subtracted: Test | undefined;
    for (let token = this.#next(); token !== undefined && token !== ']'; token = this.#next()) {
      const [second, third = ']'] = this.#tokens.slice(this.#position, this.#position + 2);
      const escape = testOfEscape(token);
      if (escape) tests.push(escape);
      else if (token === '-' && second === '[' && depth < MAX_DEPTH) {
        this.#position++;
        subtracted = this.#class([], depth + 1);
      } else {
        const isRange = second === '-' && third !== ']' && third !== '[';
        const [first, last] = [literalOf(token), literalOf(isRange ? third : token)];
        if (isRange) this.#position += 2;
        own.push(first);
        tests.push((each) => each >= first && each <= last);
      }
    }
    return (each) => tests.some((test) => test(each)) !== isNegated && !subtracted?.(each);
  }

  /** `item` with the quantifier that comes next, if one does. */
  #repeated(item: Piece): Piece {
    const token = this.#tokens[this.#position];
    const ahead = token === '{' ? this.#tokens.slice(this.#position, this.#position + MAX_QUANTIFIER_LENGTH) : [];
    const [quantifier, low, high] = QUANTIFIER.exec(ahead.join('')) ?? [];
    const counted = quantifier && [Number(low), high === ',' ? Infinity : Number(high?.slice(1) ?? low)];
    const [min, max] = (counted || REPETITIONS.get(token)) ?? [];
    if (min === undefined || max === undefined) return item;
    this.#position += quantifier?.length ?? 1;
    // Nothing times infinity is nothing.
    return { kind: 'repeat', item, min, max, least: min * item.least || 0, greatest: max * item.greatest || 0 };
  }
}

/** Reads any text, also one that is no valid pattern. */
export function parsePattern(pattern: string): Piece {
  return new PatternReader(pattern).choice(0);
}
