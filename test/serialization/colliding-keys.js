// Numbers whose hashes in V8 end in many zeros, found by running its hash functions backwards.

function inverseOf(odd, bits) {
  let inverse = odd;
  for (let round = 0; round < 6; round++) inverse = BigInt.asUintN(bits, inverse * (2n - odd * inverse));
  return inverse;
}

/** Undoes steps of the form `x = x * factor + addend; x ^= x >> shift`, which are given last first. */
function reversed(bits, steps) {
  const inverses = steps.map(([, factor]) => inverseOf(factor, bits));
  return (hash) =>
    steps.reduce((value, [shift, , addend = 0n], at) => {
      for (let by = shift; by < bits; by *= 2n) value ^= value >> by;
      return BigInt.asUintN(bits, (value - addend) * inverses[at]);
    }, hash);
}

// prettier-ignore
const intOf = reversed(32, [[16n, 2057n], [4n, 5n], [12n, 2n ** 15n - 1n, -1n]]);
// prettier-ignore
const longOf = reversed(64, [[22n, 65n], [11n, 21n], [31n, 2n ** 18n - 1n, -1n]]);

/** There are 65,536 of these. */
export const collidingInt = (index) => Number(BigInt.asIntN(32, intOf(BigInt(index) << 16n)));

/** Positive, since a sign would change the hash. */
export function collidingLong(index) {
  for (let attempt = 0n; ; attempt++) {
    const key = longOf(((BigInt(index) << 8n) + attempt) << 30n);
    if (key < 2n ** 63n) return key;
  }
}
