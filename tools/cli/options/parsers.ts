import { InvalidArgumentError } from 'commander';

/** Parses an option's value as a number above 0. */
export function positive(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a number above 0.');
}

/** Gathers the values of an option that may be given several times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** A parser for one of these words, in any letter case and with or without hyphens. */
export function oneOf<const Word extends string>(words: readonly Word[]): (text: string) => Word {
  const plain = (word: string): string => word.toLowerCase().replace(/-|binding$/g, '');
  return (text) => {
    const found = words.find((word) => plain(word) === plain(text));
    if (found) return found;
    throw new InvalidArgumentError(`Choose from: ${words.join(', ')}.`);
  };
}
