// The tags of protobuf's wire format.
import { Misfit } from '../../serialization/values/misfit.js';

/** The wire type of integers, booleans and enums. */
export const VARINT = 0;
/** The wire type of eight bytes. */
export const FIXED64 = 1;
/** The wire type of strings, bytes, messages and packed lists. */
export const DELIMITED = 2;
/** The wire type of four bytes. */
export const FIXED32 = 5;

/** How a field's value is laid out. */
export type WireType = typeof VARINT | typeof FIXED64 | typeof DELIMITED | typeof FIXED32;

/** What precedes a field's value. */
export function tagOf(number: number, wireType: WireType): number {
  return number * 8 + wireType;
}

/** The misfit of a field that the peer declared with another type. */
export function wrongWireType(tag: number, expected: number): Misfit {
  return new Misfit(
    `field ${tag >>> 3} has the wire type ${tag & 7}, not ${expected}. The two sides give its number different types.`,
  );
}
