import { Misfit } from './misfit.js';

/** The time that parsing takes grows faster than the length. An RSA modulus of 16,384 bits has half as many. */
const MAX_DIGITS = 10_000;
/** Below this, a number takes only a byte or a few digits of a message, so a message can hold many millions. */
const MAX_SHARED = 16_384;

let shared: bigint[] | undefined;

/** `BigInt(integer)`. Each bigint is an object on the heap, so the small ones are made once. */
export function bigIntOf(integer: number): bigint {
  if (integer >= MAX_SHARED || integer <= -MAX_SHARED) return BigInt(integer);
  return ((shared ??= new Array<bigint>(2 * MAX_SHARED))[(integer + MAX_SHARED) | 0] ??= BigInt(integer));
}

/** The value of an `xs:integer`, if the text is one. */
export function parseBigInteger(text: string): bigint | undefined {
  if (!/^[+-]?\d+$/.test(text)) return undefined;
  if (text.length > MAX_DIGITS) throw new Misfit(`an integer may have at most ${MAX_DIGITS} digits.`);
  return text.length < 16 ? bigIntOf(Number(text)) : BigInt(text);
}
