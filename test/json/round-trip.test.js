// "Without loss" means that a value which has been through JSON text is sent as the very same XML.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dataContract, t, typed, xml } from 'channel-factory';
import {
  argumentsFromJson,
  argumentsToJson,
  fromJson,
  resultFromJson,
  resultToJson,
  toJson,
} from 'channel-factory/json';
import { sampleArguments, sampleResult } from '../../src/metadata/samples/index.js';
import { knownTypes, types } from '../interop/serializer/contracts.js';
import { sampleOf } from '../interop/serializer/samples.js';
import { Invoice, invoices } from '../interop/serializer/shapes.js';
import { kinds } from '../metadata/kinds.js';
import { documentOf, rootOf } from '../serialization/support.js';

const viaText = (json) => JSON.parse(JSON.stringify(json));

/** Checks the value, and also the one that a peer would have read, which remembers more than it shows. */
function expectNoLoss(type, value, options = {}, document = documentOf(type, options)) {
  for (const each of [value, document.echo(value)]) {
    const json = toJson(type, each, options);
    expect(viaText(json)).toEqual(json);
    expect(document.xml(fromJson(type, viaText(json), options))).toBe(document.xml(each));
  }
}

describe.each([false, true])('with preserveObjectReferences: %s', (preserveObjectReferences) => {
  const options = { knownTypes, preserveObjectReferences };
  test.each(Object.entries(types))('random values of %s', (_name, type) => {
    const document = documentOf(type, options);
    for (let seed = 1; seed <= 25; seed++) {
      expectNoLoss(type, sampleOf(type, seed, knownTypes, preserveObjectReferences), options, document);
    }
  });
});

test('random values of a type with attributes, choices and wildcards', () => {
  const document = documentOf(Invoice);
  for (const value of fc.sample(invoices, { seed: 1, numRuns: 150 })) expectNoLoss(Invoice, value, {}, document);
});

test('dictionaries with any key, in any order', () => {
  const names = fc.constantFrom('2', '1', 'a', '', '__proto__', 'constructor', '$ref', '$type', 'a/~b', 'toJSON');
  const Point = dataContract({ name: 'Point', members: { x: t.double } });
  const points = fc.record({ x: fc.double() }, { noNullPrototype: true });
  const keys = [
    [t.string, names],
    [t.int, fc.nat(9)],
    [t.double, fc.double()],
    [t.long, fc.bigInt(-9n, 9n)],
    [t.boolean, fc.boolean()],
    [t.bytes, fc.uint8Array()],
    [t.any, fc.oneof(names, fc.nat(2), fc.bigInt(0n, 2n), fc.boolean())],
    [Point, points],
  ];
  const shared = { x: 1 };
  for (const [key, values] of keys) {
    const type = t.dictionary(key, Point);
    const entries = fc.array(fc.tuple(values, fc.oneof(points, fc.constant(shared))), { maxLength: 4 });
    for (const each of fc.sample(entries, { seed: 1, numRuns: 40 })) expectNoLoss(type, new Map(each));
  }
});

test.each(['2024-02-29T13:14:15.1234567', '2024-02-29T13:14:15-05:30', '0001-01-01T00:00:00+02:00'])(
  'the date %s keeps its ticks and its kind',
  (text) => {
    const { read, xml } = documentOf(t.dateTime);
    expect(xml(fromJson(t.dateTime, viaText(toJson(t.dateTime, read(rootOf(text))))))).toContain(`>${text}<`);
  },
);

test.each([
  ['a Guid', typed(t.guid, '0f8fad5b-d9cb-469f-a165-70867728950e')],
  ['a whole double', typed(t.double, 2)],
  ['a large double', 1e16],
  ['-0', -0],
  ['a decimal', typed(t.decimal, '1.50')],
  ['an xs:date', typed(xml.date, '2024-02-29')],
  ['a QName', typed(t.qname, { name: 'a', namespace: 'urn:a' })],
  ['a DateTimeOffset', typed(t.dateTimeOffset, { dateTime: new Date(0), offsetMinutes: 60 })],
  ['an enum', typed(knownTypes[3], knownTypes[3].members[1].key)],
  ['an array', [1, 2]],
  ['a bare object', {}],
])('%s keeps its type in a t.any', (_name, value) => {
  const Box = dataContract({
    name: 'Box',
    members: { one: t.any, all: t.array(t.any), by: t.dictionary(t.int, t.any) },
  });
  expectNoLoss(t.any, value, { knownTypes });
  expectNoLoss(t.dictionary(t.any, t.int), new Map([[value, 1]]), { knownTypes });
  expectNoLoss(Box, { one: value, all: [value, value], by: new Map([[1, value]]) }, { knownTypes });
});

test.each([false, true])('extension data keeps its references (preserved: %s)', (preserveObjectReferences) => {
  const Node = dataContract({ name: 'Node', isReference: true, members: { label: t.string } });
  const version = (members) => dataContract({ name: 'Versioned', extensionData: true, members });
  const newer = version({ a: Node, b: Node, c: Node, d: Node, e: Node, f: t.string });
  const older = version({ b: Node, d: Node });
  const options = { preserveObjectReferences, knownTypes: [Node] };
  const [one, two, three] = ['one', 'two', 'three'].map((label) => ({ label }));
  for (const [a, b, c, d, e] of [
    [one, one, two, two, three],
    [one, two, one, three, two],
    [one, two, two, two, one],
  ]) {
    const sent = { a, b, c, d, e, f: 'two' };
    const document = documentOf(older, options);
    const value = document.read(documentOf(newer, options).write(sent));
    expectNoLoss(older, value, options);
    const back = fromJson(older, viaText(toJson(older, value, options)), options);
    expect(documentOf(newer, options).read(document.write(back))).toEqual(sent);
  }
});

test('a DataSet keeps what only its schema says', () => {
  const { read, xml } = documentOf(t.dataSet);
  const table = { name: 'T', columns: [{ name: '__proto__', type: 'long' }], rows: [{ ['__proto__']: 1n }] };
  const value = read(xml({ name: 'S', tables: [table] }).replace('type="xs:long"', '$& default="7"'));
  expect(xml(value)).toContain('default="7"');
  expectNoLoss(t.dataSet, value);
});

test.each(Object.entries(kinds))('the arguments and results of %s', (_name, contract) => {
  for (const operation of contract.description.operations) {
    const [args, result] = [sampleArguments(operation), sampleResult(operation)];
    const { key } = operation;
    expect(argumentsFromJson(contract, key, viaText(argumentsToJson(contract, key, args)))).toEqual(args);
    expect(resultFromJson(contract, key, viaText(resultToJson(contract, key, result)))).toEqual(result);
  }
});
