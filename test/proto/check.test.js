import {
  bodyMember,
  dataContract,
  enumContract,
  member,
  messageContract,
  operation,
  param,
  serviceContract,
  t,
} from 'channel-factory';
import { protoFile } from 'channel-factory/protobuf';
import { expect, test } from 'vitest';
import { changesSince } from '../../tools/proto/changes.js';
import { failure, run } from '../cli/support.js';
import { echo, numbered, Shop } from '../protobuf/contracts.js';
import { saved } from './support.js';

const withOperation = (run) => serviceContract({ name: 'IShop', operations: { run } });
const ins = (...names) => operation({ params: names.map((name) => param(name, t.int)) });
const outs = (names, returns) =>
  operation({ params: names.map((name) => param(name, t.int, { direction: 'out' })), returns });
const holding = (type, key = 'value') => echo(numbered('Holder', { [key]: type }));
const ofEnum = (members, flags) => holding(enumContract({ name: 'Status', members, flags }));
const body = (orders) => {
  const parts = Object.entries(orders).map(([key, order]) => [key, bodyMember(t.int, { order })]);
  return operation({
    params: [param('request', messageContract({ name: 'Request', body: Object.fromEntries(parts) }))],
    oneWay: true,
  });
};
const ordered = (orders, name = 'Item') =>
  dataContract({
    name,
    members: Object.fromEntries(Object.entries(orders).map(([key, order]) => [key, member(t.int, { order })])),
  });
const family = (numbers) => {
  const base = ordered({ a: 1 });
  const subtypes = Object.entries(numbers).map(([name, fieldNumber]) =>
    dataContract({ name, base, fieldNumber, members: {} }),
  );
  return echo(t.oneOf(base, ...subtypes));
};
const since = (old, current) =>
  changesSince(saved({ 'old.proto': protoFile(withOperation(old)) }), withOperation(current));

test.each([
  ['a parameter before the last', ins('a', 'b'), ins('a', 'x', 'b'), 'b had the number 2 and now has 3'],
  ['a parameter that went', ins('a', 'b'), ins('b'), 'b had the number 2'],
  ['an output before the last', outs(['a']), outs(['x', 'a']), 'a had the number 1'],
  ['a result beside outputs', outs(['a']), outs(['a'], t.int), 'a had the number 1'],
  ['an enum member before the last', ofEnum(['A', 'B']), ofEnum(['A', 'X', 'B']), 'Status.B had the number 1'],
  ['strings for numbers', ofEnum({ A: '1', B: '2' }), ofEnum({ X: '0', A: '1', B: '2' }), 'Status.A had the number 0'],
  ['a flag before the last', ofEnum(['A', 'B'], true), ofEnum(['A', 'X', 'B'], true), 'B had the number 2'],
  ['a body member before the first', body({ a: undefined }), body({ x: 1, a: 2 }), 'a had the number 1'],
  ['members that swap', echo(ordered({ a: 1, b: 2 })), echo(ordered({ a: 2, b: 1 })), 'Item.a had'],
  ['subtypes that swap', family({ Cat: 5, Dog: 6 }), family({ Cat: 6, Dog: 5 }), 'Item.Cat had'],
  ['nullable items', holding(t.array(t.string)), holding(t.array(t.nullable(t.string))), 'a list of nullable string'],
  ['another contract', holding(ordered({ a: 1 })), holding(ordered({ b: 1 }, 'Other')), 'was Item and is now Other'],
  ['another value', holding(t.dictionary(t.int, t.int)), holding(t.dictionary(t.int, t.uint)), 'from int to uint'],
  ['flags for an enum', ofEnum({ A: 1, B: 2 }), ofEnum({ A: 1, B: 2 }, true), 'Give it a new number'],
])('%s is misread', async (_, old, current, message) => {
  expect((await since(old, current)).misread.join('\n')).toContain(message);
});

test('every other type for a member is misread', async () => {
  const names =
    'boolean int uint long ulong char float double string bytes decimal guid timeSpan dateTime dateTimeOffset any';
  const types = [...names.split(' ').map((name) => t[name]), t.array(t.int), ordered({ a: 1 })];
  for (const old of types) {
    const path = saved({ 'old.proto': protoFile(withOperation(holding(old))) });
    for (const current of types) {
      const { misread } = await changesSince(path, withOperation(holding(current)));
      expect(misread.length, `${old.name} to ${current.name}`).toBe(old === current ? 0 : 1);
    }
  }
});

test.each([
  ['a parameter at the end', ins('a'), ins('a', 'b')],
  ['an output at the end', outs(['a']), outs(['a', 'b'])],
  ['a numbered enum member', ofEnum(['A', 'B']), ofEnum({ A: 0, X: 5, B: 1 })],
  ['a second body member', body({ a: undefined }), body({ a: 1, b: 2 })],
  ['members that come and go', echo(ordered({ a: 1, b: 2 })), echo(ordered({ a: 1, c: 3 }))],
  ['subtypes that come and go', family({ Cat: 5 }), family({ Dog: 6 })],
  ['a new name for a type', echo(ordered({ a: 1 })), echo(ordered({ a: 1, b: 2 }, 'Other'))],
  ['a nullable member', holding(t.int), holding(t.nullable(t.int))],
  [
    'a type that only looks like a box',
    echo(t.array(ordered({ value: 1 }, 'LineItem'))),
    echo(t.array(ordered({ value: 1, b: 2 }, 'LineItem'))),
  ],
])('%s is safe', async (_, old, current) => {
  expect(await since(old, current)).toEqual({ misread: [], renamed: [] });
});

test('a new name under an old number passes, and is told', async () => {
  expect(await since(ins('a'), ins('b'))).toEqual({
    misread: [],
    renamed: [expect.stringContaining('a (1) is now b')],
  });
});

test("another tool's file is compared by the names of its types", async () => {
  const path = saved({ 'old.proto': 'message Holder { optional .bcl.Decimal Value = 1; }' });
  expect((await changesSince(path, withOperation(holding(t.decimal)))).misread).toEqual([]);
  expect((await changesSince(path, withOperation(holding(t.double)))).misread).toHaveLength(1);
  await expect(changesSince(path, withOperation(ins('a')))).rejects.toThrow('no type in common');
});

test('the command fails only on a change', async () => {
  const module = `${import.meta.dirname}/../protobuf/contracts.js`;
  const check = (text) => ['proto', module, '--check', saved({ 'old.proto': text })];
  expect(await run(check(protoFile(Shop)))).toMatchObject({ code: 0, stdout: '' });
  expect(await failure(check(protoFile(Shop).replace('int64 id', 'string id')))).toContain('Order.id was string');
});
