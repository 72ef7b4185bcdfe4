// Texts that match a pattern of XML Schema.
import { MAX_LENGTH, parsePattern, type Piece } from './pattern-syntax.js';

/** For all that is asked of one pattern. After that it matches nothing, and its examples are cut short. */
const MAX_STEPS = 500_000;
/** So many of a class's characters take turns in the variants. They include all digits where nothing else fits. */
const MAX_VARIED_CHARACTERS = 70;

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(value, high));

/** The length with the first branch of each choice, and each piece that may be left out once. */
function usualLengthOf(piece: Piece): number {
  if (piece.kind === 'character') return 1;
  if (piece.kind === 'repeat') return usualLengthOf(piece.item) * clamp(1, piece.min, piece.max) || 0;
  const items = piece.kind === 'choice' ? piece.items.slice(0, 1) : piece.items;
  return items.reduce((sum, item) => sum + usualLengthOf(item), 0);
}

/** A pattern, with a bound on the work that it may cause. */
export class Pattern {
  /** That of its plainest example. */
  readonly usualLength: number;
  readonly #root: Piece;
  #steps = 0;
  /** The state of a pseudo-random sequence, or 0 to take the first of everything. */
  #seed = 0;

  constructor(pattern: string) {
    this.#root = parsePattern(pattern);
    this.usualLength = usualLengthOf(this.#root);
  }

  matches(text: string): boolean {
    const characters = [...text];
    return this.#ends(this.#root, characters, [0]).includes(characters.length);
  }

  /** A text that matches, as near to `length` as is easily found. Each `variant` above 0 makes other choices. */
  example(length: number, variant = 0): string {
    this.#seed = (variant * 7919) % 65_537;
    return this.#write(this.#root, Math.min(length, MAX_LENGTH)).slice(0, MAX_LENGTH);
  }

  /** All the positions where `piece` can end, if it begins at one of `starts`. */
  #ends(piece: Piece, text: readonly string[], starts: readonly number[]): readonly number[] {
    if (starts.length === 0 || (this.#steps += starts.length) > MAX_STEPS) return [];
    switch (piece.kind) {
      case 'character':
        return starts.filter((at) => at < text.length && piece.has(text[at]!)).map((at) => at + 1);
      case 'sequence':
        return piece.items.reduce((positions, item) => this.#ends(item, text, positions), starts);
      case 'choice':
        return [...new Set(piece.items.flatMap((item) => this.#ends(item, text, starts)))];
      case 'repeat': {
        const found = new Set(piece.min === 0 ? starts : []);
        let positions = starts;
        for (let count = 1; count <= piece.max && positions.length > 0; count++) {
          positions = this.#ends(piece.item, text, positions).filter((at) => !found.has(at));
          if (count >= piece.min) for (const at of positions) found.add(at);
        }
        return [...found];
      }
    }
  }

  #pick<Item>(items: readonly Item[]): Item | undefined {
    this.#seed = (this.#seed * 75) % 65_537;
    return items[this.#seed % items.length];
  }

  #write(piece: Piece, length: number): string {
    if (++this.#steps > MAX_STEPS) return '';
    switch (piece.kind) {
      case 'character':
        return this.#pick(piece.examples().slice(0, MAX_VARIED_CHARACTERS)) ?? 'a';
      case 'sequence':
        return this.#writeAll(piece.items, length);
      case 'choice': {
        this.#steps += piece.items.length;
        const distanceOf = ({ least, greatest }: Piece): number => Math.abs(clamp(length, least, greatest) - length);
        const nearest = Math.min(...piece.items.map(distanceOf));
        return this.#write(
          this.#pick(piece.items.filter((item) => distanceOf(item) === nearest)) ?? piece.items[0]!,
          length,
        );
      }
      case 'repeat': {
        const needed = length > 0 ? Math.max(1, Math.ceil(length / piece.item.greatest)) : 0;
        const count = Math.min(clamp(needed, piece.min, piece.max), MAX_LENGTH);
        return this.#writeAll(new Array<Piece>(count).fill(piece.item), length);
      }
    }
  }

  /** Each item gets its least length. What is to spare goes first to their usual lengths, and then to whichever takes it. */
  #writeAll(items: readonly Piece[], length: number): string {
    this.#steps += items.length;
    const lengths = items.map(({ least }) => least);
    let spare = length - lengths.reduce((sum, each) => sum + each, 0);
    for (const limitOf of [usualLengthOf, ({ greatest }: Piece) => greatest]) {
      for (let at = 0; at < items.length && spare > 0; at++) {
        const item = items[at]!;
        const extra = clamp(limitOf(item) - lengths[at]!, 0, spare);
        // An optional piece is there as a whole, or not at all.
        if (item.kind === 'repeat' && lengths[at]! + extra < item.item.least) continue;
        lengths[at]! += extra;
        spare -= extra;
      }
    }
    return items.map((item, at) => this.#write(item, lengths[at]!)).join('');
  }
}
