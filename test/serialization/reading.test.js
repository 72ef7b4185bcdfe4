import { dataContract, enumContract, member, t } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { documentOf, failure, read, rootOf } from './support.js';

const contract = (members, options) => dataContract({ name: 'Item', namespace: 'urn:root', members, ...options });
const Item = contract({ a: t.int, b: t.nullable(t.string), c: t.boolean });
const unreadable = (pattern) => failure('DESERIALIZATION_FAILED', pattern);

describe('members', () => {
  test('are read in any order, past unknown ones, and keep the order of the contract', () => {
    const value = read(Item, '<c>true</c><new><a>9</a></new> <b>x</b><a>1</a>');
    expect(Object.entries(value)).toStrictEqual(Object.entries({ a: 1, b: 'x', c: true }));
  });

  test("take .NET's defaults when absent", () => {
    const Pair = t.keyValuePair(t.long, t.nullable(t.string));
    const Level = enumContract({ name: 'Level', members: { High: 1, Low: 0 } });
    const members = { d: t.decimal, e: Level, g: t.guid, o: t.optional(t.int), p: Pair, s: t.timeSpan, w: t.dateTime };
    expect(read(Item, '')).toStrictEqual({ a: 0, b: null, c: false });
    expect(read(contract(members), '')).toStrictEqual({
      d: '0',
      e: 'Low',
      g: '00000000-0000-0000-0000-000000000000',
      p: { key: 0n, value: null },
      s: 0,
      w: new Date('0001-01-01T00:00:00Z'),
    });
  });

  test.each([
    ['a string', t.string],
    ['an array', t.array(t.int)],
    ['a class', Item],
    ['an enum with no zero', enumContract({ name: 'One', members: { One: 1 } })],
    ['a required one', member(t.int, { isRequired: true })],
  ])('cannot be absent: %s', (_, type) => {
    expect(() => read(contract({ it: type }), '')).toThrow(unreadable(/value\.it: .*absent/));
  });

  test('cannot be nil unless they are nullable', () => {
    expect(() => read(Item, '<a i:nil="true"/>')).toThrow(unreadable(/value\.a: it is nil, which/));
    expect(read(Item, '<a i:nil="false">3</a><b i:nil="1"/>')).toMatchObject({ a: 3, b: null });
  });

  test('in another namespace are an error that names both', () => {
    expect(() => read(Item, '<b xmlns="urn:other">x</b>')).toThrow(unreadable(/value\.b: .*"urn:other".*"urn:root"/));
    expect(() => read(t.array(t.int), '<int>1</int>')).toThrow(unreadable(/"urn:root".*Serialization\/Arrays/));
  });

  test('may have a namesake in another namespace', () => {
    expect(read(Item, '<b xmlns="urn:other">x</b><b>y</b>').b).toBe('y');
  });

  test('cannot come twice, nor have text between them', () => {
    expect(() => read(Item, '<a>1</a><a>2</a>')).toThrow(unreadable(/value\.a: it occurs twice/));
    expect(() => read(Item, '<a>1</a>stray')).toThrow(unreadable(/stray/));
  });

  test('that are wrong are named by their whole path', () => {
    const Outer = contract({ items: t.array(Item) });
    const items = '<items><Item/><Item><a>x</a></Item></items>';
    expect(() => read(Outer, items)).toThrow(unreadable(/^Cannot read value\.items\[1\]\.a: .*"x"/));
  });
});

