// The lexical forms of DateTime and TimeSpan. Nothing here depends on the process's time zone.
import { trimWhitespace } from './characters.js';
import type { XmlDateTime } from './values.js';

/** 0001-01-01T00:00:00Z, .NET's first instant. */
export const MIN_EPOCH_MS = -62135596800000;
/** 9999-12-31T23:59:59.999Z, .NET's last millisecond. */
export const MAX_EPOCH_MS = 253402300799999;

const DATE_TIME = /^(\d{4})-(\d\d)-(\d\d)(?:T(\d\d):(\d\d):(\d\d)(?:\.(\d+))?)?(?:(Z)|([+-])(\d\d):?([0-5]\d))?$/;
const DAY_MS = 86_400_000;
/** The calendar repeats after 400 years, which gets past `Date.UTC` taking the year 1 for 1901. */
const CYCLE_MS = 146_097 * DAY_MS;

/** xs:dateTime, or xs:date as its midnight. Digits beyond the seventh are rounded, as in .NET. */
export function parseDateTime(text: string): XmlDateTime | undefined {
  const match = DATE_TIME.exec(trimWhitespace(text));
  if (!match) return undefined;
  const field = (index: number): number => Number(match[index] ?? 0);
  const year = field(1) + 400;
  const month = field(2);
  const day = field(3);
  const date = Date.UTC(year, month - 1, day);
  if (month < 1 || month > 12 || day < 1 || (day > 28 && date >= Date.UTC(year, month, 1))) return undefined;

  const seconds = (field(4) * 60 + field(5)) * 60 + field(6);
  const fraction = match[7] === undefined ? 0 : Math.round(Number(match[7].slice(0, 8).padEnd(8, '0')) / 10);
  if (field(5) > 59 || field(6) > 59 || seconds * 1e7 + fraction > DAY_MS * 1e4) return undefined;

  const clock = date - CYCLE_MS + seconds * 1000 + Math.floor(fraction / 1e4);
  const offset = field(10) * 60 + field(11);
  if (clock < MIN_EPOCH_MS || clock > MAX_EPOCH_MS || offset >= 24 * 60) return undefined;
  const offsetMinutes = match[9] === '-' ? 0 - offset : offset;
  const kind = match[8] ? 'utc' : match[9] ? 'local' : 'unspecified';
  return { epochMs: clock - offsetMinutes * 60_000, ticks: fraction % 1e4, kind, offsetMinutes };
}

function two(value: number): string {
  return value < 10 ? `0${value}` : `${value}`;
}

function formatFraction(ticks: number): string {
  if (ticks === 0) return '';
  let digits = 7;
  for (; ticks % 10 === 0; digits--) ticks /= 10;
  return `.${String(ticks).padStart(digits, '0')}`;
}

/** A DateTime as .NET writes it. */
export function formatDateTime({ epochMs, ticks, kind, offsetMinutes }: XmlDateTime): string {
  const clock = new Date(kind === 'local' ? epochMs + offsetMinutes * 60_000 : epochMs);
  const year = String(clock.getUTCFullYear()).padStart(4, '0');
  const date = `${year}-${two(clock.getUTCMonth() + 1)}-${two(clock.getUTCDate())}`;
  const time = `${two(clock.getUTCHours())}:${two(clock.getUTCMinutes())}:${two(clock.getUTCSeconds())}`;
  const text = `${date}T${time}${formatFraction(clock.getUTCMilliseconds() * 1e4 + ticks)}`;
  if (kind !== 'local') return kind === 'utc' ? `${text}Z` : text;
  const offset = Math.abs(offsetMinutes);
  return `${text}${offsetMinutes < 0 ? '-' : '+'}${two(Math.floor(offset / 60))}:${two(offset % 60)}`;
}

/** A TimeSpan of 100 ns ticks as .NET writes it. */
export function formatDuration(ticks: bigint): string {
  if (ticks === 0n) return 'PT0S';
  const size = ticks < 0n ? -ticks : ticks;
  const seconds = Number(size / 10_000_000n);
  const fraction = formatFraction(Number(size % 10_000_000n));
  const part = (count: number, unit: string): string => (count >= 1 ? `${Math.floor(count)}${unit}` : '');
  const time =
    part((seconds % 86_400) / 3600, 'H') +
    part((seconds % 3600) / 60, 'M') +
    (seconds % 60 > 0 || fraction ? `${seconds % 60}${fraction}S` : '');
  return `${ticks < 0n ? '-' : ''}P${part(seconds / 86_400, 'D')}${time && `T${time}`}`;
}
