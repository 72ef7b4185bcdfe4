// IValues of Contracts.cs, with samples in both languages.
import { dataContract, enumContract, operation, param, serviceContract, t } from 'channel-factory';

const namespace = 'http://schemas.datacontract.org/2004/07/Interop';

/** For each member: its descriptor, then two values as we hold them, each followed by .NET's JSON if that differs. */
const primitives = {
  Bool: [t.boolean, [true], [false]],
  Byte: [t.byte, [7], [255]],
  SByte: [t.sbyte, [7], [-128]],
  Short: [t.short, [300], [-32768]],
  UShort: [t.ushort, [300], [65535]],
  Int: [t.int, [1], [-2147483648]],
  UInt: [t.uint, [0], [4294967295]],
  Long: [t.long, [5n, '5'], [-(2n ** 63n), '-9223372036854775808']],
  ULong: [t.ulong, [5n, '5'], [2n ** 64n - 1n, '18446744073709551615']],
  Float: [t.float, [1.5], [-Infinity, '-Infinity']],
  Double: [t.double, [0.1], [NaN, 'NaN']],
  Decimal: [t.decimal, ['19.90'], ['-79228162514264337593543950335']],
  Char: [t.char, ['A'], ['€']],
  String: [t.string, ['plain'], [' <a b="c">&amp;]]>\n\té中😀 ']],
  Bytes: [t.bytes, [new Uint8Array(), ''], [Uint8Array.of(0, 1, 254, 255), 'AAH+/w==']],
  Guid: [t.guid, ['00112233-4455-6677-8899-aabbccddeeff'], ['00000000-0000-0000-0000-000000000000']],
  Uri: [t.uri, ['http://example.org/a?b=c&d'], ['urn:x']],
  DateTime: [
    t.dateTime,
    [new Date('2024-02-29T13:14:15.678Z'), '2024-02-29T13:14:15.678Z'],
    [new Date('0001-01-01T00:00:00Z'), '0001-01-01T00:00:00Z'],
  ],
  DateTimeOffset: [
    t.dateTimeOffset,
    [{ dateTime: new Date('2024-01-01T00:00:00Z'), offsetMinutes: 330 }, '2024-01-01T05:30:00+05:30'],
    [{ dateTime: new Date('1999-01-01T00:00:00Z'), offsetMinutes: -840 }, '1998-12-31T10:00:00-14:00'],
  ],
  TimeSpan: [t.timeSpan, [90_061_500, '1.01:01:01.5000000'], [Infinity, '10675199.02:48:05.4775807']],
};
const column = (pick) => Object.fromEntries(Object.entries(primitives).map(([name, row]) => [name, pick(row)]));

const Primitives = dataContract({ name: 'Primitives', namespace, members: column((row) => row[0]) });
const Status = enumContract({ name: 'Status', namespace, members: { Created: 'Created', Shipped: 'on-its-way' } });
const Customer = dataContract({ name: 'Client', namespace: 'http://example.org/crm', members: { Name: t.string } });
const Line = dataContract({ name: 'Line', namespace, members: { Sku: t.nullable(t.string), Quantity: t.int } });
const Order = dataContract({
  name: 'Order',
  namespace,
  members: { Id: t.int, Status, Customer: t.nullable(Customer), Lines: t.array(Line) },
});

const echoed = {
  EchoPrimitives: Primitives,
  EchoOrder: Order,
  EchoInts: t.array(t.int),
  EchoStrings: t.array(t.nullable(t.string)),
  EchoString: t.nullable(t.string),
  EchoBytes: t.bytes,
  EchoStatus: Status,
  EchoNullable: t.nullable(t.int),
};
const forEachEcho = (make) => Object.fromEntries(Object.entries(echoed).map(([name, type]) => [name, make(type)]));

export const Values = serviceContract({
  name: 'IValues',
  operations: forEachEcho((type) => operation({ params: [param('value', type)], returns: type })),
});

/** An implementation of Values that answers with `answer(value)`. */
export const createValuesService = (answer) => forEachEcho(() => answer);

const lines = [
  { Sku: 'A-1', Quantity: 2 },
  { Sku: null, Quantity: 0 },
];

/** `{ operation, value, json }`: a value as we hold it, and as .NET prints it. */
export const samples = [
  ...[1, 2].map((index) => ['EchoPrimitives', column((row) => row[index][0]), column((row) => row[index].at(-1))]),
  ['EchoOrder', { Id: 7, Status: 'Shipped', Customer: { Name: 'Ada' }, Lines: lines }],
  ['EchoOrder', { Id: 0, Status: 'Created', Customer: null, Lines: [] }],
  ['EchoInts', []],
  ['EchoInts', [1]],
  ['EchoInts', [0, -1, 2147483647]],
  ['EchoStrings', ['a', '', null, '0']],
  ['EchoString', ''],
  ['EchoString', null],
  ['EchoBytes', Uint8Array.of(1, 2, 3, 4), 'AQIDBA=='],
  ['EchoStatus', 'Shipped'],
  ['EchoNullable', 5],
  ['EchoNullable', null],
].map(([operation, value, json = value]) => ({ operation, value, json }));
