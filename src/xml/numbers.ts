// The lexical forms of numbers. A parser ignores surrounding white space, and gives undefined for anything else.
import { ServiceModelError } from '../errors.js';
import { quote, trimWhitespace } from './characters.js';

const INTEGER = /^([+-]?)0*(0|[1-9]\d{0,19})$/;
const REAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?$/;
const MAX_DECIMAL = '79228162514264337593543950335';
const NOT_FINITE = new Map([
  ['INF', Infinity],
  ['+INF', Infinity],
  ['Infinity', Infinity],
  ['-INF', -Infinity],
  ['-Infinity', -Infinity],
  ['NaN', NaN],
]);

/** `true`, `false`, `1` or `0`. */
export function parseBoolean(text: string): boolean | undefined {
  text = trimWhitespace(text);
  if (text === 'true' || text === '1') return true;
  return text === 'false' || text === '0' ? false : undefined;
}

function parseInteger(text: string, min: bigint, max: bigint): bigint | undefined {
  const match = INTEGER.exec(trimWhitespace(text));
  if (!match) return undefined;
  const value = BigInt(match[1]! + match[2]!);
  return value >= min && value <= max ? value : undefined;
}

/** xs:int. */
export function parseInt32(text: string): number | undefined {
  const value = parseInteger(text, -0x80000000n, 0x7fffffffn);
  return value === undefined ? undefined : Number(value);
}

/** xs:long. */
export function parseInt64(text: string): bigint | undefined {
  return parseInteger(text, -0x8000000000000000n, 0x7fffffffffffffffn);
}

/** xs:unsignedLong. */
export function parseUInt64(text: string): bigint | undefined {
  return parseInteger(text, 0n, 0xffffffffffffffffn);
}

/** xs:double. */
export function parseDouble(text: string): number | undefined {
  text = trimWhitespace(text);
  return REAL.test(text) ? Number(text) : NOT_FINITE.get(text);
}

/** xs:float, widened. */
export function parseFloat32(text: string): number | undefined {
  const value = parseDouble(text);
  return value === undefined ? undefined : Math.fround(value);
}

/** xs:decimal, as .NET would print it: no plus sign, leading zeros or negative zero, and the scale kept. */
export function parseDecimal(text: string): string | undefined {
  const [, sign, whole = '', fraction = ''] = DECIMAL.exec(trimWhitespace(text)) ?? [];
  if (whole === '' && fraction === '') return undefined;
  const digits = (whole.replace(/^0+/, '') || '0') + (fraction === '' ? '' : `.${fraction}`);
  return sign === '-' && /[1-9]/.test(digits) ? `-${digits}` : digits;
}

/** Whether .NET's decimal can hold a result of `parseDecimal` exactly. */
export function fitsDecimal(decimal: string): boolean {
  if (decimal.length < MAX_DECIMAL.length) return true;
  const [whole = '', fraction = ''] = decimal.replace('-', '').split('.');
  const digits = (whole + fraction).replace(/^0+/, '').padStart(MAX_DECIMAL.length, '0');
  return fraction.length <= 28 && digits.length === MAX_DECIMAL.length && digits <= MAX_DECIMAL;
}

/** `parseDecimal` for a value that is about to be written. */
export function checkedDecimal(text: string): string {
  const decimal = parseDecimal(text);
  if (decimal !== undefined && fitsDecimal(decimal)) return decimal;
  throw new ServiceModelError(
    'INVALID_VALUE',
    `${quote(text)} is not a .NET decimal, which has up to 28 or 29 digits and no exponent.`,
  );
}

function formatReal(value: number, exponentFrom: number): string {
  const size = Math.abs(value);
  if (size >= 1e-4 && size < exponentFrom) return String(value);
  if (size === 0) return Object.is(value, -0) ? '-0' : '0';
  if (size === Infinity) return value > 0 ? 'INF' : '-INF';
  if (Number.isNaN(value)) return 'NaN';
  const [digits, exponent = ''] = value.toExponential().split('e');
  return `${digits}E${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}

/** A double as .NET writes it. */
export function formatDouble(value: number): string {
  return formatReal(value, 1e17);
}

/** A float as .NET writes it: the fewest digits that give the same 32 bits. */
export function formatFloat(value: number): string {
  const float = Math.fround(value);
  if (float === 0 || !Number.isFinite(float)) return formatReal(float, 1e9);
  for (let precision = 1; ; precision++) {
    const shortest = Number(float.toPrecision(precision));
    if (Math.fround(shortest) === float) return formatReal(evenOnTie(float, shortest, precision), 1e9);
  }
}

/** Half-way between two candidates, `toPrecision` rounds away from zero and .NET to the even digit. */
function evenOnTie(float: number, rounded: number, precision: number): number {
  const longer = float.toExponential(precision);
  if (Number(longer) !== float || !/[02468]\.?5e/.test(longer)) return rounded;
  const even = Number(longer.replace('5e', 'e'));
  return Math.fround(even) === float ? even : rounded;
}
