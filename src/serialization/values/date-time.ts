import { isDate } from '../../contract/built-ins.js';
import { withoutTrailing } from '../../text.js';
import { MAX_EPOCH_MS, MIN_EPOCH_MS, type XmlDateTime } from '../../xml/index.js';
import { expected } from './misfit.js';

/** Its constructor returns another object, so a subclass puts its private fields on that one. */
class Onto {
  constructor(target: object) {
    return target;
  }
}

/** What a Date cannot hold. A private field is as invisible as a WeakMap entry, and costs the collector nothing. */
class Exact extends Onto {
  readonly #value: XmlDateTime;

  constructor(date: Date, value: XmlDateTime) {
    super(date);
    this.#value = value;
  }

  static of(date: Date): XmlDateTime | undefined {
    return #value in date ? (date as Exact).#value : undefined;
  }
}

/** `default(DateTime)`. */
export const MIN_DATE_TIME: XmlDateTime = { epochMs: MIN_EPOCH_MS, ticks: 0, kind: 'unspecified', offsetMinutes: 0 };

/** A Date that remembers the ticks and kind of `value` for as long as nobody changes it. */
export function toDate(value: XmlDateTime): Date {
  const date = new Date(value.epochMs);
  if (value.ticks !== 0 || value.kind !== 'utc') new Exact(date, value);
  return date;
}

/** Checks a Date, and gives it with the ticks and kind that it arrived with, or else as UTC. */
export function fromDate(value: unknown): XmlDateTime {
  const epochMs = isDate(value) ? value.getTime() : NaN;
  const exact = epochMs === epochMs ? Exact.of(value as Date) : undefined;
  if (exact?.epochMs === epochMs) return exact;
  if (!(epochMs >= MIN_EPOCH_MS && epochMs <= MAX_EPOCH_MS)) throw expected('a Date in the years 1 to 9999', value);
  return { epochMs, ticks: 0, kind: 'utc', offsetMinutes: 0 };
}

/** The value of `t.dateOnly` for an xs:date, whose zone is dropped; undefined if it is none. */
export function parseDateOnly(text: string): string | undefined {
  const day = /^(\d{4}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)?$/.exec(text)?.[1];
  const time = Date.parse(`${day}T00:00:00Z`);
  return time >= MIN_EPOCH_MS && new Date(time).toISOString().startsWith(day!) ? day : undefined;
}

/** The value of `t.timeOnly` for an xs:time, in .NET's form; undefined if it is none. */
export function parseTimeOnly(text: string): string | undefined {
  const match = /^((?:[01]\d|2[0-3]):[0-5]\d)(:[0-5]\d)?(?:(?<=:..:..)(\.\d{1,7})\d*)?(?:Z|[+-]\d\d:\d\d)?$/.exec(text);
  if (!match) return undefined;
  const fraction = withoutTrailing('0', match[3] ?? '');
  return match[1]! + (match[2] ?? ':00') + (fraction === '.' ? '' : fraction);
}
