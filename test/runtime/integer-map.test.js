import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IntegerMap } from '../../src/channel/integer-map.js';

test('IntegerMap agrees with Map', () => {
  // Multiples of 64 share buckets.
  const keys = fc.oneof(
    fc.nat(40),
    fc.nat(40).map((n) => n * 64),
  );
  const property = fc.property(fc.array(keys, { maxLength: 300, size: 'max' }), (toggled) => {
    const [ours, theirs] = [new IntegerMap(), new Map()];
    for (const key of toggled) {
      expect(ours.get(key)).toBe(theirs.get(key));
      const wasThere = theirs.delete(key);
      expect(ours.delete(key)).toBe(wasThere);
      if (wasThere) continue;
      ours.add(key, key);
      theirs.set(key, key);
    }
    expect([ours.size, ours.values()]).toEqual([theirs.size, [...theirs.values()].sort((a, b) => a - b)]);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
