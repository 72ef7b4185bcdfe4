import { dataContract, enumContract, member, t, typed, xml } from 'channel-factory';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import { Animal, Dog, Line, Link, namespace, numbered, Order, order, Puppy, Rights, Status } from './contracts.js';
import { delimited, envelopeOf, errorOf, wireOf } from './support.js';

const knownTypes = [Dog, Puppy];
const bigInts = (bits, min) => fc.bigInt({ min, max: min + 2n ** bits - 1n });

describe('scalars are the bytes that protobufjs writes', () => {
  const asLong = (value) => ({ low: Number(BigInt.asIntN(32, value)), high: Number(BigInt.asIntN(32, value >> 32n)) });
  test.each([
    ['int32', t.int, 0, fc.integer()],
    ['uint32', t.uint, 0, fc.integer({ min: 0, max: 2 ** 32 - 1 })],
    ['int64', t.long, 0, fc.oneof(bigInts(64n, -(2n ** 63n)), bigInts(54n, -(2n ** 53n))), asLong],
    ['uint64', t.ulong, 0, bigInts(64n, 0n), asLong],
    ['sint64', t.timeSpan, 0, fc.integer(), (ms) => asLong(BigInt(ms) * 10_000n)],
    [
      'sint64',
      t.timeSpan,
      0,
      fc.integer().map((ticks) => ticks / 10_000),
      (ms) => asLong(BigInt(Math.round(ms * 10_000))),
    ],
    ['bool', t.boolean, 0, fc.boolean()],
    ['double', t.double, 1, fc.double({ noNaN: true })],
    ['float', t.float, 5, fc.float({ noNaN: true })],
    ['string', t.string, 2, fc.string({ unit: 'binary', maxLength: 200, size: 'max' })],
    ['bytes', t.bytes, 2, fc.uint8Array({ maxLength: 20_000, size: 'max' })],
  ])('%s', (method, type, wireType, values, convert = (value) => value) => {
    const wire = wireOf(type);
    const agrees = (value) => {
      const writer = protobuf.Writer.create()
        .uint32(98)
        .fork()
        .uint32(8 + wireType);
      const expected = Buffer.from(writer[method](convert(value)).ldelim().finish());
      expect(Buffer.from(wire.write(value)).toString('hex')).toBe(expected.toString('hex'));
      const read = wire.read(expected);
      expect(method === 'bytes' ? Buffer.compare(read, value) === 0 : Object.is(read, value)).toBe(true);
    };
    fc.assert(fc.property(values, agrees), { seed: 8 });
  });
});

const required = (type) =>
  dataContract({ name: 'Required', members: { value: member(type, { order: 1, isRequired: true }) } });
const Shared = dataContract({ name: 'Shared', isReference: true, members: { next: t.nullable(t.lazy(() => Shared)) } });
const Tree = t.array(
  t.lazy(() => Tree),
  { name: 'Tree', itemName: 'Branch' },
);

