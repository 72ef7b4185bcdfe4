import { expected } from './misfit.js';

const MAX_TICKS = 2n ** 63n - 1n;
const MIN_TICKS = -(2n ** 63n);
const TICKS_PER_MS = 10_000n;
/** The number nearest to TimeSpan.MaxValue, which is a little more. */
const MAX_MS = 922337203685477.6;
const MAX_SHORT_MS = 1e9;

const DURATION =
  /^(-)?P(?!$)(?:(\d{1,20})Y)?(?:(\d{1,20})M)?(?:(\d{1,20})D)?(?:T(?!$)(?:(\d{1,20})H)?(?:(\d{1,20})M)?(?:(?=\.?\d)(\d{0,20})(?:\.(\d*))?S)?)?$/;

/** Checks milliseconds and gives the ticks of a TimeSpan. The infinities stand for its extremes. */
export function toTicks(value: unknown): bigint {
  if (value === Infinity) return MAX_TICKS;
  if (value === -Infinity) return MIN_TICKS;
  if (typeof value !== 'number' || !(Math.abs(value) <= MAX_MS)) {
    throw expected('a number of milliseconds that a TimeSpan can hold, or an infinity', value);
  }
  const whole = Math.trunc(value);
  const ticks = BigInt(whole) * TICKS_PER_MS + BigInt(Math.round((value - whole) * 10_000));
  return ticks > MAX_TICKS ? MAX_TICKS : ticks < MIN_TICKS ? MIN_TICKS : ticks;
}

/** As `toTicks`, but without the cost of bigints, for a span of up to eleven days. Undefined for any other value. */
export function toShortTicks(value: unknown): number | undefined {
  if (typeof value !== 'number' || !(Math.abs(value) <= MAX_SHORT_MS)) return undefined;
  const whole = Math.trunc(value);
  return whole * 10_000 + Math.round((value - whole) * 10_000);
}

/** The milliseconds of a TimeSpan. */
export function fromTicks(ticks: bigint): number {
  if (ticks === MAX_TICKS) return Infinity;
  if (ticks === MIN_TICKS) return -Infinity;
  const count = Number(ticks);
  if (Number.isSafeInteger(count)) return count / 10_000;
  return Number(ticks / TICKS_PER_MS) + Number(ticks % TICKS_PER_MS) / 10_000;
}

/** The milliseconds of an xs:duration; undefined if it is none, or more than a TimeSpan holds. */
export function parseTimeSpan(text: string): number | undefined {
  const match = DURATION.exec(text);
  if (!match) return undefined;
  const part = (group: number): bigint => BigInt(match[group] ?? 0);
  // As .NET counts: twelve months are a year of 365 days, and the rest have 30 each.
  const days = (part(2) + part(3) / 12n) * 365n + (part(3) % 12n) * 30n + part(4);
  const seconds = ((days * 24n + part(5)) * 60n + part(6)) * 60n + part(7);
  const size = seconds * 10_000_000n + BigInt((match[8] ?? '').slice(0, 7).padEnd(7, '0'));
  const ticks = match[1] ? -size : size;
  return ticks >= MIN_TICKS && ticks <= MAX_TICKS ? fromTicks(ticks) : undefined;
}
