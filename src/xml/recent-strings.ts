import { decodeUtf8, internalize } from './utf8.js';

// A table of fixed size: strings from the wire replace one another, and can never make it grow.
const SLOTS = 2048;
const MAX_BYTES = 128;

const slotBytes = new Uint8Array(SLOTS * MAX_BYTES);
const slotLengths = new Uint8Array(SLOTS);
const slotStrings = new Array<string>(SLOTS).fill('');

/**
 * Decodes a string that is likely to recur, such as a name or a namespace. One seen lately costs no allocation, and
 * compares with an `XmlName`'s strings by address. Undefined if the bytes are not UTF-8.
 */
export function decodeRecurring(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start;
  if (length === 0) return '';
  if (length > MAX_BYTES) return decodeUtf8(bytes, start, end);

  // Namespaces and actions differ at their ends.
  let hash = length;
  for (let at = length > 16 ? end - 16 : start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]!) | 0;
  const slot = (Math.imul(hash, 0x9e3779b1) >>> 22) * 2;
  if (holds(slot, bytes, start, length)) return slotStrings[slot];
  if (holds(slot + 1, bytes, start, length)) return slotStrings[slot + 1];
  return remember(slot, bytes, start, end);
}

function holds(slot: number, bytes: Uint8Array, start: number, length: number): boolean {
  if (slotLengths[slot] !== length) return false;
  const base = slot * MAX_BYTES;
  for (let index = 0; index < length; index++) if (slotBytes[base + index] !== bytes[start + index]) return false;
  return true;
}

function remember(slot: number, bytes: Uint8Array, start: number, end: number): string | undefined {
  const text = decodeUtf8(bytes, start, end);
  if (text === undefined) return undefined;
  const base = slot * MAX_BYTES;
  slotBytes.copyWithin(base + MAX_BYTES, base, base + MAX_BYTES);
  slotLengths[slot + 1] = slotLengths[slot]!;
  slotStrings[slot + 1] = slotStrings[slot]!;
  for (let at = start; at < end; at++) slotBytes[base + at - start] = bytes[at]!;
  slotLengths[slot] = end - start;
  return (slotStrings[slot] = internalize(text));
}
