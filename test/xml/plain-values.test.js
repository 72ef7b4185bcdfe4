// The short cuts must agree with the engine's own dates, numbers and decoder, or stand aside.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainDateTimeAt, putPlainDateTime, putPlainNumber } from '../../src/xml/text/plain-values.js';
import { MAX_EPOCH_MS, MIN_EPOCH_MS, parseDateTime } from '../../src/xml/times.js';
import { decodeUtf8 } from '../../src/xml/utf8.js';

const check = (arbitrary, predicate) => fc.assert(fc.property(arbitrary, predicate), { seed: 1, numRuns: 3000 });
const written = (put, value) => {
  const bytes = Buffer.alloc(40);
  const end = put(bytes, 3, value);
  return end < 0 ? undefined : bytes.toString('latin1', 3, end);
};
const read = (text) => plainDateTimeAt(Buffer.from(`<a>${text}</a>`), 3, 3 + Buffer.byteLength(text));
const instants = fc.oneof(
  fc.integer({ min: MIN_EPOCH_MS, max: MAX_EPOCH_MS }),
  fc.constantFrom('0001-01-01', '1900-02-28', '1900-03-01', '2000-02-29', '2000-03-01', '2400-12-31').map(Date.parse),
);

test('numbers', () => {
  const hundredths = fc.integer({ min: -2e9, max: 2e9 }).map((count) => count / 100);
  check(
    fc.oneof(hundredths, fc.double()),
    (value) => void expect([undefined, String(value)]).toContain(written(putPlainNumber, value)),
  );
  expect([12.5, -0.07, 9_999_999.99, -0].map((value) => written(putPlainNumber, value))).toEqual([
    '12.5',
    '-0.07',
    '9999999.99',
    undefined,
  ]);
});

test('times', () => {
  check(instants, (epochMs) => {
    const value = { epochMs, ticks: 0, kind: 'utc', offsetMinutes: 0 };
    const text = new Date(epochMs).toISOString().replace(/\.?0*Z$/, 'Z');
    expect(written(putPlainDateTime, value)).toBe(text);
    expect(read(text)).toEqual(text.includes('-02-29') ? undefined : value);
  });
});

test('a changed time is read as the general parser reads it, or left to it', () => {
  const change = fc.tuple(
    instants,
    fc.nat(28),
    fc.nat(2),
    fc.constantFrom('', '0', '3', '9', '123', 'Z', '.', '-', ' '),
  );
  check(change, ([epochMs, at, count, insert]) => {
    const text = [...new Date(epochMs).toISOString()].toSpliced(at, count, insert).join('');
    expect(read(text) ?? parseDateTime(text)).toEqual(parseDateTime(text));
  });
});

test('short UTF-8 is decoded or refused as TextDecoder does it', () => {
  const edges = fc.constantFrom(
    0x41,
    0x80,
    0x8f,
    0x90,
    0x9f,
    0xa0,
    0xbf,
    0xc1,
    0xc2,
    0xe0,
    0xed,
    0xef,
    0xf0,
    0xf4,
    0xf5,
  );
  const bytes = fc.oneof(fc.array(edges, { maxLength: 4 }), fc.string({ unit: 'binary' }));
  check(
    bytes.map((each) => Buffer.from(each)),
    (each) => {
      const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(each);
      expect(decodeUtf8(each, 0, each.length)).toBe(Buffer.from(text).equals(each) ? text : undefined);
    },
  );
});
