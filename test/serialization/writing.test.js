import { runInNewContext } from 'node:vm';
import { dataContract, enumContract, member, t, typed } from 'channel-factory';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { documentOf, failure } from './support.js';

const contract = (members, options) => dataContract({ name: 'Item', namespace: 'urn:root', members, ...options });
const invalid = (pattern) => failure('INVALID_VALUE', pattern);
const contentOf = (type, value) =>
  documentOf(type)
    .xml(value)
    .replace(/^<value[^>]*>|<\/value>$/g, '');

describe.each(['text', 'binary'])('a wrong value in %s', (encoding) => {
  test.each([
    [t.boolean, 1],
    [t.byte, 256],
    [t.sbyte, -129],
    [t.int, 2 ** 31],
    [t.int, 1.5],
    [t.int, '1'],
    [t.uint, -1],
    [t.long, 1],
    [t.long, 2n ** 63n],
    [t.ulong, -1n],
    [t.float, 1e39],
    [t.double, '1'],
    [t.decimal, 1.5],
    [t.decimal, '1e3'],
    [t.decimal, '79228162514264337593543950336'],
    [t.string, null],
    [t.string, undefined],
    [t.char, 'ab'],
    [t.guid, 'nope'],
    [t.dateTime, '2024-01-01'],
    [t.dateTime, new Date(NaN)],
    [t.dateTime, new Date('+010000-01-01')],
    [t.dateTimeText, 'yesterday'],
    [t.dateTimeOffset, { dateTime: new Date(0), offsetMinutes: 841 }],
    [t.dateOnly, '2023-02-29'],
    [t.timeSpan, NaN],
    [t.timeSpan, 1e15],
    [t.bytes, [1]],
    [t.xml, '<a>'],
    [t.any, Symbol()],
    [t.any, { no: 'type' }],
    [t.array(t.int), 'abc'],
    [t.array(t.int), new Array(1)],
    [t.dictionary(t.string, t.int), { a: 1 }],
    [t.dictionary(t.nullable(t.string), t.int), new Map([[null, 1]])],
    [enumContract({ name: 'E', members: { A: 'a' } }), 'a'],
    [enumContract({ name: 'F', members: ['A'], flags: true }), ['B']],
    [contract({}), []],
    [t.dataTable, { name: 'T', columns: [{ name: 'a', type: 'int' }], rows: [{ b: 1 }] }],
    [t.dataTable, { name: 'T', columns: [{ name: 'a', type: 'int', allowNull: false }], rows: [{}] }],
    [t.dataSet, { name: 'S', tables: [{ name: 'T', columns: [{ name: 'a', type: 'Int32' }], rows: [] }] }],
  ])('is refused with its path: case %#', (type, value) => {
    const { write } = documentOf(t.array(contract({ it: type })), { encoding });
    expect(() => write([{ it: value }])).toThrow(invalid(/^Cannot write value\[0\]\.it\b/));
  });
});

test('an error does not show a string, which may be a secret', () => {
  expect(() => documentOf(t.int).write('hunter2')).toThrow(invalid(/but got a string\.$/));
});

test("an error in the user's own getter passes unchanged", () => {
  const error = new TypeError('mine');
  const value = {
    get a() {
      throw error;
    },
  };
  expect(() => documentOf(contract({ a: t.int })).write(value)).toThrow(error);
});

test('only declared members leave', () => {
  expect(contentOf(contract({ a: t.int }), { a: 1, password: 'x' })).toBe('<a>1</a>');
});

test('a required member cannot be left out as a default', () => {
  const type = contract({ a: member(t.int, { isRequired: true, emitDefaultValue: false }) });
  expect(() => documentOf(type).write({ a: 0 })).toThrow(invalid(/value\.a: it is required/));
});

test('values from another realm are accepted', () => {
  const type = contract({ b: t.bytes, d: t.dateTime, m: t.dictionary(t.int, t.int) });
  const source = '({ b: Uint8Array.of(1), d: new Date(0), m: new Map([[1, 2]]) })';
  const expected = { b: Uint8Array.of(1), d: new Date(0), m: new Map([[1, 2]]) };
  expect(documentOf(type).echo(runInNewContext(source))).toStrictEqual(expected);
});

describe('a Date', () => {
  const text = '2024-02-29T13:14:15.1234567+05:30';
  const received = () => documentOf(t.dateTime).read(`<value>${text}</value>`);

  test('that is sent on keeps its ticks and kind, and shows neither', () => {
    expect(contentOf(t.dateTime, received())).toBe(text);
    expect(Reflect.ownKeys(received())).toStrictEqual([]);
  });

  test.each(['Pacific/Chatham', 'America/Los_Angeles'])('with no zone is UTC in a process at %s', (zone) => {
    vi.stubEnv('TZ', zone);
    onTestFinished(() => vi.unstubAllEnvs());
    const date = documentOf(t.dateTime).read('<value>2024-03-10T02:30:00</value>');
    expect(date.getTimezoneOffset()).not.toBe(0);
    expect([date.toISOString(), contentOf(t.dateTime, date)]).toStrictEqual([
      '2024-03-10T02:30:00.000Z',
      '2024-03-10T02:30:00',
    ]);
  });

  test('that was changed is UTC', () => {
    const date = received();
    date.setUTCMilliseconds(0);
    expect(contentOf(t.dateTime, date)).toBe('2024-02-29T07:44:15Z');
  });
});

describe('a t.any', () => {
  const typeOf = (value) => /i:type="\w+:(\w+)"/.exec(documentOf(t.any).xml(value))[1];

  test.each([
    ['s', 'string'],
    [1, 'int'],
    [2 ** 31, 'double'],
    [1n, 'long'],
    [new Date(0), 'dateTime'],
    [Uint8Array.of(1), 'base64Binary'],
    [typed(t.short, 1), 'short'],
    [{ $type: 'decimal', value: '1.50' }, 'decimal'],
  ])('names the type of case %#', (value, name) => {
    expect(typeOf(value)).toBe(name);
  });

  test('keeps the type that it came with until it is changed', () => {
    const { echo, xml } = documentOf(contract({ it: t.any }));
    const value = echo({ it: typed(t.decimal, '1.50') });
    expect(value).toStrictEqual({ it: '1.50' });
    expect(xml(value)).toMatch(/:decimal"/);
    value.it = 'other';
    expect(xml(value)).toMatch(/:string"/);
  });
});
