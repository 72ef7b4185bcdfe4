import { dataContract, member, serviceContract, t } from 'channel-factory';
import { protoBehavior } from 'channel-factory/protobuf';
import { describe, expect, test } from 'vitest';
import { collidingInt } from '../serialization/colliding-keys.js';
import { pauseEverywhere } from '../serialization/pauses.js';
import { Animal, Dog, echo, Line, Link, namespace, numbered, Order, order, Puppy } from './contracts.js';
import { delimited, encoderOf, envelopeOf, errorOf, messageOf, wireOf } from './support.js';

const pauses = pauseEverywhere();
const Ints = t.array(t.int);
const many = Array.from({ length: 600 }, (_, at) => at);
const Kennel = numbered('Kennel', { ints: Ints }, { base: Animal, fieldNumber: 11 });
const Lists = numbered('Lists', { first: t.int, ints: Ints, names: t.array(t.string), last: t.nullable(t.string) });
const lists = { first: 1, ints: many, names: ['a', 'b'], last: null };
const puppy = { $type: 'Puppy', name: 'Rex'.repeat(90), tricks: 3, weeks: 9 };
const knownTypes = [Dog, Puppy, Kennel, Ints];

describe('pauses change nothing of', () => {
  test.each([
    ['a packed list', Ints, many],
    ['a packed list that is counted first', Ints, Array.from({ length: 40_000 }, (_, at) => at)],
    ['lists of lists', t.array(t.nullable(Ints)), [many, null, [], [3]]],
    ['objects', t.array(Lists), [lists, lists]],
    ['a chain of objects', Link, many.slice(0, 150).reduce((next) => ({ next }), null)],
    ['subtypes', t.array(Animal), [puppy, { $type: 'Kennel', name: 'K', ints: many }, puppy]],
    ['a dictionary', t.dictionary(Ints, Lists), new Map([1, 2].map((n) => [[n, n], lists]))],
    ['embedded XML', t.array(t.any), [1, many, 'a']],
    ['members of every kind', t.array(Order), [order, { ...order, sizes: many }]],
  ])('%s', async (_, type, value) => {
    const { write, readInSlices } = wireOf(type, { knownTypes });
    expect(await readInSlices(write(value))).toEqual(value);
    expect(pauses.count).toBeGreaterThan(0);
  });

  test('unknown fields, skipped or kept', async () => {
    const bytes = wireOf(Lists).write(lists);
    expect(await wireOf(numbered('Old', { first: t.int })).readInSlices(bytes)).toEqual({ first: 1 });
    const keeping = wireOf(numbered('Old', { first: t.int }, { extensionData: true }));
    expect(wireOf(Lists).read(keeping.write(await keeping.readInSlices(bytes)))).toEqual(lists);
  });

  test.each([
    ['a contract', Lists, { ...lists, last: 'z' }],
    ['a list', t.array(Line), Array(3).fill(order.lines[0])],
  ])('%s of protoBehavior', async (_, type, value) => {
    const contract = protoBehavior(serviceContract({ name: 'IEcho', operations: { echo: echo(type) } }));
    const { request } = contract.description.operations[0];
    const encoder = encoderOf(contract, 'host', {}, 'text');
    const packet = encoder.encode(messageOf(request, [value]));
    expect(await encoder.decode(packet, packet.body).readValuesInSlices(request)).toEqual([value]);
    expect(pauses.count).toBeGreaterThan(2);
  });
});

test('an error after a pause has its whole path, and hides a secret', async () => {
  const boxOf = (item, secret) =>
    dataContract({ name: 'Box', namespace, members: { a: member(t.array(item), { order: 1, secret }) } });
  const typeOf = (item, secret) => t.dictionary(t.string, t.array(boxOf(item, secret)));
  const bytes = wireOf(typeOf(t.int)).write(new Map([['k', [{ a: [1] }, { a: many }]]]));
  const read = (secret) => wireOf(typeOf(t.byte, secret)).readInSlices(bytes);
  await expect(read(false)).rejects.toThrow(/^Cannot read value\["k"\]\[1\]\.a\[256\]: .*number 256/);
  await expect(read(true)).rejects.toThrow('Cannot read value["k"][1].a[256]: expected');
  await expect(read(true)).rejects.toThrow('a secret value');
});

test('keys that were chosen to collide are refused', () => {
  const { write, read } = wireOf(t.dictionary(t.int, t.int));
  const bytes = write(new Map(Array.from({ length: 4000 }, (_, at) => [collidingInt(at), 0])));
  expect(errorOf(() => read(bytes)).message).toContain('have the same hash');
});

test('an envelope has at most 1,024 fields', () => {
  const read = (count) =>
    wireOf(t.int).read(Buffer.concat([...Array(count - 1).fill(delimited(15)), envelopeOf([8, 7])]));
  expect(read(1024)).toBe(7);
  expect(errorOf(() => read(1025)).message).toContain('more than 1024 fields');
});
