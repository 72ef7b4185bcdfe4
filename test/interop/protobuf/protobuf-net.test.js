// Microsoft's client with protobuf-net 2.4.4 calls our host.
import { serviceContract, t } from 'channel-factory';
import { protoBehavior } from 'channel-factory/protobuf';
import { beforeAll, expect, test } from 'vitest';
import { typesOf } from '../../proto/support.js';
import { echo, namespace } from '../../protobuf/contracts.js';
import { rex } from '../../protobuf/proto-contracts.js';
import { serve } from '../../support/hosting.js';
import { buildDotnet } from '../support/csharp.js';
import { Mirror, mirror } from './mirror.js';

let peer;
beforeAll(async () => {
  peer = await buildDotnet(new URL('./peer/', import.meta.url));
});

const NO_GUID = '00000000-0000-0000-0000-000000000000';
const GUID = '00112233-4455-6677-8899-aabbccddeeff';
const zeros = {
  ...{
    boolean: false,
    tiny: 0,
    small: 0,
    signed: 0n,
    unsigned: 0n,
    single: 0,
    money: '0',
    letter: '\0',
    guid: NO_GUID,
  },
  ...{
    uri: null,
    time: new Date('0001-01-01T00:00Z'),
    span: 0,
    bytes: null,
    status: 'Created',
    rights: [],
    required: 0,
  },
};
const extremes = {
  ...{
    boolean: true,
    tiny: -128,
    small: 65535,
    signed: -(2n ** 63n),
    unsigned: 2n ** 64n - 1n,
    single: 1.5,
    letter: 'é',
  },
  ...{ money: '-79228162514264337593543950335', guid: NO_GUID.replace(/00$/, 'ff'), uri: 'http://example.org/a' },
  ...{ time: new Date('9999-12-31T23:59:59.999Z'), span: -Infinity, bytes: new Uint8Array(), status: 'Lost' },
  ...{ rights: ['Read', 'Run'], required: 1 },
};
const units = { money: '0.0010', guid: GUID, time: new Date('1969-12-31'), span: -0.0015, bytes: Uint8Array.of(1, 2) };
const collections = {
  counts: new Map([
    [0, 0],
    [1, 2],
  ]),
  names: new Map([
    ['', ''],
    ['a', 'b'],
  ]),
  pets: new Map([
    [NO_GUID, { name: 'Tom' }],
    [GUID, rex],
  ]),
  groups: new Map([['g', [0, 1]]]),
  reals: [0, 1.5],
  prices: ['0', '1.50'],
  wait: 0,
};

const collectionsInDotnet =
  `{"counts":{"0":0,"1":2},"names":{"":"","a":"b"},"pets":{"${NO_GUID}":{"name":"Tom"},"${GUID}":{"name":"Rex"}},` +
  '"groups":{"g":[0,1]},"reals":[0,1.5],"prices":[0,1.50],"wait":"00:00:00"}';

const oddities = {
  notes: new Map([
    [NO_GUID, ''],
    [GUID, null],
  ]),
  reasons: new Map([
    ['Created', ''],
    ['Lost', null],
  ]),
  pairs: [
    { key: '', value: 0 },
    { key: 'a', value: 1 },
  ],
  rights: ['Low', 'High'],
};
const odditiesInDotnet =
  `{"notes":{"${NO_GUID}":"","${GUID}":null},"reasons":{"Created":"","Lost":null},` +
  '"pairs":[{"Key":"","Value":0},{"Key":"a","Value":1}],"rights":2147483649}';

/** By the name of the call: what our host must read, and what .NET must make of the reply. */
const calls = {
  zeros: [zeros, 0],
  extremes: [extremes, extremes.money],
  units: [{ ...zeros, ...units }, -15],
  collections: [collections, collectionsInDotnet],
  oddities: [oddities, odditiesInDotnet],
  subtype: [rex, 3],
  'empty list': [[], 0],
  enum: ['Lost', 'Lost'],
  'zero enum': ['Created', 'Created'],
  'null enum': [null, true],
  enums: [['Created', 'Lost'], 'Created,Lost'],
  array: [[{ name: 'Tom' }, rex], 'Rex'],
  'plain dictionary': [
    new Map([
      [0n, ''],
      [7n, null],
    ]),
    '',
  ],
  dictionary: [new Map([['', rex]]), 'Rex'],
  'message contract': [{ label: 'fragile', animal: rex, count: 2 }, 'Rex'],
  'ref and out': [{ name: 'Tom' }, 'R3 F Tom'],
  fault: [{ name: 'Tom' }, 'Tom'],
};

const protoOf = (xml) => /<proto( nil="true")? ?\/?>([^<]*)/.exec(xml)?.slice(1);

test.each(['http', 'tcp'])('both sides read what the other wrote, over %s', async (transport) => {
  const read = [];
  const interceptors = [(call, next) => (read.push(call.args[0]), next())];
  const { address } = await serve(Mirror, mirror, { transport, interceptors });
  const lines = (await peer.run([address]))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(Object.fromEntries(lines.map(({ name, result }, at) => [name, [read[at], result]]))).toEqual(calls);
  // An echo is what we write for a value that protobuf-net wrote, so the bytes must be the same, but for the zeros
  // that it leaves out of a map, and the sign that it gives flags of uint.
  const echoes = lines.slice(0, -2).filter(({ name }) => name !== 'collections' && name !== 'oddities');
  for (const { name, sent, received } of echoes) expect(protoOf(received), name).toEqual(protoOf(sent));
});

test.each(['Proto2', 'Proto3'])('types imported from GetProto in %s read and write its bytes', async (syntax) => {
  const { Holder, Dog, AnyAnimal } = await typesOf(await peer.run([syntax, 'Holder']));
  const { Oddities } = await typesOf(await peer.run([syntax, 'Oddities']));
  const types = {
    EchoHolder: Holder,
    EchoOddities: Oddities,
    EchoDog: Dog,
    EchoMap: t.dictionary(t.string, AnyAnimal),
  };
  const operations = Object.fromEntries(Object.entries(types).map(([name, type]) => [name, echo(type)]));
  const read = [];
  const service = Object.fromEntries(Object.keys(types).map((name) => [name, (value) => (read.push(value), value)]));
  const { address } = await serve(protoBehavior(serviceContract({ name: 'IMirror', namespace, operations })), service, {
    transport: 'http',
  });
  const lines = (await peer.run([address])).trim().split('\n');
  const results = Object.fromEntries(lines.map((line) => JSON.parse(line)).map(({ name, result }) => [name, result]));
  expect(results).toMatchObject({
    collections: collectionsInDotnet,
    oddities: odditiesInDotnet,
    subtype: 3,
    dictionary: 'Rex',
  });
  const pairs = new Map(oddities.pairs.map(({ key, value }) => [key, value]));
  expect(read).toEqual([collections, { ...oddities, pairs }, rex, new Map([['', rex]])]);
});
