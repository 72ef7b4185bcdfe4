// V8 hashes a Map's strings with a secret seed, but its numbers with none. So a peer can choose numbers that all land in
// one bucket, and filling the Map takes quadratic time. A sample of a large Map's keys is hashed here as V8 does it.
import { cached } from '../cached.js';
import { Misfit } from './misfit.js';

/** Up to this size, even the worst keys cost little. */
const UNWATCHED_KEYS = 1024;
/** Chosen at random, so that a peer cannot know which. */
const SAMPLED_SHARE = 1 / 16;
const BUCKETS = 4096;
/** A bucket may hold this many keys of the sample beyond four times its share. Chance alone never gets there. */
const MAX_EXCESS = 24;

const sampleOf = /* @__PURE__ */ cached((_map: object) => ({ size: 0, buckets: new Uint32Array(BUCKETS) }));

/** Call it for each key that is read into `map`. Throws a misfit if the keys were chosen to collide. */
export function refuseCollidingKeys(map: ReadonlyMap<unknown, unknown>, key: unknown): void {
  if (map.size < UNWATCHED_KEYS || (typeof key !== 'number' && typeof key !== 'bigint')) return;
  if (Math.random() >= SAMPLED_SHARE) return;
  const sample = sampleOf(map);
  if (++sample.buckets[hashOf(key) & (BUCKETS - 1)]! <= MAX_EXCESS + (4 * ++sample.size) / BUCKETS) return;
  throw new Misfit('so many keys of the dictionary have the same hash that reading it would take too long.');
}

function hashOf(key: number | bigint): number {
  if (typeof key === 'bigint') return hashOf64Bits(BigInt.asUintN(64, key < 0n ? -key : key));
  return (key | 0) === key ? hashOf32Bits(key) : hashOf64Bits(new BigUint64Array(Float64Array.of(key).buffer)[0]!);
}

/** Thomas Wang's hash32shift. */
function hashOf32Bits(key: number): number {
  key = ~key + (key << 15);
  key = Math.imul(key ^ (key >>> 12), 5);
  key = Math.imul(key ^ (key >>> 4), 2057);
  return key ^ (key >>> 16);
}

/** Thomas Wang's hash6432shift. */
function hashOf64Bits(key: bigint): number {
  key = BigInt.asUintN(64, ~key + (key << 18n));
  key = BigInt.asUintN(64, (key ^ (key >> 31n)) * 21n);
  key = BigInt.asUintN(64, (key ^ (key >> 11n)) * 65n);
  return Number(BigInt.asIntN(32, key ^ (key >> 22n)));
}
