// WCF's UriTemplate: `orders/{id}/lines/{page=1}?sort={sort}`, `files/{name}.{extension}`, `tree/{*path}`.
import { Misfit, within } from '../../src/extension-surface.js';
import { ServiceModelError } from '../../src/index.js';

/** One segment of a template's path. */
export interface Segment {
  /** In the order of precedence, when several templates match. */
  readonly kind: 'literal' | 'compound' | 'variable' | 'wildcard';
  /** The text around the variables, so one more than there are `names`. */
  readonly literals: readonly string[];
  readonly names: readonly string[];
  /** What a variable is when the path ends before it. Null leaves it absent. */
  readonly fallback?: string | null | undefined;
}

/** One pair of a template's query, which has either a variable or a fixed value. */
export interface QueryPair {
  readonly key: string;
  readonly name?: string;
  readonly literal?: string;
}

/** What follows an endpoint's address, decoded. The keys of the query are in lower case. */
export interface Target {
  readonly segments: readonly string[];
  readonly query: ReadonlyMap<string, readonly string[]>;
}

const RANKS = { literal: 1, compound: 2, variable: 3, wildcard: 4 };

/** Only ASCII, as in WCF. It also keeps every position in the text. */
const fold = (text: string): string =>
  /[^ -~]/.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text.toLowerCase();

