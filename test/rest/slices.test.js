import { dataContract, operation, param, serviceContract, t } from 'channel-factory';
import { webHttpBinding } from 'channel-factory/rest';
import { expect, test } from 'vitest';
import { createEncoder } from '../../src/channel/packets.js';
import { collidingInt } from '../serialization/colliding-keys.js';
import { pauseEverywhere } from '../serialization/pauses.js';

const pauses = pauseEverywhere();
const Ints = t.array(t.int);
const Base = dataContract({ name: 'Base', namespace: '', members: { a: t.nullable(Ints), b: t.int } });
const Derived = dataContract({ name: 'Derived', namespace: '', base: Base, members: { c: Ints } });
const derived = { $type: 'Derived', a: [1, 2], b: 0, c: [3] };

async function readInSlices(type, json, options) {
  const put = operation({ params: [param('v', type, options)] });
  const { description } = serviceContract({ name: 'I', operations: { put }, knownTypes: [Derived] });
  const http = { method: 'POST', path: '/put', headers: {} };
  const packet = { body: Buffer.from(json), contentType: 'application/json', http };
  const message = createEncoder(webHttpBinding(), description, 'host').decode(packet, packet.body);
  return (await message.readValuesInSlices(description.operations[0].request))[0];
}

// prettier-ignore
test.each([
  ['lists', t.array(t.nullable(Ints)), '[[1,2],null,[],[3]]', [[1, 2], null, [], [3]]],
  ['a list that is counted ahead', Ints, `[${Array(17_000).fill(7)}]`, Array(17_000).fill(7)],
  ['objects', t.array(Base), '[{"b":1,"a":[1,2]},{"a":null}]', [{ a: [1, 2], b: 1 }, { a: null, b: 0 }]],
  ['strangers', Base, '{"x":[1,{"y":[2,3],"z":4}],"a":[5],"w":{"v":6},"b":7}', { a: [5], b: 7 }],
  ['subtypes', t.array(Base), '[{"__type":"Derived","a":[1,2],"c":[3]}]', [derived]],
  ['entries', t.dictionary(t.int, Ints), '[{"Key":1,"Value":[1,2]},{"Value":[3],"Key":2}]', new Map([[1, [1, 2]], [2, [3]]])],
  ['properties', t.dictionary(t.string, t.nullable(Ints)), '{"a":[1,2],"b":null,"c":[3]}', new Map([['a', [1, 2]], ['b', null], ['c', [3]]])],
  ['t.any', t.any, '{"a":[1,{"5":null}],"b":{"__type":"Derived","a":[1,2],"c":[3]},"c":2}', { a: [1, { 5: null }], b: derived, c: 2 }],
  ['a DateTimeOffset', t.dateTimeOffset, '{"x":[1,2],"DateTime":"/Date(0)/","OffsetMinutes":60}', { dateTime: new Date(0), offsetMinutes: 60 }],
])('pauses change nothing of %s', async (_, type, json, value) => {
  expect(await readInSlices(type, json)).toEqual(value);
  expect(pauses.count).toBeGreaterThan(0);
});

test.each([
  ['[{"a":[1]},{"a":[1,"x"]}]', 'Cannot read v[1].a[1]: '],
  ['[{"B":1,"a":[1,2]}]', 'Cannot read v[0].b: it came as "B"'],
  ['[{"a":[1,2],"a":[3]}]', 'Cannot read v[0].a: it occurs twice'],
  ['[{"a":[1,2],"__type":"Derived"}]', 'must be the first property'],
  ['[{"a":[1,2]}]]', 'Cannot read v: expected the end of the JSON'],
])('%s is refused after a pause', async (json, words) => {
  await expect(readInSlices(t.array(Base), json)).rejects.toThrow(words);
});

test('an error after a pause hides a secret', async () => {
  await expect(readInSlices(Ints, '[1,2,"4711x"]', { secret: true })).rejects.toThrow('v[2]: its value does not fit');
});

test('keys that were chosen to collide are refused', async () => {
  const entries = Array.from({ length: 4000 }, (_, at) => ({ Key: collidingInt(at), Value: 0 }));
  await expect(readInSlices(t.dictionary(t.int, t.int), JSON.stringify(entries))).rejects.toThrow('the same hash');
});
