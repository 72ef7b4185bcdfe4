import { dataContract, header, member, messageContract, operation, param, serviceContract, t } from 'channel-factory';
import { logCalls } from 'channel-factory/interceptors';
import { protoBehavior } from 'channel-factory/protobuf';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { recordingsOf, replayAtClient, replayAtHost } from '../captures/support/replay.js';
import { serve } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';
import { echo, Link, numbered } from './contracts.js';
import { Animal, full, Recorded, recordedService, rex, zeros } from './proto-contracts.js';
import { errorOf, wireOf } from './support.js';

const Proto = protoBehavior(Recorded);
const echoing = (type, options) =>
  protoBehavior(serviceContract({ name: 'I', operations: { echo: echo(type) } }), options);
const service = { echo: (value) => value };

describe.each(recordingsOf('protobuf'))('$name', (recording) => {
  test('our host answers', () => replayAtHost(recording, Proto, recordedService));

  test('our client calls', () =>
    replayAtClient(recording, Proto, async (proto) => {
      expect(await proto.EchoReading({ ...full, dateTime: `${full.dateTime}Z` })).toEqual(full);
      expect(await proto.EchoReading({ ...zeros, ints: [] })).toEqual(zeros);
      expect(await proto.EchoReading(null)).toBeNull();
      expect(await proto.EchoAnimals([{ name: 'Tom' }, rex])).toEqual([{ name: 'Tom' }, rex]);
      expect(await proto.EchoList([1, 2])).toEqual([1, 2]);
      expect(await proto.Describe(2, { name: null }, 'pets', rex)).toBe('2,,pets,Rex');
      expect(await proto.Add(1, 2)).toBe(3);
    }));
});

test('a wrong value is refused with its path', async () => {
  const proto = (await serve(Proto, recordedService)).connect();
  expect((await failureOf(proto.EchoReading({ ...full, ints: [1, 0.5] }))).message).toContain(
    'value.ints[1]: expected',
  );
  expect((await failureOf(proto.EchoAnimals([rex, null]))).message).toContain('value[1]: protobuf-net cannot send');
});

test('only the listed operations change', async () => {
  const { factoryOf } = await serve(protoBehavior(Recorded, { operations: ['EchoReading'] }), recordedService);
  expect(await factoryOf({}, Recorded).createChannel().EchoAnimals([null])).toEqual([null]);
  expect(await factoryOf({}, Proto).createChannel().EchoReading(full)).toEqual(full);
});

test('XML where protobuf is expected is not taken for null', async () => {
  const { factoryOf } = await serve(Recorded, { ...recordedService, EchoAnimals: () => [rex] });
  const error = await failureOf(factoryOf({}, Proto).createChannel().EchoAnimals([]));
  expect(error.message).toContain('expected the element {http://example.org/proto}proto, but found');
});

test('a parameter that is left out does not move the later ones', async () => {
  const params = ['first', 'second', 'third'].map((name) => param(name, t.optional(Animal)));
  const contract = protoBehavior(serviceContract({ name: 'I', operations: { take: operation({ params }) } }));
  const seen = [];
  const channel = (await serve(contract, { take: (...args) => void seen.push(args.slice(0, 3)) })).connect();
  const calls = [
    [undefined, rex, undefined],
    [undefined, undefined, rex],
    [rex, undefined, undefined],
  ];
  for (const args of calls) await channel.take(...args);
  expect(seen).toEqual(calls);
});

test("unknown fields of our own encoding are not passed off as protobuf-net's", async () => {
  const Older = numbered('V', { a: t.int }, { extensionData: true });
  const Newer = numbered('V', { a: t.int, b: t.decimal });
  const kept = wireOf(Older).read(wireOf(Newer).write({ a: 1, b: '9.5' }));
  const { factoryOf } = await serve(echoing(Newer), service);
  expect((await factoryOf({}, echoing(Older)).createChannel().echo(kept)).a).toBe(1);
});

test('validators still see values', async () => {
  const contract = echoing(numbered('Count', { n: t.validated(t.int, z.number().min(1)) }));
  const channel = (await serve(contract, service)).connect();
  expect(await channel.echo({ n: 1 })).toEqual({ n: 1 });
  expect((await failureOf(channel.echo({ n: 0 }))).message).toContain('value.n');
});

test('depth is limited', async () => {
  const channel = (await serve(echoing(Link, { maxDepth: 2 }), service)).connect();
  expect(await channel.echo({ next: { next: null } })).toEqual({ next: { next: null } });
  expect((await failureOf(channel.echo({ next: { next: { next: null } } }))).message).toContain('maxDepth');
});

test('a log shows no protobuf, which may hold secrets', async () => {
  const entries = [];
  const interceptors = [logCalls({ messages: true, log: (entry) => entries.push(entry) })];
  await (await serve(echoing(Animal), service)).connect({ interceptors }).echo(rex);
  expect(JSON.stringify(entries).match(/<proto>.*?</g)).toEqual(['<proto>***<', '<proto>***<']);
});

test.each([
  [
    dataContract({ name: 'A', members: { a: member(t.int, { order: 1 }), b: t.int } }),
    {},
    'INVALID_CONTRACT',
    'from 1 up on b',
  ],
  [numbered('A', { a: t.array(t.array(t.int)) }), {}, 'NOT_SUPPORTED', 'a list of lists in A.a'],
  [
    numbered('A', { a: t.dateTimeOffset, b: t.any }),
    {},
    'NOT_SUPPORTED',
    'DateTimeOffset in A.a; the type anyType in A.b',
  ],
  [messageContract({ name: 'M', headers: { pet: header(Animal) } }), {}, 'NOT_SUPPORTED', 'the header pet'],
  [Animal, { operations: ['missing'] }, 'INVALID_CONFIGURATION', 'some of echo'],
  [Animal, { arrays: [t.array(Animal)] }, 'INVALID_CONFIGURATION', 'no parameter or result has'],
  [Animal, { subTypes: {} }, 'INVALID_CONFIGURATION', 'no option "subTypes"'],
])('what protobuf-net cannot send is refused: %#', (type, options, code, message) => {
  expect(errorOf(() => echoing(type, options))).toMatchObject({ code, message: expect.stringContaining(message) });
});
