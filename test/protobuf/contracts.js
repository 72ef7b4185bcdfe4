// The contract that the protobuf tests share, with a value of each kind.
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

export const namespace = 'urn:protobuf';

/** A data contract whose members are numbered from 1. */
export const numbered = (name, members, rest) =>
  dataContract({
    name,
    namespace,
    members: Object.fromEntries(
      Object.entries(members).map(([key, type], at) => [key, member(type, { order: at + 1 })]),
    ),
    ...rest,
  });

export const echo = (type) => operation({ params: [param('value', type)], returns: type });

export const Status = enumContract({ name: 'Status', namespace, members: { Created: 0, Shipped: 10, Lost: -1 } });
export const Rights = enumContract({ name: 'Rights', namespace, flags: true, members: ['Read', 'Write', 'Run'] });
export const Line = numbered('Line', { sku: t.string, quantity: t.int, price: t.double });
export const Animal = numbered('Animal', { name: t.string });
export const Dog = numbered('Dog', { tricks: t.int }, { base: Animal, fieldNumber: 10 });
export const Puppy = numbered('Puppy', { weeks: t.int }, { base: Dog, fieldNumber: 10 });
export const Link = numbered('Link', { next: t.nullable(t.lazy(() => Link)) });
export const Overdrawn = dataContract({ name: 'Overdrawn', namespace, members: { missing: t.decimal } });

export const Order = numbered('Order', {
  id: t.long,
  placed: t.dateTime,
  status: Status,
  rights: Rights,
  note: t.nullable(t.string),
  lines: t.array(Line),
  sizes: t.array(t.int),
  tags: t.nullable(t.array(t.string)),
  grid: t.array(t.nullable(t.array(t.double))),
  stock: t.dictionary(t.string, t.int),
  pet: Animal,
  wait: t.timeSpan,
  total: t.decimal,
  extra: t.any,
  maybe: t.optional(t.nullable(t.boolean)),
});

export const order = {
  id: -(2n ** 40n),
  placed: new Date('2024-02-29T13:14:15.123Z'),
  status: 'Lost',
  rights: ['Read', 'Run'],
  note: null,
  lines: [{ sku: 'é', quantity: -2, price: 0.5 }],
  sizes: [1, 300],
  tags: [],
  grid: [[1.5], [], null],
  stock: new Map([['tea', 3]]),
  pet: { $type: 'Dog', name: 'Rex', tricks: 3 },
  wait: -1.5,
  total: '1.50',
  extra: 7,
  maybe: null,
};

const Submit = messageContract({
  name: 'Submit',
  headers: { tenant: header(t.string, { mustUnderstand: true }) },
  body: { quantity: bodyMember(t.int, { order: 7 }), sku: bodyMember(t.string, { order: 3 }) },
});
const Receipt = messageContract({ name: 'Receipt', headers: { ticket: header(t.int) }, body: { text: t.string } });

export const Shop = serviceContract({
  name: 'IShop',
  namespace,
  knownTypes: [Puppy, Dog],
  operations: {
    pow: operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double }),
    echoOrder: echo(Order),
    echoLink: echo(Link),
    divide: operation({
      params: [param('a', t.int, { direction: 'ref' }), param('b', t.int), param('rest', t.int, { direction: 'out' })],
      returns: t.int,
    }),
    submit: operation({ params: [param('request', Submit)], returns: Receipt }),
    withdraw: operation({ params: [param('amount', t.decimal)], faults: [Overdrawn] }),
    notify: operation({ params: [param('text', t.string)], oneWay: true }),
  },
});

export const shop = {
  pow: (x, y) => x ** y,
  echoOrder: (value) => value,
  echoLink: (value) => value,
  divide: (a, b) => ({ result: Math.trunc(a / b), a: -a, rest: a % b }),
  submit: ({ tenant, quantity, sku }) => ({ ticket: 7, text: `${quantity} ${sku} for ${tenant}` }),
  withdraw(amount) {
    throw new FaultError('Not enough money', { type: Overdrawn, detail: { missing: amount } });
  },
  notify() {},
};
