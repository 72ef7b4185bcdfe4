const CANDIDATES = [
  ...'a1A0bcdefghijklmnopqrstuvwxyzBCDEFGHIJKLMNOPQRSTUVWXYZ23456789 -_.:/@+#!"$%&\'()*,;<=>?[\\]^`{|}~',
];
const MAX_LENGTH = 10_000;

/** A character class, an escape or one character, at the start of the text. */
const ATOM = /^(?:\[(?:\\.|-\[(?:\\.|[^\]\\])*\]|[^\]\\])*\]|\\[pP]\{[^}]*\}|\\.|.)/su;
const QUANTIFIER = /^(?:[?*+]|\{(\d+)(?:,\d*)?\})/;

function characterOf(atom: string): string {
  if (!/^[[\\.]/.test(atom)) return atom;
  // XML Schema's `\i` and `\c` are name characters, and `[a-z-[x]]` subtracts.
  const [, kept = atom, removed] = /^(\[.*)-(\[.*\])\]$/s.exec(atom) ?? [];
  const source = (removed ? `(?!${removed})${kept}]` : kept).replace(/\\[ic]/g, 'a');
  try {
    const pattern = new RegExp(`^${source}$`, /\\p/i.test(source) ? 'u' : '');
    return [...CANDIDATES, ...atom].find((candidate) => pattern.test(candidate)) ?? 'a';
  } catch {
    return 'a';
  }
}

/** A short text that matches a pattern of XML Schema. An open repetition grows until the text has `minLength`. */
export function matchOf(pattern: string, minLength: number): string {
  const shortest = generate(pattern, 0);
  return shortest.length >= minLength ? shortest : generate(pattern, minLength - shortest.length);
}

function generate(pattern: string, padding: number): string {
  /** One entry for each open group. Only its first branch is kept. */
  const groups = [{ text: '', isDone: false }];
  let missing = padding;
  for (let rest = pattern; rest !== '';) {
    const atom = ATOM.exec(rest)![0];
    rest = rest.slice(atom.length);
    if (atom === '(') groups.push({ text: '', isDone: false });
    else if (atom === '|') groups.at(-1)!.isDone = true;
    else {
      const piece = atom === ')' && groups.length > 1 ? groups.pop()!.text : characterOf(atom);
      const [quantifier = '', minimum] = QUANTIFIER.exec(rest) ?? [];
      rest = rest.slice(quantifier.length);
      const group = groups.at(-1)!;
      if (group.isDone || piece === '') continue;
      const maximum = /^[*+]|,\}/.test(quantifier) ? Infinity : Number(/(\d+)\}/.exec(quantifier)?.[1] ?? 1);
      const least = minimum === undefined ? 1 : Number(minimum);
      const count = Math.min(maximum, least + Math.ceil(Math.max(missing, 0) / piece.length));
      missing -= (count - least) * piece.length;
      group.text = (group.text + piece.repeat(Math.min(count, MAX_LENGTH / piece.length))).slice(0, MAX_LENGTH);
    }
  }
  return groups[0]!.text;
}
