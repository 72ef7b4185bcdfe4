// A DOCTYPE is never fetched or obeyed. Only its internal entities count, which W3C's own schemas use for namespaces.
import { ServiceModelError } from '../../../src/errors.js';

/** How many characters all entities together may stand for. */
const MAX_EXPANSION = 1024 * 1024;
const MAX_ENTITY_DEPTH = 16;

/** What may stand before a DOCTYPE or the root: where it starts, and where it ends. */
const MARKS = new Map([
  ['<!--', '-->'],
  ['<?', '?>'],
]);
const DECLARATION_MARKS = new Map([...MARKS, ['"', '"'], ["'", "'"]]);
const CONTENT_MARKS = new Map([...MARKS, ['<![CDATA[', ']]>']]);

/** The position after the comment, literal or the like that starts at `at`, or else `at` itself. */
function skipMarked(text: string, at: number, marks: ReadonlyMap<string, string>): number {
  for (const [opening, closing] of marks) {
    if (!text.startsWith(opening, at)) continue;
    const end = text.indexOf(closing, at + opening.length);
    return end < 0 ? text.length : end + closing.length;
  }
  return at;
}

/** Where the first markup starts that is no comment and no processing instruction. */
export function endOfProlog(text: string): number {
  let at = text.indexOf('<');
  while (at >= 0 && skipMarked(text, at, MARKS) > at) at = text.indexOf('<', skipMarked(text, at, MARKS));
  return at < 0 ? text.length : at;
}

/** The position after the comment, instruction or CDATA section that starts at `at`, or else `at` itself. */
export const skipLiteral = (text: string, at: number): number => skipMarked(text, at, CONTENT_MARKS);

/** Only the line breaks of a text, so that what follows keeps its line. */
export const lineBreaksOf = (text: string): string => text.replace(/[^\r\n]+/g, '');

/** The document without its DOCTYPE, if it has one that is not HTML's. */
export function withoutDoctype(text: string): string {
  const start = endOfProlog(text);
  if (!/^<!DOCTYPE\s+(?!\s|html\b)/i.test(text.slice(start, start + 100))) return text;
  const entities = new Map<string, string>();
  const declaration = /<!ENTITY\s+([^\s%"']+)\s+(?:"([^"]*)"|'([^']*)')/y;
  let isInSubset = false;
  for (let at = start; at < text.length; at = Math.max(at + 1, skipMarked(text, at, DECLARATION_MARKS))) {
    const character = text[at];
    if (character === '[' || character === ']') isInSubset = character === '[';
    if (character === '>' && !isInSubset) {
      return text.slice(0, start) + lineBreaksOf(text.slice(start, at)) + expand(text.slice(at + 1), entities);
    }
    declaration.lastIndex = at;
    const [, name, double, single] = (character === '<' && declaration.exec(text)) || [];
    // Of two declarations, the first counts.
    if (name && !entities.has(name) && !/^(lt|gt|amp|quot|apos)$/.test(name)) entities.set(name, double ?? single!);
  }
  return text;
}

function expand(content: string, entities: ReadonlyMap<string, string>): string {
  let left = MAX_EXPANSION;
  function within(text: string, depth: number): string {
    const next = /&([^\s&;<]{1,200});|<[!?]/g;
    let result = '';
    let copied = 0;
    for (let found = next.exec(text); found; found = next.exec(text)) {
      const value = entities.get(found[1] ?? '');
      if (value === undefined) {
        next.lastIndex = Math.max(next.lastIndex, skipLiteral(text, found.index));
        continue;
      }
      if ((left -= value.length + 1) < 0 || depth >= MAX_ENTITY_DEPTH) {
        const limits = `more than ${MAX_EXPANSION} characters, or nest more than ${MAX_ENTITY_DEPTH} deep`;
        throw new ServiceModelError('INVALID_XML', `The entities of its DOCTYPE stand for ${limits}.`);
      }
      // A quote must not end the attribute that the entity stands in.
      const safe = value.includes('<') ? value : value.replace(/["']/g, (quote) => `&#${quote.charCodeAt(0)};`);
      result += text.slice(copied, found.index) + within(safe.replace(/[\r\n]/g, ' '), depth + 1);
      copied = next.lastIndex;
    }
    return result + text.slice(copied);
  }
  return entities.size > 0 ? within(content, 0) : content;
}
