import { runInNewContext } from 'node:vm';
import { dataContract, enumContract, operation, param, serviceContract, t } from 'channel-factory';
import { expect, test } from 'vitest';
import { selectOverload } from '../../src/contract/overloads.js';
import { refusal } from './refusal.js';

const Point = dataContract({ name: 'Point', members: { x: t.int, next: t.nullable(t.lazy(() => Point)) } });
const Label = dataContract({ name: 'Label', members: { text: t.string } });
const signatures = {
  None: [],
  Ints: [t.int, t.int],
  Doubles: [t.double, t.double],
  IntText: [t.int, t.string],
  TextInt: [t.string, t.int],
  Long: [t.long],
  Guid: [t.guid],
  Colour: [enumContract({ name: 'Colour', members: ['Red'] })],
  Date: [t.nullable(t.dateTime)],
  Numbers: [t.array(t.int)],
  Words: [t.array(t.string)],
  Point: [Point],
  Label: [Label],
};
const add = Object.entries(signatures).map(([name, types]) =>
  operation({ name, params: types.map((type, index) => param('ab'[index], type)) }),
);
const { operations } = serviceContract({ name: 'IFoo', operations: { add } }).description;
const cycle = { x: 1 };
cycle.next = cycle;

test.each([
  ['None', []],
  ['Doubles', [1.5, 2]],
  ['Doubles', [2 ** 31, 2]],
  ['IntText', [1, 'a']],
  ['TextInt', ['a', 1]],
  ['Long', [1n]],
  ['Guid', ['0f8fad5b-d9cb-469f-a165-70867728950e']],
  ['Colour', ['Red']],
  ['Date', [new Date(0)]],
  ['Date', [runInNewContext('new Date(0)')]],
  ['Date', [null]],
  ['Numbers', [[1]]],
  ['Words', [['a']]],
  ['Point', [cycle]],
  ['Label', [{ text: 'a' }]],
])('chooses %s', (name, args) => {
  expect(selectOverload(operations, args).name).toBe(name);
});

test('an ambiguous call lists the overloads that match', () => {
  expect(refusal(() => selectOverload(operations, [1, 2]), 'INVALID_VALUE')).toBe(
    'The call add(number, number) is ambiguous. Call one of these by its name: add.Ints(a: int, b: int); add.Doubles(a: double, b: double).',
  );
});

test('a call that nothing matches lists every overload, and shows no value', () => {
  const message = refusal(() => selectOverload(operations, ['hunter2']), 'INVALID_VALUE');
  expect(message).toMatch(/^No overload matches the call add\(string\).*add\.None\(\).*add\.Words\(a: string\[\]\)/);
  expect(message).not.toContain('hunter2');
});

test('a contract whose members may all be left out does not take the value of another', () => {
  const Filter = dataContract({ name: 'Filter', members: { text: t.nullable(t.string) } });
  const find = [Filter, Point].map((type) => operation({ name: type.name, params: [param('a', type)] }));
  const { description } = serviceContract({ name: 'IFoo', operations: { find } });
  const choose = (value) => selectOverload(description.operations, [value]).name;
  expect([choose({ x: 1 }), choose({})]).toStrictEqual(['Point', 'Filter']);
  expect(refusal(() => choose({ x: 1.5 }), 'INVALID_VALUE')).toMatch(/^No overload/);
});
