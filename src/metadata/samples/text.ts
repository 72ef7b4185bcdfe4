import type { DataType, PrimitiveName, PrimitiveType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import type { Facets } from './hints.js';
import { facetsOf } from './hints.js';
import { matchOf } from './pattern.js';

const MAX_LENGTH = 10_000;
const INSTANT = '2024-02-29T13:14:15Z';

/** By the name of the schema type. */
const TEXTS: Readonly<Record<string, string>> = {
  boolean: 'true',
  char: '97',
  guid: '0f8fad5b-d9cb-469f-a165-70867728950e',
  anyURI: 'http://example.org/',
  dateTime: INSTANT,
  date: '2024-02-29',
  dateOnly: '2024-02-29',
  time: '13:14:15',
  timeOnly: '13:14:15',
  duration: 'PT1H',
};

const INTEGERS: readonly PrimitiveName[] = ['byte', 'sbyte', 'short', 'ushort', 'int', 'uint', 'long', 'ulong'];
const FRACTIONS: readonly PrimitiveName[] = ['float', 'double', 'decimal'];

/** The facets that an import noted for a type, looking through its wrappers. */
export function facetsFor(wrapped: DataType): Facets {
  for (let type = wrapped; ; type = type.type) {
    const facets = facetsOf.get(type);
    if (facets || !('type' in type)) return facets ?? {};
  }
}

function lengthWithin({ length, minLength = length, maxLength = length }: Facets, wanted: number): number {
  return Math.min(Math.max(wanted, Number(minLength) || 0), Number(maxLength ?? MAX_LENGTH), MAX_LENGTH) || 0;
}

function numberWithin(facets: Facets, isInteger: boolean): string {
  const { minInclusive, maxInclusive, minExclusive, maxExclusive, fractionDigits, totalDigits } = facets;
  const isWhole = isInteger || fractionDigits === '0' || totalDigits === '1';
  const wanted = isWhole ? 1 : 1.5;
  const [low, high] = [
    Number(minInclusive ?? minExclusive ?? -Infinity),
    Number(maxInclusive ?? maxExclusive ?? Infinity),
  ];
  if (wanted > low && wanted < high) return String(wanted);
  const inclusive = wanted <= low ? minInclusive : maxInclusive;
  if (inclusive !== undefined) return inclusive.trim();
  if (!isWhole && high - low <= 2) return String((low + high) / 2);
  return String(wanted <= low ? low + 1 : high - 1);
}

/** A sample of a simple type, as its text in XML. */
export function sampleText(wrapped: DataType): string {
  const { type } = unwrap(wrapped);
  const facets = facetsFor(wrapped);
  if (facets.enumeration !== undefined) return facets.enumeration;
  if (type.kind === 'list') return sampleText(type.item);
  if (type.kind === 'enum') return type.members[0]?.name ?? '';
  if (type.kind !== 'primitive') return 'text';
  if (facets.pattern !== undefined) return matchOf(facets.pattern, lengthWithin(facets, 1));
  if (INTEGERS.includes(type.primitive)) return numberWithin(facets, true);
  if (FRACTIONS.includes(type.primitive)) return numberWithin(facets, false);
  if (type.name === 'hexBinary') return '0F'.repeat(lengthWithin(facets, 2));
  if (type.primitive === 'bytes') return btoa('\x01'.repeat(lengthWithin(facets, 3)));
  const length = lengthWithin(facets, 4);
  return facets.minInclusive ?? facets.maxInclusive ?? TEXTS[type.name] ?? 'text'.padEnd(length, 'x').slice(0, length);
}

/** The value that a primitive's sample text stands for. */
export function primitiveFrom({ primitive }: PrimitiveType, text: string): unknown {
  if (primitive === 'long' || primitive === 'ulong') return BigInt(text);
  if (primitive !== 'decimal' && [...INTEGERS, ...FRACTIONS].includes(primitive)) return Number(text);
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
      return { name: 'name', namespace: 'urn:sample' };
    case 'bytes':
      return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    default:
      return text;
  }
}
