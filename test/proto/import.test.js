// The fixtures are what GetProto of protobuf-net 2.4.4 and 3.2.56 printed.
import { readFileSync } from 'node:fs';
import { dataContract, enumContract, member, ServiceHost, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { protoBehavior, protoFile } from 'channel-factory/protobuf';
import { importProto, importWsdl } from 'channel-factory/wsdl';
import protobuf from 'protobufjs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { unwrap } from '../../src/contract/data-type.js';
import { run } from '../cli/support.js';
import { echo, order, Shop } from '../protobuf/contracts.js';
import { delimited, encoderOf, envelopeOf, messageOf, wireOf } from '../protobuf/support.js';
import { exportsOf, ORDER_PROTO, ORDER_VALUE, saved, typesOf } from './support.js';

const fixture = (name) => readFileSync(new URL(`fixtures/${name}.proto`, import.meta.url));
const numbersOf = ({ ownMembers }) => Object.fromEntries(ownMembers.map(({ key, order }) => [key, order]));
const shapeOf = ({ ownMembers }) =>
  Object.fromEntries(
    ownMembers.map(({ key, type }) => [key, unwrap(type).type.name + (unwrap(type).nullable ? '?' : '')]),
  );

test('generated types read what protobufjs writes, and write what it reads', async () => {
  const root = protobuf.Root.fromJSON(protobuf.common.get('google/protobuf/timestamp.proto'));
  const around = 'message Values { Order value = 1; } message Envelope { Values values = 12; }';
  protobuf.parse(ORDER_PROTO + around, root, { keepCase: true });
  const Theirs = root.resolveAll().lookupType('Order');
  const placed = { seconds: 1709212455, nanos: 123e6 };
  const theirs = {
    id: -5,
    lines: ORDER_VALUE.lines,
    sizes: [1, 300],
    stock: { tea: 3 },
    status: 10,
    placed,
    discount: 0,
  };
  const wire = wireOf((await typesOf(ORDER_PROTO)).Order);
  const read = (value) => wire.read(envelopeOf(delimited(1, Theirs.encode(value).finish())));
  expect(read(theirs)).toEqual(ORDER_VALUE);
  expect(read({})).toMatchObject({ id: 0n, lines: [], status: 'NEW', placed: null, discount: null });
  const { value } = root.lookupType('Envelope').decode(wire.write(ORDER_VALUE)).values;
  expect(Theirs.toObject(value, { longs: Number })).toMatchObject(theirs);
});

test("types imported from protoFile's text send the same bytes", async () => {
  const { Order, notices } = await typesOf(protoFile(Shop));
  const { request } = Shop.description.operations.find(({ key }) => key === 'echoOrder');
  const { body } = encoderOf(Shop, 'client').encode(
    messageOf(request, [{ ...order, extra: null }], { action: undefined }),
  );
  const { id, placed, status, rights, grid, stock, pet, wait, total } = order;
  expect(wireOf(Order).read(body)).toMatchObject({ id, placed, status, rights, grid, stock, pet, wait, total });
  expect(notices.join()).not.toContain('left out');
});

describe("protobuf-net's GetProto", () => {
  test('the types of bcl.proto, flags, and defaults that are not valid .proto', async () => {
    const { Scalars, Rights, notices } = await typesOf(fixture('scalars-net3'));
    expect(shapeOf(Scalars)).toMatchObject({
      money: 'decimal',
      guid: 'guid',
      time: 'dateTime?',
      uri: 'string?',
      rights: 'Rights',
    });
    expect([Rights.flags, Rights.members.map(({ key }) => key), notices]).toEqual([true, ['Read', 'Write', 'Run'], []]);
  });

  test('dictionaries whose keys no map can have', async () => {
    const { Oddities } = await typesOf(fixture('oddities-net3'));
    const keys = Oddities.members.slice(0, 3).map(({ type }) => type.key.name);
    expect(keys).toEqual(['guid', 'Status', 'string']);
  });

  test.each(['proto2', 'proto3'])('subtypes, and what we cannot send, in %s', async (syntax) => {
    const { Animal, Dog, notices, ...rest } = await typesOf(fixture(`odd-net2-${syntax}`));
    expect([Dog.base, Dog.fieldNumber, numbersOf(Animal)]).toEqual([Animal, 10, { name: 1 }]);
    const Thing = Object.values(rest).find(({ name }) => name === 'renamed_thing');
    expect(numbersOf(Thing)).toEqual({ d: 2, n: 3, w: 4, page: 5, e: 6, Dog: 7, other_name: 8, i: 9 });
    expect(shapeOf(Thing)).toMatchObject({ d: 'int?', w: 'Timestamp?' });
    expect(notices).toEqual([
      expect.stringMatching(/z \(field 1\) .* sint32/),
      expect.stringContaining('d has the default 5'),
    ]);
  });

  test('the subtypes of versions before 2.3', async () => {
    const { Cat, Dog } = await typesOf(`message Animal {
      optional string name = 1;
      // the following represent sub-types; at most 1 should have a value
      optional Dog Dog = 10;
      optional Cat Cat = 11;
    }
    message Dog {} message Cat {}`);
    expect([Dog.fieldNumber, Cat.fieldNumber]).toEqual([10, 11]);
  });
});

test.each([
  ['message A { optional fixed64 a = 1; }', 'the type fixed64'],
  ['message A { map<sint32, string> a = 1; }', 'the type sint32'],
  ['message A { optional group G = 1 { optional int32 x = 2; } }', 'a group'],
  ['message A { optional B a = 1; }', 'the undefined type B'],
  ['message A { optional .bcl.NetObjectProxy a = 1; }', 'NetObjectProxy'],
  ['message A { optional int32 a = 18998; }', 'the field number 18998'],
  ['message A { oneof which { int32 a = 1; string b = 2; } }', 'The oneof A.which'],
  ['message A { extensions 5 to 9; } extend A { optional int32 b = 5; }', 'The extension b'],
  ['message A {} service S { rpc Get (A) returns (A); }', 'gRPC'],
  ['enum E { option allow_alias = true; A = 0; B = 0; }', 'alias of A'],
  ['import "gone.proto"; message A {}', 'gone.proto, which is not there'],
])('%s gets a notice', async (text, notice) => {
  expect((await importProto(saved({ 'a.proto': text }))).notices).toEqual([expect.stringContaining(notice)]);
});

test('imports are found above the file, in a circle, and in UTF-16', async () => {
  const b = Buffer.from('\uFEFFpackage q;\r\nimport "p/a.proto"; message B { optional p.A a = 3; }', 'utf16le');
  const a = 'package p; import "q/b.proto"; message A { optional q.B b = 2; }';
  const { types, notices } = await importProto(saved({ 'p/a.proto': a, 'q/b.proto': b }));
  expect([types.map(shapeOf), notices]).toEqual([[{ b: 'B?' }, { a: 'A?' }], []]);
});

test('several files may repeat a type, but not differ on it', async () => {
  const file = (own, number) =>
    saved({ 'a.proto': `package p; message ${own} {} message A { optional int32 a = ${number}; }` });
  const { types } = await importProto([file('X', 1), file('Y', 1)]);
  expect(types.map(({ name }) => name).sort()).toEqual(['A', 'X', 'Y']);
  await expect(importProto([file('X', 1), file('Y', 2)])).rejects.toThrow("duplicate name 'A'");
});

test('an error names the file and the line', async () => {
  await expect(importProto(saved({ 'a.proto': 'message A {\n optional int32 }' }))).rejects.toThrow(/a\.proto:2: /);
  await expect(importProto(saved({ 'a.proto': '' }))).rejects.toThrow('no message or enum');
});

test('the command writes a module', async () => {
  const path = saved({ 'shop.proto': ORDER_PROTO });
  const out = path.replace('.proto', '.mjs');
  expect((await run(['import', path, '--out', out])).stderr).toContain('3 types');
  expect(numbersOf((await import(out)).Order)).toMatchObject({ id: 2, is_paid: 300 });
});

test("a .proto file lends its numbers to a WSDL's types", async () => {
  const Mood = enumContract({ name: 'Mood', members: ['Calm', 'Wild'] });
  const members = { age: t.int, mood: Mood, name: t.nullable(t.string), secret: t.int, when: t.dateTime };
  const Animal = dataContract({ name: 'Animal', members });
  const Dog = dataContract({ name: 'Dog', base: Animal, members: { tricks: member(t.int, { order: 7 }) } });
  const Kennel = serviceContract({ name: 'IKennel', operations: { echo: echo(t.oneOf(Animal, Dog)) } });
  const host = new ServiceHost(Kennel, { echo: (value) => value }, { metadata: true });
  const endpoint = host.addEndpoint(basicHttpBinding(), 'http://localhost:0/kennel');
  await host.open();
  onTestFinished(() => host.close());
  const proto = saved({
    'a.proto': `syntax = "proto3"; enum Mood { Calm = 0; Wild = 9; } message Dog { int32 Tricks = 7; }
      message Animal { int32 Age = 3; Mood Mood = 5; string Name = 8; int64 When = 9; oneof subtype { Dog Dog = 10; } }`,
  });
  const lent = await exportsOf(await importWsdl(`${endpoint.address}?wsdl`, { proto }));
  expect([numbersOf(lent.Animal), numbersOf(lent.Dog)]).toEqual([{ age: 3, mood: 5, name: 8 }, { tricks: 7 }]);
  expect([lent.Dog.fieldNumber, lent.Mood.members[1].value]).toEqual([10, 9n]);
  expect(lent.notices).toEqual([
    expect.stringContaining('Animal.secret is left out'),
    expect.stringContaining('has int64'),
  ]);
  expect(protoBehavior(lent.IKennel).name).toBe('IKennel');
});
