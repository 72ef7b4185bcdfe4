// A mounted endpoint's templates match only as the application's own routes would, so that its guards saw the request.
import type { HttpProperties } from '../../src/extension-surface.js';
import type { Segment } from './uri-template.js';

/** Whether the request spells the literals of a template that it has matched as its server's routes demand. */
export function isSpeltRight(
  { path = '', leniency }: HttpProperties,
  segments: readonly Pick<Segment, 'kind' | 'literals'>[],
  template: string,
): boolean {
  if (!leniency) return true;
  const sent = path.split('?', 1)[0]!;
  const given = sent.split('/').slice(1);
  const hasLiterals = (fold: (text: string) => string): boolean =>
    segments.every(({ literals }, at) => holds(fold(given[at] ?? ''), literals.map(encodeURI).map(fold)));
  if (!hasLiterals(String) && !(leniency().ignoresCase && hasLiterals((text) => text.toLowerCase()))) return false;
  const endsInSlash = (text: string): boolean => text.length > 1 && text.endsWith('/');
  const isSameEnd = endsInSlash(sent) === endsInSlash(template.split('?', 1)[0]!);
  return isSameEnd || segments.at(-1)?.kind === 'wildcard' || leniency().ignoresTrailingSlash;
}

function holds(text: string, literals: readonly string[]): boolean {
  return text.startsWith(literals[0]!) && text.endsWith(literals.at(-1)!) && literals.every((it) => text.includes(it));
}
