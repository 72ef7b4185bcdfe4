// The fixed-size values of binary XML. The caller has checked that the bytes are there.
import { checkedDecimal } from '../numbers.js';
import { MAX_EPOCH_MS, MIN_EPOCH_MS } from '../times.js';
import { UniqueId } from '../unique-id.js';
import type { XmlDateTime } from '../values.js';

const WORD = 2 ** 32;
const TICKS_PER_MS = 10_000;
const DAY_MS = 86_400_000;
const KINDS = ['unspecified', 'utc', 'local', 'local'] as const;

// Going through this costs less than making a DataView for each message.
const scratch = new DataView(new ArrayBuffer(8));

/** A little-endian 32-bit integer. */
export function int32At(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
}

function eightBytesAt(bytes: Uint8Array, at: number): DataView {
  scratch.setInt32(0, int32At(bytes, at), true);
  scratch.setInt32(4, int32At(bytes, at + 4), true);
  return scratch;
}

/** A little-endian signed 64-bit integer. */
export function int64At(bytes: Uint8Array, at: number): bigint {
  return eightBytesAt(bytes, at).getBigInt64(0, true);
}

/** A little-endian float, widened. */
export function floatAt(bytes: Uint8Array, at: number): number {
  scratch.setInt32(0, int32At(bytes, at), true);
  return scratch.getFloat32(0, true);
}

/** A little-endian double. `view` is that of `viewIfLong`. */
export function doubleAt(bytes: Uint8Array, at: number, view?: DataView): number {
  return view ? view.getFloat64(at, true) : eightBytesAt(bytes, at).getFloat64(0, true);
}

/** A view for `doubleAt`, if the message is long enough for making one to pay. */
export function viewIfLong(bytes: Uint8Array): DataView | undefined {
  return bytes.length > 512 ? new DataView(bytes.buffer, bytes.byteOffset, bytes.length) : undefined;
}

/** The 16 bytes of a UniqueId or Guid record. */
export function uniqueIdAt(bytes: Uint8Array, at: number): UniqueId {
  return new UniqueId(int32At(bytes, at), int32At(bytes, at + 4), int32At(bytes, at + 8), int32At(bytes, at + 12));
}

/** Undefined for bits that .NET would refuse. */
export function decimalAt(bytes: Uint8Array, at: number): string | undefined {
  const scale = bytes[at + 2]!;
  const sign = bytes[at + 3]!;
  if (bytes[at] !== 0 || bytes[at + 1] !== 0 || scale > 28 || (sign & 0x7f) !== 0) return undefined;
  const high = int32At(bytes, at + 4) >>> 0;
  const middle = int32At(bytes, at + 12) >>> 0;
  const low = int32At(bytes, at + 8) >>> 0;
  const isSmall = high === 0 && middle < 2 ** 21;
  let text = String(isSmall ? middle * WORD + low : (BigInt(high) << 64n) | (BigInt(middle) << 32n) | BigInt(low));
  if (scale > 0) {
    if (text.length <= scale) text = text.padStart(scale + 1, '0');
    text = `${text.slice(0, -scale)}.${text.slice(-scale)}`;
  }
  return sign !== 0 && (high | middle | low) !== 0 ? `-${text}` : text;
}

/** Throws INVALID_VALUE unless `text` is a decimal in .NET's range. */
export function setDecimal(view: DataView, at: number, text: string): void {
  if (text.length <= 15 && setShortDecimal(view, at, text)) return;
  const [whole = '', fraction = ''] = checkedDecimal(text).split('.');
  const digits = BigInt(whole.replace('-', '') + fraction);
  view.setInt32(at, (fraction.length << 16) | (whole.startsWith('-') ? 1 << 31 : 0), true);
  view.setUint32(at + 4, Number(digits >> 64n), true);
  view.setBigUint64(at + 8, digits, true);
}

/** The usual case, with no BigInt: a sign, digits and a point. False for anything else. */
function setShortDecimal(view: DataView, at: number, text: string): boolean {
  const first = text.charCodeAt(0) === 0x2d ? 1 : 0;
  let digits = 0;
  let point = -1;
  for (let index = first; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= 0x30 && code <= 0x39) digits = digits * 10 + (code - 0x30);
    else if (code === 0x2e && point < 0) point = index;
    else return false;
  }
  if (text.length === first + (point < 0 ? 0 : 1)) return false;
  const scale = point < 0 ? 0 : text.length - point - 1;
  view.setInt32(at, (scale << 16) | (digits > 0 ? first << 31 : 0), true);
  view.setInt32(at + 4, 0, true);
  const high = Math.floor(digits / WORD);
  view.setUint32(at + 8, digits - high * WORD, true);
  view.setUint32(at + 12, high, true);
  return true;
}

/** Undefined for ticks outside .NET's range. */
export function dateTimeAt(bytes: Uint8Array, at: number): XmlDateTime | undefined {
  const top = int32At(bytes, at + 4);
  const kind = KINDS[top >>> 30]!;
  let high = top & 0x3fffffff;
  // A local time early in the year 1 has negative UTC ticks, which wrap around.
  if (kind === 'local' && high > 0x3ffff000) high -= 2 ** 30;
  // Long division, because ticks have more bits than a double.
  const highMs = Math.floor(high / TICKS_PER_MS);
  const rest = (high - highMs * TICKS_PER_MS) * WORD + (int32At(bytes, at) >>> 0);
  const restMs = Math.floor(rest / TICKS_PER_MS);
  const epochMs = highMs * WORD + restMs + MIN_EPOCH_MS;
  const ticks = (rest - restMs * TICKS_PER_MS) | 0;
  if (epochMs >= MIN_EPOCH_MS && epochMs <= MAX_EPOCH_MS) return { epochMs, ticks, kind, offsetMinutes: 0 };

  // Such a value has no text in UTC, so it gets the least offset that brings it into range.
  const beyond = Math.max(MIN_EPOCH_MS - epochMs, epochMs - MAX_EPOCH_MS);
  if (kind !== 'local' || beyond > DAY_MS - 60_000) return undefined;
  return { epochMs, ticks, kind, offsetMinutes: Math.ceil(beyond / 60_000) * (epochMs < 0 ? 1 : -1) };
}

/** The reverse of `dateTimeAt`. */
export function setDateTime(view: DataView, at: number, { epochMs, ticks, kind }: XmlDateTime): void {
  const ms = epochMs - MIN_EPOCH_MS;
  const highMs = Math.floor(ms / WORD);
  const low = (ms - highMs * WORD) * TICKS_PER_MS + ticks;
  const carry = Math.floor(low / WORD);
  const kindBits = kind === 'utc' ? 1 << 30 : kind === 'local' ? 2 << 30 : 0;
  view.setUint32(at, low - carry * WORD, true);
  view.setInt32(at + 4, ((highMs * TICKS_PER_MS + carry) & 0x3fffffff) | kindBits, true);
}

/** Writes 7 bits a byte, low bits first, and returns where that ends. */
export function setVarint(bytes: Uint8Array, at: number, value: number): number {
  for (; value > 0x7f; value >>>= 7) bytes[at++] = value | 0x80;
  bytes[at] = value;
  return at + 1;
}

/** How many bytes `setVarint` writes. */
export function varintLength(value: number): number {
  return Math.ceil((32 - Math.clz32(value | 1)) / 7);
}
