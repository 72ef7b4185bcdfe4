import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { dataContract, enumContract, header, member, messageContract, operation, param } from 'channel-factory';
import { serviceContract, t, xml } from 'channel-factory';
import {
  argumentsFromJson,
  argumentsToJson,
  fromJson,
  resultFromJson,
  resultToJson,
  toJson,
} from 'channel-factory/json';
import { failure } from '../serialization/support.js';

const contract = (name, members, options) => dataContract({ name, members, ...options });
const Pet = contract('Pet', { name: t.nullable(t.string), age: t.int }, { knownTypes: () => [Dog] });
const Dog = contract('Dog', { chip: t.long }, { base: Pet });
const Link = contract('Link', { next: t.nullable(t.lazy(() => Link)) }, { isReference: true });
const Maybe = contract('Maybe', { note: t.optional(t.nullable(t.string)) });
const Days = enumContract({ name: 'Days', flags: true, members: ['Mon', 'Tue'] });
const Pay = xml.type({ name: 'Pay', members: { by: xml.choice({ cash: t.int, card: t.string }) } });
const loop = {};
loop.next = loop;

test.each([
  [t.long, -(2n ** 63n), '-9223372036854775808'],
  [t.array(t.double), [1.5, NaN, -0, -Infinity], [1.5, 'NaN', '-0', '-Infinity']],
  [t.dateTime, new Date(0), '1970-01-01T00:00:00.000Z'],
  [t.bytes, Uint8Array.of(1, 2), 'AQI='],
  [Days, ['Tue'], ['Tue']],
  [t.dictionary(t.string, t.int), new Map([['a', 1]]), { a: 1 }],
  [t.dictionary(t.int, t.int), new Map([[1, 2]]), [[1, 2]]],
  [Pet, { $type: 'Dog', name: null, age: 1, chip: 5n }, { $type: 'Dog', name: null, age: 1, chip: '5' }],
  [t.array(t.any), ['a', 1, 1.5, null, 2n], ['a', 1, 1.5, null, { $type: 'long', value: '2' }]],
  [t.array(Link), [loop, loop], [{ next: { $ref: '#/0' } }, { $ref: '#/0' }]],
  [t.optional(t.dictionary(t.string, t.boolean)), new Map([['$absent', false]]), [['$absent', false]]],
  [t.array(Maybe), [{}, { note: null }], [{}, { note: null }]],
  [t.optional(t.nullable(t.int)), undefined, { $absent: true }],
  [t.optional(t.nullable(t.int)), null, null],
  [Pay, { by: { cash: 1 } }, { by: { cash: 1 } }],
  [
    t.message,
    { body: '<a/>', headers: [{ name: 'n', namespace: '', type: t.long, value: 1n }] },
    { body: '<a/>', headers: [{ name: 'n', namespace: '', value: { $type: 'long', value: '1' } }] },
  ],
])('value %# has its JSON, and comes back from it', (type, value, json) => {
  expect(toJson(type, value)).toStrictEqual(json);
  expect(fromJson(type, json)).toStrictEqual(value);
});

test('an instance of a class comes back as one', () => {
  class Cat {}
  const type = contract('Cat', { lives: t.int }, { class: Cat });
  expect(fromJson(type, { lives: 9 })).toBeInstanceOf(Cat);
});

test.each([
  [t.array(Pet), [{ name: 'a', age: '1' }], /^value\[0\]\.age must be a number/],
  [Pet, { age: 2 ** 31 }, /^value\.age does not fit: expected a whole number/],
  [Pet, { name: 'a' }, /^value needs "age"/],
  [Pet, { age: 1, Name: 'a' }, /has no "Name"/],
  [Pet, { age: null }, /^value\.age is null/],
  [Pet, { $type: 'constructor' }, /unknown \$type "constructor"/],
  [Pet, JSON.parse('{"age": 1, "__proto__": {"x": 1}}'), /has no "__proto__"/],
  [t.long, 2 ** 53 + 2, /in a string/],
  [t.dateTime, new Date(0), /not Date/],
  [Days, ['Sun'], /not in the enum/],
  [Pay, { by: { cash: 1, card: 'a' } }, /^value\.by needs exactly one of: cash, card/],
  [t.dictionary(t.double, t.int), { 1: 1, '1.0': 2 }, /key of an earlier entry/],
  [Link, { next: { $ref: '#/__proto__' } }, /names no object/],
  [contract('Two', { a: Link, b: Pet }), { a: {}, b: { $ref: '#/a' } }, /another type, Link/],
  [t.any, { a: 1 }, /needs a "\$type"/],
  [Link, loop, /nested too deeply/],
  [t.dataTable, { name: 'T', columns: [{ name: 'a', type: 'array' }], rows: [] }, /unknown type "array"/],
])('wrong JSON %# is refused with its path', (type, json, message) => {
  expect(() => fromJson(type, json)).toThrow(failure('INVALID_VALUE', message));
});

