import type { DataType, PrimitiveName, PrimitiveType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { durations, lengthWithin, moments, numbers, texts, type Domain } from './domains.js';
import { facetsOf, repeated, type Facets } from './hints.js';
import { Pattern } from './pattern.js';

const INSTANT = '2024-02-29T13:14:15Z';
/** How many examples of a pattern are tried against the other facets, and how far their lengths spread. */
const MAX_VARIANTS = 400;
const LENGTH_SPREAD = 20;

const INTEGERS: readonly PrimitiveName[] = ['byte', 'sbyte', 'short', 'ushort', 'int', 'uint', 'long', 'ulong'];
const FRACTIONS: readonly PrimitiveName[] = ['float', 'double', 'decimal'];

const padded = (text: string) => (length: number) => text.padEnd(length, 'x').slice(0, length);
const oneOf = (...values: string[]): Domain => ({ candidates: () => values, allows: (text) => values.includes(text) });

const TEXT = texts(padded('text'), 4);
const NAME = texts(padded('text'), 4, /^[\p{L}_][\p{L}\d._-]*$/u);
const INTEGER = numbers(/^(0|-?[1-9]\d*)$/);
const FLOAT = numbers(/^-?(0|[1-9]\d*)(\.\d*[1-9])?$/);
const DATE = moments('2024-02-29', '*T00:00:00');
const TIME = moments('13:14:15', '2024-02-29T*');

/** By the name of the schema type. */
const DOMAINS: Readonly<Record<string, Domain>> = {
  boolean: oneOf('true', 'false'),
  char: oneOf('97'),
  guid: oneOf('0f8fad5b-d9cb-469f-a165-70867728950e'),
  anyURI: texts((length) => padded(length < 19 ? 'urn' : 'http://example.org/')(length), 19, /^[^\s%[\]]*$/),
  language: texts(
    (length) => (length > 8 ? `en-${padded('')(length - 3)}` : padded('en')(length)),
    2,
    /^[a-z]{1,8}(-[a-z\d]{1,8})*$/i,
  ),
  QName: { candidates: () => ['{urn:sample}name'], allows: () => true },
  ID: NAME,
  IDREF: NAME,
  hexBinary: texts(
    (length) => '0F'.repeat(length),
    2,
    /^([\dA-F]{2})*$/,
    (text) => text.length / 2,
  ),
  base64Binary: texts(
    (length) => btoa('\x01'.repeat(length)),
    3,
    /^([A-Za-z\d+/]{4})*([A-Za-z\d+/]{2}(==|[A-Za-z\d+/]=))?$/,
    (text) => Math.floor(text.replaceAll('=', '').length * 0.75),
  ),
  float: FLOAT,
  double: FLOAT,
  decimal: numbers(/^-?(0|[1-9]\d*)(\.\d+)?$/),
  dateTime: moments(INSTANT, '*'),
  date: DATE,
  dateOnly: DATE,
  time: TIME,
  timeOnly: TIME,
  gYear: moments('2024', '*-01-01T00:00:00'),
  gYearMonth: moments('2024-02', '*-01T00:00:00'),
  gMonth: moments('--02', '2024*-01T00:00:00'),
  gMonthDay: moments('--02-29', '2024*T00:00:00'),
  gDay: moments('---29', '2024-01*T00:00:00'),
  duration: durations,
};

/** The facets that an import noted for a type, looking through its wrappers. */
export function facetsFor(wrapped: DataType): Facets {
  for (let type = wrapped; ; type = type.type) {
    const facets = facetsOf.get(type);
    if (facets || !('type' in type)) return facets ?? {};
  }
}

function domainOf(type: PrimitiveType, { schemaType = type.name }: Facets): Domain {
  return DOMAINS[schemaType] ?? (schemaType === 'integer' || INTEGERS.includes(type.primitive) ? INTEGER : TEXT);
}

function isWithinBounds(text: string, facets: Facets, { compare }: Domain): boolean {
  const order = (bound: string | undefined): number => (bound && compare ? compare(text, bound.trim()) : NaN);
  const { minInclusive, maxInclusive, minExclusive, maxExclusive } = facets;
  return !(order(minInclusive) < 0 || order(maxInclusive) > 0 || order(minExclusive) <= 0 || order(maxExclusive) >= 0);
}

function* candidatesOf(domain: Domain, facets: Facets, patterns: readonly Pattern[]): Generator<string> {
  yield* domain.candidates(facets);
  for (let variant = 0; variant < MAX_VARIANTS && patterns.length > 0; variant++) {
    for (const pattern of patterns) {
      yield pattern.example(lengthWithin(facets, Math.max(pattern.usualLength, 1)), variant);
      yield pattern.example(lengthWithin(facets, 0) + (variant % LENGTH_SPREAD), Math.floor(variant / LENGTH_SPREAD));
    }
  }
}

/** The first candidate that keeps to all the facets. Failing that, one that at least is a value of the type. */
function search(domain: Domain, facets: Facets): string {
  const patterns = facets.patterns?.map((pattern) => new Pattern(pattern)) ?? [];
  let fallback: string | undefined;
  for (const text of facets.values ?? candidatesOf(domain, facets, patterns)) {
    if (!domain.allows(text, facets) || !isWithinBounds(text, facets, domain)) continue;
    // A reader may trim or collapse white space.
    if (patterns.every((pattern) => pattern.matches(text)) && (facets.values || !/^\s|\s$/.test(text))) return text;
    fallback ??= text;
  }
  return fallback ?? facets.values?.[0] ?? [...domain.candidates({})].find((text) => domain.allows(text, {}))!;
}

const searched = new WeakMap<Facets, string>();

/** A sample of a simple type, as its text in XML. */
export function sampleText(wrapped: DataType): string {
  const { type } = unwrap(wrapped);
  const facets = facetsFor(wrapped);
  if (type.kind === 'list') {
    return facets.values?.[0] ?? repeated([sampleText(type.item)], lengthWithin(facets, 1)).join(' ');
  }
  if (type.kind === 'enum') return search(TEXT, { values: type.members.map(({ name }) => name), ...facets });
  if (type.kind !== 'primitive') return facets.values?.[0] ?? 'text';
  if (!searched.has(facets)) searched.set(facets, search(domainOf(type, facets), facets));
  return searched.get(facets)!;
}

/** The value that a primitive's sample text stands for. */
export function primitiveFrom({ primitive }: PrimitiveType, text: string): unknown {
  if (primitive === 'long' || primitive === 'ulong') return BigInt(text);
  if (primitive !== 'decimal' && [...INTEGERS, ...FRACTIONS].includes(primitive))
    return Number(text.replace('INF', 'Infinity'));
  switch (primitive) {
    case 'boolean':
      return text === 'true' || text === '1';
    case 'char':
      return String.fromCharCode(Number(text));
    case 'dateTime':
      return new Date(/(Z|[+-]\d\d:\d\d)$/.test(text) ? text : `${text}Z`);
    case 'dateTimeOffset':
      return { dateTime: new Date(INSTANT), offsetMinutes: 60 };
    case 'timeSpan':
      return 3_600_000;
    case 'qname':
      return { name: text.slice(text.indexOf('}') + 1), namespace: /^\{(.*)\}/.exec(text)?.[1] ?? '' };
    case 'bytes':
      return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    default:
      return text;
  }
}
