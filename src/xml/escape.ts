// What .NET's text writer escapes. It writes the characters that XML forbids as references, and reads them back.
/* eslint-disable no-control-regex */
const IN_TEXT = /[<>&\0-\x08\x0b-\x1f\ufffe\uffff]/g;
const IN_ATTRIBUTE = /[<>&"\0-\x1f\ufffe\uffff]/g;
const ENTITIES: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', '"': '&quot;' };
/** `replace` holds all its matches at once, so long text is escaped in slices. */
const SLICE = 65536;

function reference(character: string): string {
  return ENTITIES[character] ?? `&#x${character.charCodeAt(0).toString(16).toUpperCase()};`;
}

function escape(text: string, pattern: RegExp): string {
  if (text.search(pattern) < 0) return text;
  let escaped = '';
  for (let at = 0; at < text.length; at += SLICE) escaped += text.slice(at, at + SLICE).replace(pattern, reference);
  return escaped;
}

/** For the content of an element. */
export function escapeText(text: string): string {
  return escape(text, IN_TEXT);
}

/** For a value in double quotes. */
export function escapeAttribute(text: string): string {
  return escape(text, IN_ATTRIBUTE);
}
