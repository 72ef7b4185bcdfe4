// Samples for the patterns of XML Schema. A pattern may come from anybody's WSDL, so it is read in one pass.
const CANDIDATES = [
  ...'a1A0bcdefghijklmnopqrstuvwxyzBCDEFGHIJKLMNOPQRSTUVWXYZ23456789 -_.:/@+#!"$%&\'()*,;<=>?[\\]^`{|}~',
];
const MAX_LENGTH = 10_000;
/** Of a class's own characters, so many are tried once the usual candidates have failed. */
const MAX_OWN_CANDIDATES = 200;

/** An escape or one character. */
const TOKEN = /\\[pP]\{[\w-]{0,64}\}|\\.|./gsu;
const QUANTIFIER = /^\{(\d{1,9})(,\d{0,9})?\}$/;
const MAX_QUANTIFIER_LENGTH = 21;

type Repetition = readonly [min: number, max: number];

/** What the sample does with `?`, `*` and `+`: it has the piece at least once. */
const REPETITIONS = new Map<string | undefined, Repetition>([
  ['?', [1, 1]],
  ['*', [1, Infinity]],
  ['+', [1, Infinity]],
]);

class PatternReader {
  readonly #tokens: readonly string[];
  #position = 0;

  constructor(pattern: string) {
    this.#tokens = pattern.match(TOKEN) ?? [];
  }

  next(): string | undefined {
    return this.#tokens[this.#position++];
  }

  /** After a `[`: the class, and then each class that is subtracted from the one before, as in `[a-z-[x]]`. */
  classes(): string[] {
    const bodies = [''];
    for (let token = this.next(); token !== undefined && token !== ']'; token = this.next()) {
      if (token === '-' && this.#tokens[this.#position] === '[') {
        this.#position++;
        bodies.push('');
      } else bodies[bodies.length - 1] += token;
    }
    this.#position += bodies.length - 1;
    return bodies.map((body) => `[${body}]`);
  }

  /** Reads the quantifier that comes next, if one does. */
  repetition(): Repetition {
    const token = this.#tokens[this.#position];
    const simple = REPETITIONS.get(token);
    if (simple) this.#position++;
    if (token !== '{') return simple ?? [1, 1];
    const ahead = this.#tokens.slice(this.#position, this.#position + MAX_QUANTIFIER_LENGTH).join('');
    const [quantifier = '', min = '1', max] = QUANTIFIER.exec(ahead.slice(0, ahead.indexOf('}') + 1)) ?? [];
    this.#position += quantifier.length;
    return [Number(min), max === ',' ? Infinity : Number(max?.slice(1) ?? min)];
  }
}

/** A character of the first of `sets` that the rest do not subtract. Each set is a class, an escape or a dot. */
function characterOf(sets: readonly string[]): string {
  try {
    // XML Schema's `\i` and `\c` are name characters.
    const patterns = sets.map((set) => new RegExp(`^${set.replace(/\\[ic]/g, 'a')}$`, /\\p/i.test(set) ? 'u' : ''));
    const fits = (candidate: string): boolean =>
      patterns.reduceRight((isSubtracted, pattern) => !isSubtracted && pattern.test(candidate), false);
    return CANDIDATES.find(fits) ?? [...sets[0]!.slice(0, MAX_OWN_CANDIDATES)].find(fits) ?? 'a';
  } catch {
    return 'a';
  }
}

/** A short text that matches a pattern of XML Schema. An open repetition grows until the text has `minLength`. */
export function matchOf(pattern: string, minLength: number): string {
  // No real pattern is longer, and a sample for the start of one is as good as any.
  const start = pattern.slice(0, MAX_LENGTH);
  const shortest = generate(start, 0);
  return shortest.length >= minLength ? shortest : generate(start, minLength - shortest.length);
}

function generate(pattern: string, padding: number): string {
  const reader = new PatternReader(pattern);
  /** One entry for each open group. Only its first branch is kept. */
  const groups = [{ text: '', isDone: false }];
  const pieceOf = (token: string): string => {
    if (token === ')' && groups.length > 1) return groups.pop()!.text;
    if (token === '[') return characterOf(reader.classes());
    return /^[\\.]/.test(token) ? characterOf([token]) : token;
  };
  let missing = padding;
  for (let token = reader.next(); token !== undefined; token = reader.next()) {
    if (token === '(') groups.push({ text: '', isDone: false });
    else if (token === '|') groups.at(-1)!.isDone = true;
    else {
      const piece = pieceOf(token);
      const [min, max] = reader.repetition();
      const group = groups.at(-1)!;
      if (group.isDone || piece === '') continue;
      const count = Math.min(max, min + Math.ceil(Math.max(missing, 0) / piece.length));
      missing -= (count - min) * piece.length;
      group.text += piece.repeat(Math.min(count, (MAX_LENGTH - group.text.length) / piece.length));
    }
  }
  return groups[0]!.text;
}
