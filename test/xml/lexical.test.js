import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import * as xml from '../../src/xml/index.js';

test.each([
  [1e21, '1E+21'],
  [1e17, '1E+17'],
  [1e16, '10000000000000000'],
  [0.0001, '0.0001'],
  [1.5e-7, '1.5E-07'],
  [Number.MAX_VALUE, '1.7976931348623157E+308'],
  [-0, '-0'],
  [-Infinity, '-INF'],
  [NaN, 'NaN'],
])('the double %d is %s', (value, text) => {
  expect(xml.formatDouble(value)).toBe(text);
  expect(xml.parseDouble(` ${text}\n`)).toBe(value);
});

test.each(['1.1', '1E+09', '3.4028235E+38', '1E-45'])('the float %s keeps its digits', (text) => {
  expect(xml.formatFloat(xml.parseFloat32(text))).toBe(text);
});

test.each([
  ['+001.50', '1.50'],
  ['-.5', '-0.5'],
  ['-0.00', '0.00'],
  ['5.', '5'],
])('the decimal %s is %s', (text, canonical) => {
  expect(xml.parseDecimal(text)).toBe(canonical);
});

test.each(['79228162514264337593543950336', `0.${'0'.repeat(28)}1`, '1e3', '', '-', '.'])(
  '%j is no .NET decimal',
  (text) => {
    for (const writer of [xml.createTextWriter(), xml.createBinaryWriter()]) {
      expect(() => writer.writeDecimal(text)).toThrow(expect.objectContaining({ code: 'INVALID_VALUE' }));
    }
  },
);

test.each([
  ['0001-01-01T00:00:00', '0001-01-01T00:00:00Z', 0, 'unspecified'],
  ['0001-01-01T00:00:00+05:30', '0000-12-31T18:30:00Z', 0, 'local'],
  ['2024-02-29T13:14:15.1234567Z', '2024-02-29T13:14:15.123Z', 4567, 'utc'],
  ['1969-12-31T23:59:59.05-08:00', '1970-01-01T07:59:59.050Z', 0, 'local'],
])('the date %s', (text, instant, ticks, kind) => {
  const value = xml.parseDateTime(text);
  expect(value).toMatchObject({ epochMs: Date.parse(instant), ticks, kind });
  expect(xml.formatDateTime(value)).toBe(text);
});

test.each([
  [0n, 'PT0S'],
  [(400n * 86400n + 3600n) * 10_000_000n + 50_000n, 'P400DT1H0.005S'],
  [-(2n ** 63n), '-P10675199DT2H48M5.4775808S'],
])('%d ticks are %s', (ticks, text) => {
  expect(xml.formatDuration(ticks)).toBe(text);
});

test.each([
  ['parseDouble', ['', '0x10', '1,5', 'inf', '\u00a01']],
  ['parseInt32', ['', '1.0', '1e3', '2147483648', '- 1']],
  ['parseUInt64', ['-1', '18446744073709551616']],
  ['parseBoolean', ['True', 'yes', '']],
  [
    'parseDateTime',
    ['2023-02-29T00:00:00', '0000-01-01T00:00:00', '2024-13-01T00:00:00', '2024-01-01T24:00:01', '1/2/2024'],
  ],
  ['decodeBase64', ['A', 'AA=A', 'AA-_', 'A===', 'AAAĀ']],
])('%s refuses what is not its type', (parse, texts) => {
  expect(texts.filter((text) => xml[parse](text) !== undefined)).toEqual([]);
});

test.each([true, false])('base64 is exactly what its grammar allows (with Buffer: %s)', (hasBuffer) => {
  const grammar = /^([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;
  const texts = fc.sample(fc.string({ unit: fc.constantFrom(...'AAAAzzzz99+/== *-Ł\0') }), { seed: 1, numRuns: 5000 });
  const expected = texts.map((text) =>
    grammar.test(text.replaceAll(' ', '')) ? [...Buffer.from(text, 'base64')] : undefined,
  );
  if (!hasBuffer) vi.stubGlobal('Buffer', undefined);
  const decoded = texts.map((text) => xml.decodeBase64(text));
  vi.unstubAllGlobals();
  expect(decoded.map((bytes) => bytes && [...bytes])).toEqual(expected);
});

test('the reader takes base64 by the same grammar, also where its pieces meet', () => {
  const grammar = /^([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;
  const unit = fc.constantFrom(...'AAAAzzzz99+/== *-_é');
  const read = (text) => {
    try {
      return Buffer.from(xml.createTextReader(`<a>${text}</a>`).readBytes()).toString('hex');
    } catch (error) {
      return error.code;
    }
  };
  for (const [index, rest] of fc.sample(fc.string({ unit }), { seed: 1, numRuns: 3000 }).entries()) {
    const start = index % 20 === 0 ? 'QUJD'.repeat(16_383) : '';
    const isValid = grammar.test(rest.replaceAll(' ', ''));
    const expected = isValid ? Buffer.from(start + rest, 'base64').toString('hex') : 'DESERIALIZATION_FAILED';
    expect(read(start + rest) === expected, rest).toBe(true);
  }
});

test.each([true, false])('long bytes are written as one run of base64 (with Buffer: %s)', (hasBuffer) => {
  const bytes = Uint8Array.from({ length: 100_001 }, (_, index) => index * 7);
  const writer = xml.createTextWriter();
  writer.startElement(xml.xmlName('a'));
  if (!hasBuffer) vi.stubGlobal('Buffer', undefined);
  writer.writeBytes(bytes);
  vi.unstubAllGlobals();
  expect(Buffer.from(writer.finish()).toString()).toBe(`<a>${Buffer.from(bytes).toString('base64')}</a>`);
});

test('only a lower-case urn:uuid: is a UniqueId', () => {
  const text = 'urn:uuid:33221100-5544-7766-8899-aabbccddeeff';
  expect({ ...xml.UniqueId.parse(text) }).toEqual({
    a: 0x33221100,
    b: 0x77665544,
    c: 0xbbaa9988 | 0,
    d: 0xffeeddcc | 0,
  });
  expect(String(xml.UniqueId.parse(text))).toBe(text);
  expect(xml.UniqueId.parse(text.replace('aa', 'AA'))).toBeUndefined();
});