describe('primitives', () => {
  test.each([
    [t.int, ' +007\n', 7],
    [t.boolean, '1', true],
    [t.guid, '{00112233-4455-6677-8899-AABBCCDDEEFF}', '00112233-4455-6677-8899-aabbccddeeff'],
    [t.guid, '00112233445566778899aabbccddeeff', '00112233-4455-6677-8899-aabbccddeeff'],
    [t.timeSpan, 'P1Y1M1DT0.5S', 396 * 86_400_000 + 500],
    [t.timeSpan, '-PT0.0000001S', -0.0001],
    [t.dateTime, '2024-02-29T13:14:15', new Date('2024-02-29T13:14:15Z')],
    [t.dateTimeText, '2024-02-29T13:14:15.1234567-08:00', '2024-02-29T13:14:15.1234567-08:00'],
    [t.dateOnly, '2024-02-29+01:00', '2024-02-29'],
    [t.timeOnly, '13:14:15.5000000', '13:14:15.5'],
    [t.qname, 'i:nil', { name: 'nil', namespace: 'http://www.w3.org/2001/XMLSchema-instance' }],
    [t.xml, '\n <a xmlns="urn:a">&lt;</a> ', '<a xmlns="urn:a">&lt;</a>'],
  ])('case %#: reads a form that .NET accepts', (type, text, value) => {
    expect(read(type, text)).toStrictEqual(value);
  });

  test.each([
    [t.byte, '256'],
    [t.uint, '-1'],
    [t.int, ''],
    [t.char, '65536'],
    [t.guid, '0011'],
    [t.timeSpan, 'P'],
    [t.timeSpan, 'P10675200D'],
    [t.dateOnly, '2023-02-29'],
    [t.timeOnly, '24:00:01'],
    [t.dateTimeOffset, ''],
    [enumContract({ name: 'E', members: ['A'] }), '0'],
    [enumContract({ name: 'F', members: ['A'], flags: true }), 'A B'],
  ])('case %#: refuses text that is none', (type, text) => {
    expect(() => read(type, text)).toThrow(unreadable(/^Cannot read value: /));
  });

  test('a DateTimeOffset with no zone is the time at its offset', () => {
    const system = 'xmlns="http://schemas.datacontract.org/2004/07/System"';
    const parts = `<OffsetMinutes ${system}>60</OffsetMinutes><DateTime ${system}>2024-01-01T01:00:00</DateTime>`;
    expect(read(t.dateTimeOffset, parts)).toStrictEqual({ dateTime: new Date('2024-01-01Z'), offsetMinutes: 60 });
  });

  test('may name their type, as other stacks do', () => {
    expect(read(t.long, '5', 'i:type="x:int"')).toBe(5n);
    expect(read(t.any, '5', 'i:type="x:integer"')).toBe('5');
  });
});

describe('dictionaries', () => {
  const Counts = t.dictionary(t.string, t.int, { name: 'Counts', namespace: 'urn:root', itemName: 'e' });
  const entry = (key) => `<e><Value>1</Value><Key>${key}</Key></e>`;

  test('take __proto__ as a key like any other', () => {
    expect(read(Counts, entry('__proto__'))).toStrictEqual(new Map([['__proto__', 1]]));
  });

  test('refuse a key that comes twice, and half an entry', () => {
    expect(() => read(Counts, entry('a') + entry('a'))).toThrow(unreadable(/value\["a"\]: .*twice/));
    expect(() => read(Counts, '<e><Key>a</Key></e>')).toThrow(unreadable(/value\["a"\]: .*Value/));
  });
});

test('the defaults of absent members count against maxMessageBytes', () => {
  const Wide = contract(Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`m${index}`, t.dateTime])));
  const readItems = (count) =>
    documentOf(t.array(Wide)).read(rootOf('<Item/>'.repeat(count)), { maxMessageBytes: 65536 });
  expect(readItems(10)).toHaveLength(10);
  expect(() => readItems(9000)).toThrow(failure('QUOTA_EXCEEDED', /maxMessageBytes/));
});

test('a DataSet column of a type that we lack is refused by name', () => {
  const column = '<x:element name="c" m:DataType="System.Numerics.BigInteger, System.Numerics" type="x:anyType"/>';
  const holding = (inner) => `<x:complexType><x:sequence>${inner}</x:sequence></x:complexType>`;
  const root = `<x:element name="S" m:IsDataSet="true">${holding(`<x:element name="T">${holding(column)}</x:element>`)}</x:element>`;
  const schema = `<x:schema xmlns:m="urn:schemas-microsoft-com:xml-msdata">${root}</x:schema>`;
  expect(() => read(t.dataSet, schema)).toThrow(unreadable(/BigInteger.*not supported/));
});
