import { t } from 'channel-factory';
import { expect, test } from 'vitest';
import { delimited, envelopeOf, errorOf, wireOf } from './support.js';

test.each([
  [t.int, (at) => at - 9],
  [t.long, (at) => BigInt(at - 20_000)],
  [t.double, (at) => at / 4],
  [t.float, (at) => at / 4],
  [t.timeSpan, (at) => (at - 20_000) * 12.5],
])('a long packed list arrives whole, case %#', (type, itemAt) => {
  const items = Array.from({ length: 40_000 }, (_, at) => itemAt(at));
  expect(wireOf(t.array(type)).echo(items).join()).toBe(items.join());
});

test('a long packed list names the item that is wrong or cut short', () => {
  const errorAfter = (...end) =>
    errorOf(() => wireOf(t.array(t.byte)).read(envelopeOf(delimited(1, Buffer.alloc(70_000), end)))).message;
  expect(errorAfter(0x80, 2, 0)).toContain('[70000]: expected a whole number from 0 to 255');
  expect(errorAfter(0x80)).toContain('[70000]: the protobuf ends in the middle');
});
