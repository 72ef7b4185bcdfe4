// The kinds of simple value: which texts are valid, which are worth trying as a sample, and how two compare.
import type { Facets } from './hints.js';
import { MAX_LENGTH } from './pattern-syntax.js';

/** The values of one or more of XML Schema's types. */
export interface Domain {
  /** The best first. */
  candidates(facets: Facets): Iterable<string>;
  /** Whether a text is one of its values, in the form in which we would write it. Patterns and bounds apart. */
  allows(text: string, facets: Facets): boolean;
  /** Below, at or above 0. NaN, if one of them is no value. */
  compare?(a: string, b: string): number;
}

const boundsOf = ({ minInclusive, maxInclusive, minExclusive, maxExclusive }: Facets): string[] =>
  [minInclusive, maxInclusive, minExclusive, maxExclusive].flatMap((bound) => bound?.trim() ?? []);

/** The length nearest to `wanted` that the facets allow. */
export function lengthWithin({ length, minLength, maxLength }: Facets, wanted: number): number {
  const [low, high] = [Number(length ?? minLength) || 0, Number(length ?? maxLength ?? MAX_LENGTH)];
  return Math.max(0, Math.min(Math.max(wanted, low), high, MAX_LENGTH)) || 0;
}

/** Texts of a `form`, which `make` gives in any length. */
export function texts(
  make: (length: number) => string,
  usualLength: number,
  form = /^/,
  lengthOf = (text: string) => [...text].length,
): Domain {
  return {
    candidates: (facets) => [make(lengthWithin(facets, usualLength))],
    allows: (text, facets) => form.test(text) && lengthWithin(facets, lengthOf(text)) === lengthOf(text),
  };
}

/** Numbers are compared as whole multiples of 10 to the minus this, which is exact for all that schemas use. */
const SCALE = 30;
const ONE = 10n ** BigInt(SCALE);

function scaled(text: string): bigint | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^([+-]?)(\d{0,400})(?:\.(\d{0,400}))?(?:e([+-]?\d{1,3}))?$/i.exec(text.trim()) ?? [];
  if (whole + fraction === '') return undefined;
  const shift = SCALE + Number(exponent) - fraction.length;
  const digits = BigInt(sign + whole + fraction);
  return shift >= 0 ? digits * 10n ** BigInt(shift) : digits / 10n ** BigInt(-shift);
}

function unscaled(value: bigint): string {
  const digits = String(value < 0n ? -value : value).padStart(SCALE + 1, '0');
  const fraction = /^\d*[1-9]/.exec(digits.slice(-SCALE))?.[0];
  return `${value < 0n ? '-' : ''}${digits.slice(0, -SCALE)}${fraction ? `.${fraction}` : ''}`;
}

/** Numbers whose text has `form`. */
export function numbers(form: RegExp): Domain {
  return {
    *candidates(facets) {
      yield* ['1.5', '1', '1.50'];
      const bounds = boundsOf(facets).flatMap((bound) => scaled(bound) ?? []);
      yield* bounds.map(unscaled);
      for (let step = ONE; step > 0n; step /= 10n) {
        for (const bound of bounds) yield* [bound + step, bound - step].map(unscaled);
      }
      yield* ['0', '-1', '0.5'];
    },
    allows(text, { totalDigits = Infinity, fractionDigits = Infinity }) {
      const value = form.test(text) ? scaled(text) : undefined;
      const [whole = '', fraction = ''] = unscaled(value ?? 0n)
        .replace(/^-?0?/, '')
        .split('.');
      return (
        value !== undefined && whole.length + fraction.length <= +totalDigits && fraction.length <= +fractionDigits
      );
    },
    compare(a, b) {
      const [first, second] = [scaled(a), scaled(b)];
      return first === undefined || second === undefined ? NaN : Number(first - second);
    },
  };
}

const ZONE = /(?:Z|[+-]\d\d:\d\d)$/;

/** The text with each of its numbers in turn one higher and one lower. */
function* neighboursOf(text: string): Generator<string> {
  for (const { 0: digits, index } of text.replace(ZONE, '').slice(0, 100).matchAll(/\d+/g)) {
    for (const number of [Number(digits) + 1, Number(digits) - 1].filter((each) => each >= 0)) {
      yield text.slice(0, index) + String(number).padStart(digits.length, '0') + text.slice(index + digits.length);
    }
  }
}

/** Dates, times or parts of them. `instant` has a `*` where such a text makes it a whole one, with one dash for its leading dashes. */
export function moments(usual: string, instant: string): Domain {
  const localOf = (text: string): string => instant.replace('*', () => text.replace(ZONE, '').replace(/^-+/, '-'));
  const timeOf = (text: string): number => Date.parse(localOf(text) + (ZONE.exec(text)?.[0] ?? 'Z'));
  const isoOf = (time: number): string => (Math.abs(time) < 8e15 ? new Date(time).toISOString() : '');
  const [before = '', after = ''] = instant.split('*');
  const width = usual.replace(ZONE, '').length;
  return {
    *candidates(facets) {
      const local = usual.replace(ZONE, '');
      yield* [usual, local, `${local}Z`, `${local}+01:00`, `${local}.000`, `${local}.000Z`];
      const bounds = boundsOf(facets);
      yield* bounds;
      for (const bound of bounds) yield* neighboursOf(bound);
      const middle = bounds.reduce((sum, bound) => sum + timeOf(bound), 0) / bounds.length;
      yield isoOf(middle).slice(before.length, before.length + width);
    },
    // Date.parse takes the 31st of any month, and much else.
    allows: (text) =>
      (after === '' || text.replace(ZONE, '').length === width) &&
      /^.{19}(\.\d+)?$/.test(localOf(text)) &&
      isoOf(Date.parse(`${localOf(text)}Z`)).slice(0, 19) === localOf(text).slice(0, 19) &&
      !Number.isNaN(timeOf(text)),
    compare: (a, b) => timeOf(a) - timeOf(b),
  };
}

const DURATION = /^(-?)P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;
const SECONDS = [31_556_952, 2_629_746, 86_400, 3600, 60, 1];

function secondsOf(duration: string): number {
  const [, sign, ...counts] = DURATION.exec(duration) ?? [];
  const seconds = SECONDS.reduce((sum, unit, at) => sum + unit * Number(counts[at] ?? 0), 0);
  return sign === undefined ? NaN : sign ? -seconds : seconds;
}

/** Lengths of time. */
export const durations: Domain = {
  *candidates(facets) {
    const bounds = boundsOf(facets);
    yield* ['PT1H', 'P1D', 'P1Y', ...bounds];
    for (const bound of bounds) yield* neighboursOf(bound);
    yield `PT${bounds.reduce((sum, bound) => sum + secondsOf(bound), 0) / bounds.length}S`;
  },
  allows: (text) => DURATION.test(text),
  compare: (a, b) => secondsOf(a) - secondsOf(b),
};
