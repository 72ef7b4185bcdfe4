import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteBuffer } from '../../src/packet/gathering.js';
import { Throttle } from '../../src/host/throttle.js';

test('pieces are joined in memory that follows their bytes, and all of it is paid back', () => {
  const parts = fc.array(fc.uint8Array({ maxLength: 300, size: 'max' }), { maxLength: 20 });
  const property = fc.property(parts, fc.constantFrom(0, 1, 10_000, 2 ** 40, Infinity), (given, spare) => {
    const whole = Buffer.concat(given);
    let paid = 0;
    const pieces = new ByteBuffer({
      tryReserve: (bytes) => ((paid += bytes), true),
      release: (bytes) => (paid -= bytes),
    });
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

test.each([4096, 5000, 10_000_000, 2 ** 24])(
  '4 KiB are gathered on a spent budget, of at most %i bytes',
  (mostBytes) => {
    const budget = new Throttle({ maxBufferedBytes: 1 }, mostBytes);
    const pieces = new ByteBuffer(budget);
    expect([1000, 2000, 1096].map((length) => pieces.tryAdd(new Uint8Array(length), mostBytes))).toEqual([
      true,
      true,
      true,
    ]);
  },
);

test('the memory behind the whole holds nothing else', () => {
  Buffer.allocUnsafe(100).fill(9);
  const pieces = new ByteBuffer();
  for (const piece of [Buffer.of(1, 2), Buffer.of(3)]) pieces.tryAdd(piece, 1000);
  expect([...new Uint8Array(pieces.take().buffer).filter(Boolean)]).toEqual([1, 2, 3]);
});
