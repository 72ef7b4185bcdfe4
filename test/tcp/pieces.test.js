import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Pieces } from '../../transports/sockets/pieces.js';

test('pieces are joined in memory that follows their bytes, and all of it is paid back', () => {
  const parts = fc.array(fc.uint8Array({ maxLength: 300, size: 'max' }), { maxLength: 20 });
  const property = fc.property(parts, fc.constantFrom(0, 1, 10_000, 2 ** 40, Infinity), (given, spare) => {
    const whole = Buffer.concat(given);
    let paid = 0;
    const pieces = new Pieces({ tryReserve: (bytes) => ((paid += bytes), true), release: (bytes) => (paid -= bytes) });
    for (const piece of given) {
      pieces.tryAdd(piece, whole.length + spare);
      expect(paid).toBeGreaterThanOrEqual(pieces.length);
      expect(paid).toBeLessThanOrEqual(Math.min(2 * pieces.length, whole.length + spare));
    }
    expect(whole.equals(pieces.take())).toBe(true);
    expect(paid).toBe(0);
  });
  fc.assert(property, { seed: 1 });
});