/** What precedes the first separator, and what follows it if there is one. */
export function splitOnce(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

function segmentsOf(path: string): string[] {
  const inner = path.replace(/^\/|\/$/g, '');
  return inner === '' ? [] : inner.split('/');
}

/** Throws a URIError if the percent-encoding is broken. */
export function parseTarget(text: string): Target {
  const [path, search = ''] = splitOnce(text, '?');
  const query = new Map<string, string[]>();
  for (const pair of search.replaceAll('+', ' ').split('&')) {
    const [key, value = ''] = splitOnce(pair, '=').map((part) => part && decodeURIComponent(part));
    const values = query.get(fold(key!));
    if (values) values.push(value);
    else query.set(fold(key!), [value]);
  }
  return { segments: segmentsOf(path).map(decodeURIComponent), query };
}

/** A template, which matches a request's URI and makes one. */
export class UriTemplate {
  readonly text: string;
  readonly segments: readonly Segment[];
  readonly query: readonly QueryPair[];
  /** Those of the path, then those of the query. */
  readonly names: readonly string[];
  /** The same for two templates that no request can tell apart. */
  readonly shape: string;
  /** Of the templates that match a request, the first in the order of this text is meant. */
  readonly precedence: string;

  constructor(text: string, owner: string) {
    const refuse = (problem: string): never => {
      throw new ServiceModelError('INVALID_CONFIGURATION', `The uriTemplate "${text}" of ${owner} ${problem}.`);
    };
    const [path, search] = splitOnce(text, '?');
    if (text.includes('#')) refuse('has a fragment, which no request carries');
    this.text = text;
    try {
      this.segments = segmentsOf(path).map((segment) => parseSegment(segment, refuse));
      this.query = search ? search.split('&').map((pair) => parsePair(pair, refuse)) : [];
    } catch (error) {
      throw error instanceof URIError ? refuse('has a % that is no escape') : error;
    }
    const { segments, query } = this;
    this.names = [...segments.flatMap(({ names }) => names), ...query.flatMap(({ name }) => name ?? [])];
    if (segments.slice(0, -1).some(({ kind }) => kind === 'wildcard')) refuse('has a wildcard before its last segment');
    for (const names of [this.names, query.map(({ key }) => key)]) {
      if (new Set(names.map(fold)).size < names.length) refuse('has the same name twice');
    }
    const fixed = query.flatMap(({ key, literal }) => (literal === undefined ? [] : `${fold(key)}=${literal}`)).sort();
    this.shape = JSON.stringify([
      segments.map(({ kind, literals }) => (kind === 'wildcard' ? kind : literals.map(fold))),
      fixed,
    ]);
    const rankOf = ({ kind, literals }: Segment): string =>
      RANKS[kind] + (kind === 'compound' ? String(9999 - literals.join('').length) : '');
    this.precedence = `${segments.map(rankOf).join('')}0${9999 - fixed.length}`;
  }

  /** The texts that the request gives each of `names`: none if it is absent, several if it is repeated. */
  match({ segments: given, query }: Target): (readonly string[])[] | undefined {
    const found: (readonly string[])[] = [];
    if (given.length > this.segments.length && this.segments.at(-1)?.kind !== 'wildcard') return undefined;
    for (const [at, segment] of this.segments.entries()) {
      const text = given[at];
      if (segment.kind === 'wildcard') {
        if (segment.names.length > 0) found.push([given.slice(at).join('/')]);
      } else if (text === undefined) {
        if (segment.fallback === undefined) return undefined;
        found.push(segment.fallback === null ? [] : [segment.fallback]);
      } else {
        const values = matchSegment(segment, text);
        if (values === undefined) return undefined;
        for (const value of values) found.push([value]);
      }
    }
    for (const { key, literal } of this.query) {
      const values = query.get(fold(key)) ?? [];
      if (literal === undefined) found.push(values);
      else if (values.length !== 1 || values[0] !== literal) return undefined;
    }
    return found;
  }

  /** The path and query for a text, or none, for each of `names`. It throws a misfit for one that would not arrive. */
  bind(texts: readonly (string | undefined)[]): string {
    const textOf = (name: string): string | undefined => texts[this.names.indexOf(name)];
    const isLeftOut = ({ fallback, names }: Segment): boolean =>
      fallback !== undefined && textOf(names[0]!) === undefined;
    const kept = this.segments.slice(0, this.segments.findLastIndex((segment) => !isLeftOut(segment)) + 1);
    const path = kept.map((segment) => bindSegment(segment, segment.names.map(textOf))).filter(Boolean);
    const query = this.query.flatMap(({ key, name, literal }) => {
      const value = literal ?? textOf(name!);
      return value === undefined ? [] : `${encodeURIComponent(key)}=${encodeURIComponent(value)}`;
    });
    // WCF redirects a request whose last slash is not as in its template.
    const end = path.length > 0 && /^[^?]*\/(\?|$)/.test(this.text) ? '/' : '';
    return `/${path.join('/')}${end}${query.length > 0 ? '?' : ''}${query.join('&')}`;
  }
}

function parseSegment(text: string, refuse: (problem: string) => never): Segment {
  const wildcard = /^(?:\*|\{\*([^{}=*]+)\})$/.exec(text);
  if (wildcard)
    return { kind: 'wildcard', literals: wildcard[1] ? ['', ''] : [''], names: wildcard.slice(1).filter(Boolean) };
  const [, name, fallback] = /^\{([^{}=*]+)(?:=([^{}]+))?\}$/.exec(text) ?? [];
  if (name) {
    const given = fallback && (fold(fallback) === 'null' ? null : decodeURIComponent(fallback));
    return { kind: 'variable', literals: ['', ''], names: [name], fallback: given };
  }
  const pieces = text.split(/\{([^{}=*]+)\}/);
  const literals = pieces.filter((_, at) => at % 2 === 0);
  if (text === '' || /[{}*]/.test(literals.join('')) || literals.slice(1, -1).includes('')) {
    refuse(`has the segment "${text}". Write text, {name}, {name=default}, {a}.{b}, {*name} or *`);
  }
  const names = pieces.filter((_, at) => at % 2 === 1);
  return { kind: names.length > 0 ? 'compound' : 'literal', literals: literals.map(decodeURIComponent), names };
}

function parsePair(text: string, refuse: (problem: string) => never): QueryPair {
  const [, key, name, literal] = /^([^{}=]+)=(?:\{([^{}=*]+)\}|([^{}]*))$/.exec(text) ?? [];
  if (key === undefined) refuse(`has "${text}" in its query. Write key={name} or key=text`);
  return { key: decodeURIComponent(key), name, literal: literal && decodeURIComponent(literal) };
}

/** Each variable ends where the next literal first occurs, and the last one takes the rest. None is empty. */
function matchSegment({ kind, literals }: Segment, text: string): string[] | undefined {
  // Every route is tried, so a long text is folded only where that can matter.
  if (kind === 'variable') return text === '' ? undefined : [text];
  if (kind === 'literal')
    return text.length === literals[0]!.length && fold(text) === fold(literals[0]!) ? [] : undefined;
  const folded = fold(text);
  const [first = '', ...others] = literals.map(fold);
  if (!folded.startsWith(first) || !folded.endsWith(others.at(-1)!)) return undefined;
  const values: string[] = [];
  let at = first.length;
  for (const [index, literal] of others.entries()) {
    const end = index === others.length - 1 ? text.length - literal.length : folded.indexOf(literal, at + 1);
    if (end <= at) return undefined;
    values.push(text.slice(at, end));
    at = end + literal.length;
  }
  return values;
}

function bindSegment(segment: Segment, given: readonly (string | undefined)[]): string {
  const { kind, literals, names, fallback } = segment;
  const values = given.map((value) => value ?? fallback ?? '');
  const text = literals.map((literal, at) => literal + (values[at] ?? '')).join('');
  if (kind === 'wildcard' && text === '') return '';
  const pieces = kind === 'wildcard' ? text.split('/') : [text];
  // A URL would climb out of the endpoint with "..", even when it is escaped.
  if (values.includes('') || pieces.some((piece) => ['', '.', '..'].includes(piece))) {
    throw within(
      new Misfit('a segment of a path cannot be null, empty, "." or "..".'),
      names[Math.max(values.indexOf(''), 0)] ?? '',
    );
  }
  const misread =
    kind === 'compound' ? matchSegment(segment, text)!.findIndex((value, at) => value !== values[at]) : -1;
  if (misread >= 0) throw within(new Misfit('it holds the text that ends it in the uriTemplate.'), names[misread]!);
  if (kind === 'wildcard') return pieces.map(encodeURIComponent).join('/');
  // A literal such as `$count` keeps its reserved characters, as a framework's route spells it.
  return literals.map((literal, at) => encodeURI(literal) + encodeURIComponent(values[at] ?? '')).join('');
}
