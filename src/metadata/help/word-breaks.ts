/** A word up to this length fits the narrowest place on a page. */
const MAX_UNBROKEN_LENGTH = 22;

/** `get|Item`, `XML|Reader`, `v13|Name`, `a/|b`, `a_|b` and `a|?b`. */
const BOUNDARY = /(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})|(?<=[/._:])(?=[\p{L}{])|(?=[?&]\p{L})/u;

/** A text, cut where a line may end within its long names and addresses. A browser knows only of spaces and hyphens. */
export function breakablePieces(text: string): string[] {
  const pieces = [''];
  for (const word of text.split(/(\s+)/)) {
    const [first = '', ...others] = word.length > MAX_UNBROKEN_LENGTH ? word.split(BOUNDARY) : [word];
    pieces[pieces.length - 1] += first;
    for (const other of others) pieces.push(other);
  }
  return pieces;
}
