// Binary XML is signed as the text that .NET Framework has for its values, which is not always that of modern .NET.
import { withoutTrailing } from '../../../text.js';
import { formatDouble } from '../../../xml/numbers.js';
import type { ValueSpelling } from '../../../xml/reader.js';
import { formatDateTime } from '../../../xml/times.js';

/** The format "R": the shorter number of digits if they give the value back, and else the longer. */
function roundTrip(value: number, shorter: number, longer: number, narrow: (value: number) => number): string {
  if (value === 0 || !Number.isFinite(value)) return formatDouble(value);
  const digits = narrow(Number(value.toPrecision(shorter))) === value ? shorter : longer;
  const [mantissa = '', exponent = ''] = value.toExponential(digits - 1).split('e');
  const trimmed = (text: string) => (text.includes('.') ? withoutTrailing('.', withoutTrailing('0', text)) : text);
  if (Number(exponent) >= -4 && Number(exponent) < digits) return trimmed(value.toPrecision(digits));
  return `${trimmed(mantissa)}E${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}

/** A local time comes without its offset, so that of this machine is taken, as .NET does. */
export const FRAMEWORK_SPELLING: ValueSpelling = {
  float: (value) => roundTrip(value, 7, 9, Math.fround),
  double: (value) => roundTrip(value, 15, 17, Number),
  dateTime: (value) =>
    formatDateTime({ ...value, offsetMinutes: value.offsetMinutes || -new Date(value.epochMs).getTimezoneOffset() }),
};