describe('a value arrives as it does in XML', () => {
  const wide = enumContract({ name: 'Wide', members: { Low: 1, High: 2n ** 64n - 1n } });
  test.each([
    [
      'small integers',
      numbered('S', { a: t.byte, b: t.sbyte, c: t.short, d: t.ushort }),
      [{ a: 255, b: -128, c: -1, d: 65535 }],
    ],
    ['double', t.double, [NaN, -0, Infinity, 5e-324]],
    ['decimal', t.decimal, ['1.50', '-79228162514264337593543950335', '+007.0']],
    ['char', t.char, ['\0', '\ud800', 'é']],
    ['guid', t.guid, ['00112233-4455-6677-8899-AABBCCDDEEFF']],
    ['uri', t.uri, ['http://example.org/a b']],
    [
      'qname',
      t.qname,
      [
        { name: 'a', namespace: 'urn:b' },
        { name: 'a', namespace: '' },
      ],
    ],
    ['dateTime', t.dateTime, [new Date(-1), new Date('0001-01-01Z'), new Date('9999-12-31T23:59:59.999Z')]],
    ['dateTimeText', t.dateTimeText, ['2024-02-29T13:14:15.1234567+05:30']],
    ['dateTimeOffset', t.dateTimeOffset, [{ dateTime: new Date(5), offsetMinutes: -210 }]],
    ['dateOnly', t.dateOnly, ['2024-02-29']],
    ['timeOnly', t.timeOnly, ['13:14:15.5']],
    ['timeSpan', t.timeSpan, [0.0001, Infinity, -Infinity]],
    ['enums', t.array(Status), [['Created', 'Lost', 'Shipped']]],
    ['an enum of 64 bits', wide, ['Low', 'High']],
    ['flags', Rights, [[], ['Write', 'Run']]],
    ['null apart from empty', t.nullable(t.array(t.nullable(t.string))), [null, [], [null], [''], ['', null, 'a']]],
    ['undefined apart from both', t.optional(t.nullable(t.array(t.int))), [undefined, null, [], [0]]],
    ['required members', required(t.nullable(t.array(t.int))), [{ value: null }, { value: [] }]],
    ['nested lists', t.array(t.array(t.array(t.int))), [[], [[]], [[[], [1]], []]]],
    ['a long list', t.array(Line), [Array(20_000).fill(order.lines[0])]],
    [
      'dictionaries',
      t.nullable(t.dictionary(t.long, t.nullable(t.array(Line)))),
      [
        null,
        new Map(),
        new Map([
          [0n, null],
          [1n, []],
          [2n, order.lines],
        ]),
      ],
    ],
    ['subtypes', t.array(Animal), [[{ name: 'Tom' }, order.pet, { $type: 'Puppy', name: 'Bo', tricks: 0, weeks: 9 }]]],
    ['a subtype that is declared', Dog, [order.pet, { $type: 'Puppy', name: 'Bo', tricks: 1, weeks: 9 }]],
    ['t.any', t.array(t.any), [[1, 'a', null, 2n, order.pet, typed(t.guid, '00112233-4455-6677-8899-aabbccddeeff')]]],
    ['key and value pairs', t.array(t.keyValuePair(t.string, t.int)), [[{ key: 'a', value: 0 }]]],
    ['t.xml', t.xml, ['<a xmlns="urn:a">b</a>']],
    ['xml.type', xml.type({ name: 'X', namespace, members: { a: xml.attribute(t.int) } }), [{ a: 1 }]],
    ['everything', Order, [order]],
  ])('%s', (_, type, values) => {
    const [wire, binary] = ['protobuf', 'binary'].map((encoding) => wireOf(type, { knownTypes, encoding }));
    for (const value of values) {
      const echoed = wire.echo(value);
      // Binary XML drops the sign of zero.
      expect(echoed).toStrictEqual(Object.is(value, -0) ? -0 : binary.echo(value));
      expect(Buffer.compare(wire.write(echoed), wire.write(value))).toBe(0);
    }
  });

  test('a Date keeps its ticks, kind and offset', () => {
    const [text, dates] = [wireOf(t.dateTimeText, { encoding: 'text' }), wireOf(t.dateTime, { encoding: 'text' })];
    for (const exact of ['2024-02-29T13:14:15.1234567', '1901-02-03T04:05:06.0000001-03:30']) {
      expect(text.read(dates.write(wireOf(t.dateTime).echo(dates.read(text.write(exact)))))).toBe(exact);
    }
  });

  test('a body with references keeps them', () => {
    const cycle = {};
    cycle.next = cycle;
    const echoed = wireOf(Shared).echo(cycle);
    expect(echoed.next).toBe(echoed);
  });

  test('a list may hold its own type', () => {
    expect(wireOf(Tree).echo([[], [[]]])).toEqual([[], [[]]]);
  });

  test('a class gets instances', () => {
    class Point {}
    const wire = wireOf(numbered('Point', { x: t.int }, { class: Point }));
    expect(wire.echo({ x: 1 })).toStrictEqual(Object.assign(new Point(), { x: 1 }));
  });
});

