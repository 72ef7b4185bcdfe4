// The contract of peer/Contracts.cs.
import {
  FaultError,
  bodyMember,
  dataContract,
  enumContract,
  header,
  member,
  messageContract,
  operation,
  param,
  serviceContract,
  t,
} from 'channel-factory';
import { protoBehavior } from 'channel-factory/protobuf';
import { echo, namespace, numbered, Rights } from '../../protobuf/contracts.js';
import { Animal, Dog } from '../../protobuf/proto-contracts.js';

const Status = enumContract({ name: 'Status', members: { Created: 0, Shipped: 1, Lost: -10 } });
const scalars = {
  boolean: t.boolean,
  tiny: t.sbyte,
  small: t.ushort,
  signed: t.long,
  unsigned: t.ulong,
  single: t.float,
  money: t.decimal,
  letter: t.char,
  guid: t.guid,
  uri: t.nullable(t.uri),
  time: t.dateTime,
  span: t.timeSpan,
  bytes: t.nullable(t.bytes),
  status: Status,
  rights: Rights,
  required: t.int,
};
const Scalars = dataContract({
  name: 'Scalars',
  members: Object.fromEntries(
    Object.entries(scalars).map(([key, type], at) => [
      key,
      member(type, { order: at + 1, isRequired: key === 'required' }),
    ]),
  ),
});
const Holder = numbered('Holder', {
  counts: t.dictionary(t.int, t.int),
  names: t.dictionary(t.string, t.string),
  pets: t.dictionary(t.guid, Animal),
  groups: t.dictionary(t.string, t.array(t.int)),
  reals: t.array(t.double),
  prices: t.array(t.decimal),
  wait: t.nullable(t.timeSpan),
});
const Oddities = numbered('Oddities', {
  notes: t.dictionary(t.guid, t.nullable(t.string)),
  reasons: t.dictionary(Status, t.nullable(t.string)),
  pairs: t.array(t.keyValuePair(t.string, t.int)),
  rights: enumContract({ name: 'WideRights', flags: true, members: { Low: 1, High: 2 ** 31 } }),
});
const Parcel = messageContract({
  name: 'Parcel',
  headers: { label: header(t.string) },
  body: { animal: bodyMember(Animal, { order: 1 }), count: bodyMember(t.int, { order: 2 }) },
});

const Animals = t.array(Animal);
const echoes = {
  EchoScalars: echo(Scalars),
  EchoHolder: echo(Holder),
  EchoDog: echo(Dog),
  EchoAnimals: echo(t.array(Animal)),
  EchoStatus: echo(Status),
  EchoMaybe: echo(t.nullable(Status)),
  EchoStatuses: echo(t.array(Status)),
  EchoArray: echo(Animals),
  EchoNames: echo(t.dictionary(t.long, t.nullable(t.string))),
  EchoMap: echo(t.dictionary(t.string, Animal)),
  EchoOddities: echo(Oddities),
  EchoParcel: echo(Parcel),
};
const first = param('first', Animal, { direction: 'ref' });
const Swap = operation({
  params: [first, param('count', t.int), param('second', Animal, { direction: 'out' })],
  returns: Animal,
});
const Refuse = operation({ params: [param('value', Animal)], faults: [Animal] });

export const Mirror = protoBehavior(
  serviceContract({ name: 'IMirror', namespace, operations: { ...echoes, Swap, Refuse } }),
  { arrays: [Animals] },
);

export const mirror = {
  ...Object.fromEntries(Object.keys(echoes).map((name) => [name, (value) => value])),
  Swap: (animal, count) => ({ result: { name: `R${count}` }, first: { name: 'F' }, second: animal }),
  Refuse(detail) {
    throw new FaultError('No', { type: Animal, detail });
  },
};
