/** Below this, a number takes only a byte or a few digits of a message, so a message can hold many millions. */
const MAX_SHARED = 16_384;

let shared: bigint[] | undefined;

/** `BigInt(integer)`. Each bigint is an object on the heap, so the small ones are made once. */
export function bigIntOf(integer: number): bigint {
  if (integer >= MAX_SHARED || integer <= -MAX_SHARED) return BigInt(integer);
  return ((shared ??= new Array<bigint>(2 * MAX_SHARED))[(integer + MAX_SHARED) | 0] ??= BigInt(integer));
}
