// From the texts in a form to the path and query of its request.
import type { PathSegment, RequestForm } from '../../request-types.js';

/** The text of each variable, but for those that are left out. */
export type Texts = ReadonlyMap<string, string>;

function segmentOf({ literals, names, isWildcard, fallback }: PathSegment, texts: Texts): string {
  const values = names.map((name) => texts.get(name) ?? fallback ?? '');
  const text = literals.map((literal, at) => literal + (values[at] ?? '')).join('');
  if (isWildcard && text === '') return '';
  const pieces = isWildcard ? text.split('/') : [text];
  // The request would go to another operation: a URL climbs with "..", even when it is escaped.
  if (values.includes('') || pieces.some((piece) => ['', '.', '..'].includes(piece))) {
    const name = names[Math.max(values.indexOf(''), 0)];
    throw new Error(`${name} is part of the path, so it cannot be empty, "." or "..".`);
  }
  for (const [at, value] of values.slice(0, -1).entries()) {
    const end = literals[at + 1]!;
    if ((value + end).toLowerCase().indexOf(end.toLowerCase(), 1) < value.length) {
      throw new Error(`${names[at]} cannot hold "${end}", which ends it in the path.`);
    }
  }
  if (isWildcard) return pieces.map(encodeURIComponent).join('/');
  return literals.map((literal, at) => encodeURI(literal) + encodeURIComponent(values[at] ?? '')).join('');
}

/** What follows the base address. It throws for a text that would not arrive as it was typed. */
export function targetOf({ segments, endsInSlash, query }: RequestForm, texts: Texts): string {
  const last = segments.findLastIndex(({ fallback, names }) => fallback === undefined || texts.has(names[0]!));
  const path = segments
    .slice(0, last + 1)
    .map((segment) => segmentOf(segment, texts))
    .filter(Boolean);
  const pairs = query.flatMap(({ key, name, literal }) => {
    const value = literal ?? texts.get(name!);
    return value === undefined ? [] : `${encodeURIComponent(key)}=${encodeURIComponent(value)}`;
  });
  return `/${path.join('/')}${endsInSlash && path.length > 0 ? '/' : ''}${pairs.length > 0 ? '?' : ''}${pairs.join('&')}`;
}
