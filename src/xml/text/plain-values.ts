// The commonest numbers and times, straight between values and ASCII. All others go through their text.
import { MAX_EPOCH_MS, MIN_EPOCH_MS } from '../times.js';
import type { XmlDateTime } from '../values.js';
import { COLON, MINUS, POINT, ZERO } from './ascii.js';

const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
const DAY_MS = 86_400_000;
/** The calendar repeats after this many days. It is counted from 1 March 0000, so that leap days come last. */
const CYCLE_DAYS = 146_097;
const DAYS_TO_1970 = 719_468;

/** The most bytes that the functions here write. */
export const PLAIN_VALUE_BYTES = 28;

function putDigits(bytes: Uint8Array, at: number, value: number, count: number): number {
  for (let index = at + count - 1; index >= at; index--) {
    const rest = (value / 10) | 0;
    bytes[index] = ZERO + value - rest * 10;
    value = rest;
  }
  return at + count;
}

/** `count` digits after a point, less their closing zeros. */
function putFraction(bytes: Uint8Array, at: number, value: number, count: number): number {
  if (value === 0) return at;
  bytes[at] = POINT;
  at = putDigits(bytes, at + 1, value, count);
  while (bytes[at - 1] === ZERO) at--;
  return at;
}

/** Writes a number below ten million with at most two decimals, and gives where it ends. -1 for any other. */
export function putPlainNumber(bytes: Uint8Array, at: number, value: number): number {
  const size = Math.abs(value);
  const hundredths = (size * 100 + 0.5) | 0;
  if (!(size < 1e7) || hundredths / 100 !== size || hundredths === 0) return -1;
  if (value < 0) bytes[at++] = MINUS;
  const whole = (hundredths / 100) | 0;
  let count = 1;
  for (let limit = 10; whole >= limit; limit *= 10) count++;
  return putFraction(bytes, putDigits(bytes, at, whole, count), hundredths - whole * 100, 2);
}

/** Writes a time that has no offset, and gives where it ends. -1 for one that has. */
export function putPlainDateTime(bytes: Uint8Array, at: number, { epochMs, ticks, kind }: XmlDateTime): number {
  if (kind === 'local' || !(epochMs >= MIN_EPOCH_MS && epochMs <= MAX_EPOCH_MS)) return -1;
  const days = Math.floor(epochMs / DAY_MS);
  const ms = (epochMs - days * DAY_MS) | 0;
  const cycle = ((days + DAYS_TO_1970) / CYCLE_DAYS) | 0;
  const dayOfCycle = (days + DAYS_TO_1970 - cycle * CYCLE_DAYS) | 0;
  const leapDays = ((dayOfCycle / 1460) | 0) - ((dayOfCycle / 36_524) | 0) + ((dayOfCycle / 146_096) | 0);
  const year = ((dayOfCycle - leapDays) / 365) | 0;
  const dayOfYear = dayOfCycle - daysBeforeYear(year);
  const month = ((5 * dayOfYear + 2) / 153) | 0;

  putDigits(bytes, at, cycle * 400 + year + (month < 10 ? 0 : 1), 4);
  putDigits(bytes, at + 5, month < 10 ? month + 3 : month - 9, 2);
  putDigits(bytes, at + 8, dayOfYear - daysBeforeMonth(month) + 1, 2);
  putDigits(bytes, at + 11, (ms / 3_600_000) | 0, 2);
  putDigits(bytes, at + 14, ((ms / 60_000) | 0) % 60, 2);
  putDigits(bytes, at + 17, ((ms / 1000) | 0) % 60, 2);
  bytes[at + 4] = bytes[at + 7] = MINUS;
  bytes[at + 10] = LETTER_T;
  bytes[at + 13] = bytes[at + 16] = COLON;
  at = putFraction(bytes, at + 19, (ms % 1000) * 10_000 + ticks, 7);
  if (kind === 'utc') bytes[at++] = LETTER_Z;
  return at;
}

/** Reads a time in the form that `putPlainDateTime` writes, unless it is 29 February. Undefined for anything else. */
export function plainDateTimeAt(bytes: Uint8Array, at: number, end: number): XmlDateTime | undefined {
  const kind = bytes[end - 1] === LETTER_Z ? 'utc' : 'unspecified';
  const decimals = end - at - (kind === 'utc' ? 21 : 20);
  if (decimals !== -1 && !(decimals >= 1 && decimals <= 7 && bytes[at + 19] === POINT)) return undefined;
  if (bytes[at + 4] !== MINUS || bytes[at + 7] !== MINUS || bytes[at + 10] !== LETTER_T) return undefined;
  if (bytes[at + 13] !== COLON || bytes[at + 16] !== COLON) return undefined;

  const year = digitsAt(bytes, at, 4);
  const month = digitsAt(bytes, at + 5, 2);
  const day = digitsAt(bytes, at + 8, 2);
  const hour = digitsAt(bytes, at + 11, 2);
  const minute = digitsAt(bytes, at + 14, 2);
  const second = digitsAt(bytes, at + 17, 2);
  let fraction = digitsAt(bytes, at + 20, decimals);
  if ((hour | minute | second | fraction) < 0 || hour > 23 || minute > 59 || second > 59) return undefined;
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > MONTH_DAYS[month - 1]!) return undefined;
  for (let count = decimals; count < 7; count++) fraction *= 10;

  const days = daysBeforeYear(month > 2 ? year : year - 1) + daysBeforeMonth((month + 9) % 12) + day - 1;
  const ms = ((hour * 60 + minute) * 60 + second) * 1000 + ((fraction / 10_000) | 0);
  return { epochMs: (days - DAYS_TO_1970) * DAY_MS + ms, ticks: fraction % 10_000, kind, offsetMinutes: 0 };
}

const MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function daysBeforeYear(year: number): number {
  return year * 365 + (year >> 2) - ((year / 100) | 0) + ((year / 400) | 0);
}

/** March is month 0. */
function daysBeforeMonth(month: number): number {
  return ((153 * month + 2) / 5) | 0;
}

/** -1 unless all are digits. */
function digitsAt(bytes: Uint8Array, at: number, count: number): number {
  let value = 0;
  for (let index = at; index < at + count; index++) {
    const digit = bytes[index]! - ZERO;
    if (!(digit >= 0 && digit <= 9)) return -1;
    value = value * 10 + digit;
  }
  return value;
}
