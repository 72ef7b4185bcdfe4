// A peer's text could forge a line of a log, or give orders to a terminal.

/** Control characters, line separators, and the marks that turn the direction of text around. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function escape(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Text as one line, with every control character escaped. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escape);
}

/** Like `printable`, but it keeps tabs and the ends of lines. */
export function printableLines(text: string): string {
  return text.replace(UNPRINTABLE, (character, at: number) =>
    character === '\n' || character === '\t' || text.startsWith('\r\n', at) ? character : escape(character),
  );
}
