// The contract of the recordings of protobuf-net.
import { enumContract, operation, param, serviceContract, t } from 'channel-factory';
import { echo, numbered } from './contracts.js';

const text = t.nullable(t.string);
export const Status = enumContract({ name: 'Status', members: { Created: 0, Shipped: 'on-its-way', Lost: 10 } });
export const Animal = numbered('Animal', { name: text }, { knownTypes: () => [Dog] });
export const Dog = numbered('Dog', { tricks: t.int }, { base: Animal, fieldNumber: 10 });

export const Reading = numbered('Reading', {
  int: t.int,
  long: t.long,
  double: t.double,
  string: text,
  decimal: t.decimal,
  dateTime: t.dateTimeText,
  timeSpan: t.timeSpan,
  guid: t.guid,
  ints: t.nullable(t.array(t.int)),
  map: t.nullable(t.dictionary(t.string, t.int)),
  status: Status,
  nullable: t.nullable(t.int),
  animal: t.nullable(Animal),
});

export const Recorded = serviceContract({
  name: 'IProto',
  namespace: 'http://example.org/proto',
  operations: {
    EchoReading: echo(t.nullable(Reading)),
    EchoAnimals: echo(t.nullable(t.array(t.nullable(Animal)))),
    EchoList: echo(t.array(t.int)),
    Describe: operation({
      params: [param('count', t.int), param('first', Animal), param('label', text), param('second', Animal)],
      returns: text,
    }),
    Add: operation({ params: [param('a', t.int), param('b', t.int)], returns: t.int }),
  },
});

export const recordedService = {
  EchoReading: (value) => value,
  EchoAnimals: (value) => value,
  EchoList: (value) => value,
  Describe: (count, first, label, second) => [count, first.name, label, second.name].join(),
  Add: (a, b) => a + b,
};

export const rex = { $type: 'Dog', name: 'Rex', tricks: 3 };

export const full = {
  int: -1,
  long: 300n,
  double: 0.1,
  string: 'é',
  decimal: '-1.50',
  dateTime: '2024-02-29T13:14:15.1234567',
  timeSpan: 90 * 60_000,
  guid: '00112233-4455-6677-8899-aabbccddeeff',
  ints: [1, 2],
  map: new Map([['a', 1]]),
  status: 'Lost',
  nullable: 0,
  animal: rex,
};

export const zeros = {
  int: 0,
  long: 0n,
  double: 0,
  string: '',
  decimal: '0',
  dateTime: '0001-01-01T00:00:00',
  timeSpan: 0,
  guid: '00000000-0000-0000-0000-000000000000',
  ints: null,
  map: null,
  status: 'Created',
  nullable: null,
  animal: null,
};