describe('a wrong value is refused with the words of XML', () => {
  const cycle = {};
  cycle.next = cycle;
  test.each([
    [Order, { ...order, lines: [order.lines[0], { sku: 'a', quantity: 1.5, price: 1 }] }],
    [Order, { ...order, lines: null }],
    [Order, { ...order, sizes: [1, '2'] }],
    [Order, { ...order, grid: [[], [null]] }],
    [Order, { ...order, stock: new Map([['tea', 'many']]) }],
    [Order, { ...order, status: 'Gone' }],
    [Order, { ...order, total: '1'.repeat(40) }],
    [Order, { ...order, pet: { $type: 'Cat' } }],
    [Order, { ...order, pet: { $type: 'Dog', name: 'Rex' } }],
    [Order, { ...order, extra: Symbol('x') }],
    [Order, undefined],
    [Link, { Next: null }],
    [Link, Promise.resolve()],
    [Link, cycle],
  ])('case %#', (type, value) => {
    const [ours, binary] = ['protobuf', 'binary'].map((encoding) =>
      errorOf(() => wireOf(type, { knownTypes, encoding }).write(value)),
    );
    expect([ours.code, ours.message]).toEqual(['INVALID_VALUE', binary.message]);
  });
});

describe('reading what another version wrote', () => {
  const sku = delimited(1, 'a');
  const readLine = (...fields) => wireOf(Line).read(envelopeOf(delimited(1, ...fields)));

  test('fields come in any order, unknown ones are skipped, and absent ones take their default', () => {
    expect(Object.entries(readLine([0x10, 5], delimited(9, 'new'), [0x55, 1, 2, 3, 4], sku))).toEqual([
      ['sku', 'a'],
      ['quantity', 5],
      ['price', 0],
    ]);
  });

  test('null and empty stay apart where only one side allows for absence', () => {
    const ints = t.array(t.int);
    expect(wireOf(t.nullable(ints)).read(wireOf(ints).write([]))).toEqual([]);
    expect(wireOf(required(ints)).read(wireOf(numbered('R', { value: ints })).write({ value: [] }))).toEqual({
      value: [],
    });
    expect(wireOf(t.optional(t.nullable(ints))).read(wireOf(t.nullable(ints)).write(null))).toBeNull();
  });

  test('a null or an empty list that is left out without a mark is read too', () => {
    const type = numbered('V', { a: t.nullable(t.int), b: t.array(t.int) });
    expect(wireOf(type).read(envelopeOf(delimited(1)))).toEqual({ a: null, b: [] });
  });

  test('a generic subtype may be used twice', () => {
    const base = numbered('Base', { a: t.int });
    const box = (type) => numbered('Box', { b: type }, { base, fieldNumber: 4, typeArguments: [type] });
    const wire = wireOf(numbered('Two', { first: box(t.int), second: box(t.int) }));
    const value = { first: { a: 1, b: 2 }, second: { a: 3, b: 4 } };
    expect(wire.echo(value)).toMatchObject(value);
  });

  test('a list may be packed or not', () => {
    expect(wireOf(t.array(t.int)).read(envelopeOf([8, 1], delimited(1, [2, 3]), [8, 4]))).toEqual([1, 2, 3, 4]);
  });

  test("a subtype's field may follow its base's members", () => {
    const bytes = envelopeOf(delimited(1, delimited(1, 'Rex'), delimited(10, [8, 3])));
    expect(wireOf(Animal, { knownTypes }).read(bytes)).toEqual(order.pet);
  });

  test.each([
    [[], order.pet],
    [[Dog], { $type: 'Puppy', name: 'Bo', tricks: 0, weeks: 9 }],
  ])('a subtype that the reader does not know is refused: %#', (known, value) => {
    const bytes = wireOf(Animal, { knownTypes }).write(value);
    expect(errorOf(() => wireOf(Animal, { knownTypes: known }).read(bytes))).toMatchObject({
      code: 'DESERIALIZATION_FAILED',
      message: expect.stringContaining('value: it is a subtype with the fieldNumber 10, which is not known here'),
    });
  });

  test('extensionData does not keep the field of a declared subtype', () => {
    const base = numbered('Base', { a: t.int }, { extensionData: true });
    const wire = wireOf(numbered('Sub', { b: t.int }, { base, fieldNumber: 5 }));
    expect(wire.echo({ ...wire.echo({ a: 1, b: 2 }), b: 3 })).toEqual({ $type: 'Sub', a: 1, b: 3 });
  });

  test('extensionData sends unknown fields on', () => {
    const newer = wireOf(numbered('V', { a: t.int, b: t.string, c: t.nullable(t.array(t.int)) }));
    const older = wireOf(numbered('V', { a: t.int }, { extensionData: true }));
    const value = { a: 1, b: 'kept', c: [] };
    expect(newer.read(older.write(older.read(newer.write(value))))).toEqual(value);
  });

  test.each([
    [[[0x10, 5]], 'value.sku: it is absent'],
    [[sku, sku], 'value.sku: it occurs twice'],
    [[[8, 1]], 'value.sku: field 1 has the wire type 0, not 2'],
    [[delimited(1, [0xff])], 'value.sku: it is not UTF-8'],
    [[[0x0a, 9, 97]], 'value.sku: the protobuf ends in the middle'],
    [[sku, [0x10, 0x80, 0x80, 0x80, 0x80, 0x10]], 'value.quantity: it has a number that does not fit'],
    [[sku, [0x10, ...Array(10).fill(0xff), 1]], 'value.quantity: it has a number of more than 64 bits'],
    [[sku, [0x4b]], 'value: field 9 has the wire type 3'],
    [[sku, [0, 0]], 'value: it is not protobuf'],
  ])('bad fields are refused with their path: %#', (fields, message) => {
    expect(errorOf(() => readLine(...fields))).toMatchObject({
      code: 'DESERIALIZATION_FAILED',
      message: expect.stringContaining(`Cannot read ${message}`),
    });
  });

  test.each([
    [Status, t.int, 4, 'the enum Status has nothing with the number 4'],
    [Rights, t.int, 9, 'the enum Rights has nothing with the number 9'],
    [t.byte, t.int, 256, 'expected a whole number from 0 to 255'],
    [t.guid, t.string, 'x', 'expected a string that is a GUID'],
    [t.dateTime, numbered('T', { seconds: t.long }), { seconds: 2n ** 40n }, 'years 1 to 9999'],
    [required(t.int), numbered('R', {}), {}, 'value.value: it is required, but absent'],
    [required(t.int), required(t.nullable(t.int)), { value: null }, 'value.value: it is nil'],
    [t.decimal, t.nullable(t.decimal), null, 'value: it is nil'],
    [numbered('R', { status: Status }), numbered('R', { status: t.nullable(Status) }), { status: null }, 'it is nil'],
    [t.array(t.int), t.nullable(t.array(t.int)), null, 'value: it is nil'],
    [enumContract({ name: 'F', flags: true, members: { R: 1, WX: 6 } }), Rights, ['Read', 'Write'], 'the number 3'],
    [Dog, Animal, { name: 'Tom' }, 'its type Animal does not derive from Dog'],
  ])('so are values that the type does not allow: %#', (type, sentType, value, message) => {
    expect(() => wireOf(type).read(wireOf(sentType).write(value))).toThrow(message);
  });
});

describe('limits', () => {
  const chain = (length) => Array.from({ length }).reduce((next) => ({ next }), null);

  test('maxDepth counts messages', () => {
    const wire = wireOf(Link, { settings: { maxDepth: 40 } });
    expect(wire.echo(chain(40))).toEqual(chain(40));
    expect(errorOf(() => wire.echo(chain(41)))).toMatchObject({ code: 'QUOTA_EXCEEDED', message: /maxDepth/ });
  });

  test('empty messages cannot stand for unbounded defaults', () => {
    const Wide = numbered('Wide', Object.fromEntries(Array.from({ length: 90 }, (_, at) => [`m${at}`, t.int])));
    const wire = wireOf(t.array(Wide), { settings: { maxMessageBytes: 10_000 } });
    const error = errorOf(() => wire.read(envelopeOf(Array(4000).fill([10, 0]).flat())));
    expect([error.code, error.message]).toEqual(['QUOTA_EXCEEDED', expect.stringContaining('maxMessageBytes')]);
  });
});
