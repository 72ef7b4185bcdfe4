import { expect, test } from 'vitest';
import { dataContract, enumContract, messageContract, operation, serviceContract, t, xml } from 'channel-factory';
import { importWsdl } from 'channel-factory/wsdl';
import { bindArguments, byName, findOperations } from '../../tools/cli/values/arguments.ts';
import { toJson } from '../../tools/cli/values/to-json.ts';
import { parseJson } from '../../tools/files/json.ts';
import { sampleArguments } from '../../src/metadata/samples/index.ts';
import { takes } from '../support/hosting.js';
import { recording } from './support.js';

const contractOf = (operations, rest) => serviceContract({ name: 'C', operations, ...rest });
const bind = (contract, name, text) => bindArguments(findOperations([contract], name), parseJson(text, 'JSON'), 'JSON');
const read = (type, text, rest) =>
  bind(contractOf({ go: takes({ value: type }) }, rest), 'go', `{"value": ${text}}`).args[0];

const Pet = dataContract({ name: 'Pet', members: { name: t.nullable(t.string), age: t.int } });
const Dog = dataContract({ name: 'Dog', base: Pet, members: { chip: t.long } });

test.each([
  [t.long, '9223372036854775807', 9223372036854775807n],
  [t.ulong, '"1"', 1n],
  [t.decimal, '79228162514264337593543950.330', '79228162514264337593543950.330'],
  [t.double, '"-Infinity"', -Infinity],
  [t.timeSpan, '"PT1M30S"', 90_000],
  [t.dateTime, '"2024-02-29T13:00:00"', new Date('2024-02-29T13:00:00Z')],
  [t.dateTimeOffset, '"2024-02-29T13:00:00+02:00"', { dateTime: new Date('2024-02-29T11:00:00Z'), offsetMinutes: 120 }],
  [t.bytes, '"AQI="', Uint8Array.of(1, 2)],
  [t.dictionary(t.string, t.string), '{"$ref": "#/a"}', new Map([['$ref', '#/a']])],
  [t.dictionary(t.int, t.int), '[[1, 2], [1, 3]]', new Map([[1, 3]])],
  [t.dictionary(t.int, t.boolean), '{"1": true}', new Map([[1, true]])],
  [t.dictionary(t.string, t.int), '{"__proto__": 1}', new Map([['__proto__', 1]])],
  [enumContract({ name: 'E', flags: true, members: ['A', 'B'] }), '["B"]', ['B']],
  [Pet, '{"NAME": "Rex"}', { name: 'Rex', age: 0 }],
  [Pet, '{"$type": "Dog", "chip": 5}', { $type: 'Dog', name: null, age: 0, chip: 5n }],
  [xml.type({ name: 'X', members: { id: xml.attribute(t.long) } }), '{"id": 1}', { id: 1n }],
  [
    t.dataTable,
    '{"name": "T", "columns": [{"name": "n", "type": "long"}], "rows": [{"n": 1}]}',
    { name: 'T', columns: [{ name: 'n', type: 'long' }], rows: [{ n: 1n }] },
  ],
])('JSON %# is read exactly', (type, text, value) => {
  expect(read(type, text, { knownTypes: [Dog] })).toEqual(value);
});

test.each([
  [t.int, '""', 'go.value must be a number'],
  [t.string, '7', 'go.value must be a string'],
  [t.dateTime, '"01/02/2024"', 'must be a time such as'],
  [t.bytes, '"not base64!"', 'must be base64'],
  [t.array(Pet), '[\n{"nmae": 1}]', 'JSON:2: go.value[0] has no "nmae". It takes: age, name'],
  [Pet, '{"$type": "Cat"}', 'unknown $type "Cat"'],
])('wrong JSON %# is refused with its place', (type, text, message) => {
  expect(() => read(type, text)).toThrow(message);
});

test('an argument that is left out is null if it can be, and otherwise an error with an example', () => {
  const contract = contractOf({ go: takes({ id: t.int, note: t.nullable(t.string) }) });
  expect(bind(contract, 'GO', '{"id": 1}').args).toEqual([1, null]);
  expect(() => bind(contract, 'go', '{}')).toThrow(/go needs "id"\.\nFor example: go '\{"id":\d+,"note":/);
  expect(() => bind(contract, 'stop', '{}')).toThrow('There is no operation "stop". There are: go.');
});

test('the members of a lone object may stand in for it, and overloads go by what fits', () => {
  const Request = messageContract({ name: 'Request', headers: { key: t.string }, body: { id: t.int } });
  const add = [takes({ a: t.int }, t.int, { name: 'AddInt' }), takes({ a: t.string }, t.string, { name: 'AddString' })];
  const contract = contractOf({
    pet: takes({ pet: Pet }),
    send: takes({ request: Request }),
    add,
    none: operation({}),
  });
  expect(bind(contract, 'pet', '{"age": 3}').args).toEqual([{ name: null, age: 3 }]);
  expect(bind(contract, 'send', '{"key": "k", "id": 3}').args).toEqual([{ key: 'k', id: 3 }]);
  expect(bind(contract, 'add', '{"a": "x"}').operation.name).toBe('AddString');
  expect(bind(contract, 'add', '{"a": 1}').operation.name).toBe('AddInt');
  expect(bind(contract, 'add', '{"a": "1"}').operation.name).toBe('AddString');
});

test('results keep what JSON has no word for', () => {
  for (const text of ['2024-02-29T13:14:15.000', '2024-02-29T13:14:15.000+02:00']) {
    expect(toJson(read(t.dateTime, `"${text}"`))).toBe(`"${text}"`);
  }
  expect(toJson(-0)).toBe('"-0"');
  const cycle = { items: [] };
  cycle.items.push(cycle);
  const time = read(t.dateTime, '"2024-02-29T13:14:15.1234567Z"');
  const values = [2n ** 63n, NaN, time, new Uint8Array([1, 2]), new Map([[1, 2]]), new Map([[{ a: 1 }, 2]]), cycle];
  const expected = [
    '9223372036854775808',
    'NaN',
    '2024-02-29T13:14:15.1234567Z',
    'AQI=',
    { 1: 2 },
    [[{ a: 1 }, 2]],
    { items: [{ $ref: '#/6' }] },
  ];
  expect(JSON.parse(toJson(values))).toEqual(expected);
});

test("every example of a recorded service's arguments is read back as it was printed", async () => {
  const [contract] = (await importWsdl(recording('wsdl/shop/singleWsdl.xml'))).contracts;
  for (const each of contract.description.operations) {
    const text = toJson(byName(each, sampleArguments(each)));
    expect(JSON.parse(toJson(byName(each, bind(contract, each.name, text).args)))).toEqual(JSON.parse(text));
  }
});