test.each([
  [t.array(Pet), [{ age: 1.5 }], /value\[0\]\.age: expected a whole number/],
  [Pet, { Name: 'a', age: 1 }, /value\.name: it is missing, but the object has "Name"/],
  [Maybe, Promise.resolve(), /Promise stands in place/],
  [t.stream, (async function* () {})(), /put its bytes in its place/],
])('the wrong value %# is refused with its path', (type, value, message) => {
  expect(() => toJson(type, value)).toThrow(failure('INVALID_VALUE', message));
});

test('a wide table of empty rows is refused, since checking it would take long', () => {
  const columns = Array.from({ length: 2000 }, (_, at) => ({ name: `c${at}`, type: 'int' }));
  const rows = Array.from({ length: 6000 }, () => ({}));
  expect(() => fromJson(t.dataTable, { name: 'T', columns, rows })).toThrow('leaves out more than');
});

test('names of Object.prototype are keys like any other', () => {
  const type = t.dictionary(t.string, Maybe);
  const json = toJson(type, new Map([['__proto__', { note: 'x' }]]));
  expect(JSON.stringify(json)).toBe('{"__proto__":{"note":"x"}}');
  expect([...fromJson(type, json).keys()]).toEqual(['__proto__']);
  expect({}.note).toBeUndefined();
});

test.each([
  [t.int, 4711.5, 4711.5],
  [Days, ['4711'], ['4711']],
  [t.dictionary(t.string, t.int), new Map([['4711', 'x']]), { 4711: 'x' }],
  [Pet, { $type: '4711' }, { $type: '4711' }],
  [Pet, { age: 4711.5 }, { 4711: 1 }],
])('no error quotes the secret %#', (type, value, json) => {
  const secret = { secret: true };
  const Login = contract('Login', { pin: member(type, secret) });
  const service = serviceContract({
    name: 'S',
    operations: { go: operation({ params: [param('pin', type, secret)] }) },
  });
  const attempts = [
    () => toJson(Login, { pin: value }),
    () => fromJson(Login, { pin: json }),
    () => argumentsToJson(service, 'go', [value]),
    () => argumentsFromJson(service, 'go', { pin: json }),
  ];
  for (const attempt of attempts) {
    expect(attempt).toThrow(failure('INVALID_VALUE', /^(?!.*4711).*\.pin/s));
    expect(attempt).not.toThrow(expect.objectContaining({ cause: expect.anything() }));
  }
});

test('operations: outputs, void, overloads, callbacks and streams', async () => {
  const File = messageContract({ name: 'File', headers: { size: header(t.long) }, body: { data: t.stream } });
  const service = serviceContract({
    name: 'S',
    operations: {
      divide: operation({ params: [param('a', t.long), param('rest', t.long, { direction: 'out' })], returns: t.long }),
      add: [operation({ name: 'AddInt', params: [param('a', t.int)] }), operation({ name: 'AddNone' })],
      upload: operation({ params: [param('file', File)] }),
    },
    callbacks: { tell: operation({ params: [param('at', t.long)] }) },
  });
  expect(argumentsToJson(service, 'divide', [7n])).toEqual({ a: '7' });
  expect(resultToJson(service, 'divide', { result: 3n, rest: 1n })).toEqual({ result: '3', rest: '1' });
  expect(resultToJson(service, 'AddInt', undefined)).toBeNull();
  expect(resultFromJson(service, 'AddInt', null)).toBeUndefined();
  expect(argumentsFromJson(service, 'tell', { at: '1' })).toEqual([1n]);
  expect(() => argumentsFromJson(service, 'add', {})).toThrow('Name one of its overloads: AddInt, AddNone.');
  const json = argumentsToJson(service, 'upload', [{ size: 2n, data: Uint8Array.of(1, 2) }]);
  expect(json).toEqual({ file: { size: '2', data: 'AQI=' } });
  expect([...(await buffer(argumentsFromJson(service, 'upload', json)[0].data))]).toEqual([1, 2]);
});
