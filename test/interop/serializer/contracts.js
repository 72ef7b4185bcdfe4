// The descriptors of peer/Contracts.cs. Keys are the C# field names, which the peer describes values by.
import { dataContract, enumContract, member, t } from 'channel-factory';
import { list, map, orNull, primitiveMembers, string } from '../../serialization/recorded-contracts.js';

const namespace = 'http://schemas.datacontract.org/2004/07/Oracle';
const contract = (name, members, options) => dataContract({ name, namespace, members, ...options });

const Status = enumContract({ name: 'Status', namespace, members: { Created: 0, Shipped: 'on its way', Lost: 10 } });
const Handling = enumContract({
  name: 'Handling',
  namespace,
  flags: true,
  members: { None: 0, Fragile: 1, Cold: { name: 'keep-cold', value: 2 }, Delicate: 3, Express: 8 },
});
const Days = enumContract({ name: 'Days', namespace, flags: true, members: ['Mon', 'Tue', 'Wed'] });

const Primitives = contract('Primitives', primitiveMembers);

const sparseKeys = 'Bool Int Long Double Decimal Char String Guid DateTime DateTimeOffset TimeSpan DateOnly TimeOnly';
const sparseMembers = [
  ...sparseKeys.split(' ').map((key) => [key, primitiveMembers[key]]),
  ...Object.entries({
    Nullable: orNull(t.int),
    Status,
    Handling,
    Ints: list(t.int),
    Pair: t.keyValuePair(t.int, string),
  }),
];
const Sparse = contract(
  'Sparse',
  Object.fromEntries(sparseMembers.map(([key, type]) => [key, member(type, { emitDefaultValue: false })])),
);

const Line = contract('Line', { Sku: string, Quantity: t.int, Price: t.decimal });
const line = orNull(Line);

const Ordered = contract('Ordered', {
  Last: member(t.int, { order: 2 }),
  Zero: member(t.int, { order: 0 }),
  Spaced: member(t.int, { order: 1, name: 'b c' }),
  Required: member(string, { order: 1, isRequired: true }),
  a: t.int,
  B: t.int,
  _c: t.int,
  Größe: t.int,
  Days,
  Unqualified: orNull(contract('Unqualified', { Text: string, Line: line, Ints: list(t.int) }, { namespace: '' })),
});

const Payment = contract('Payment', { Amount: t.decimal }, { namespace: 'urn:base', knownTypes: () => [Card, Gold] });
const payment = orNull(Payment);
const Card = contract('Card', { Last4: string }, { base: Payment });
const Gold = contract('GoldCard', { Points: t.int, Backup: payment }, { namespace: 'urn:gold', base: Card });
const Promo = contract('Voucher', { Code: string }, { namespace: 'urn:promo', base: Payment });
const Gift = contract('Voucher', { Code: t.guid }, { namespace: 'urn:gift', base: Payment, $type: 'Gift' });

const Page = (item) => contract('Page', { Items: list(item), Total: t.int }, { typeArguments: [item] });
const Both = (First, Second) => contract('Both', { First, Second }, { typeArguments: [First, Second] });

const Collections = contract('Collections', {
  Tags: list(string, { name: 'TagList', namespace, itemName: 'Tag' }),
  Basket: list(line, { name: 'Basket', namespace: 'urn:basket' }),
  Prices: map(t.string, line, {
    name: 'Prices',
    namespace: 'urn:prices',
    itemName: 'Entry',
    keyName: 'Sku',
    valueName: 'Line',
  }),
  Bytes: list(t.byte),
  Nullables: list(orNull(t.int)),
  Nested: list(list(string)),
  Jagged: list(list(line)),
  Statuses: list(Status),
  NullableStatuses: list(orNull(Status)),
  ByGuid: map(t.guid, list(line)),
  ByStatus: map(Status, map(t.long, orNull(t.double))),
  Pair: t.keyValuePair(string, line),
  Pairs: list(t.keyValuePair(t.int, t.dateTimeOffset)),
});

const Tree = contract('Tree', { Label: string, Children: list(orNull(t.lazy(() => Tree))) });

const person = orNull(t.lazy(() => Person));
const Person = contract(
  'Person',
  { Name: string, Boss: person, Friends: list(person) },
  { isReference: true, knownTypes: () => [Manager] },
);
const Manager = contract('Manager', { Reports: map(t.string, person) }, { namespace: 'urn:staff', base: Person });

const Point = contract('Point', { X: t.int, Label: string }, { isValueType: true });

export const knownTypes = [
  Promo,
  Gift,
  Line,
  Status,
  Page(line),
  Both(t.int, list(string)),
  t.array(t.int),
  t.dictionary(t.string, line),
];

/** By their names in the peer's catalog. */
export const types = {
  Primitives: orNull(Primitives),
  Sparse: orNull(Sparse),
  Ordered: orNull(Ordered),
  Payment: payment,
  Collections: orNull(Collections),
  Tree: orNull(Tree),
  Person: person,
  Bag: orNull(contract('Bag', { One: t.any, Named: map(t.string, t.any) })),
  Figure: orNull(contract('Figure', { Origin: Point, End: orNull(Point), Path: list(Point) })),
  Report: orNull(contract('Report', { Data: orNull(t.dataSet), Table: orNull(t.dataTable), Pages: t.int })),
  'Data.DataSet': orNull(t.dataSet),
  'Data.DataTable': orNull(t.dataTable),
  String: string,
  Handling,
  DateTime: t.dateTime,
  DateTimeOffset: t.dateTimeOffset,
  'Byte[]': orNull(t.bytes),
  'Boolean[]': list(t.boolean),
  'Int16[]': list(t.short),
  'Int32[]': list(t.int),
  'Int64[]': list(t.long),
  'UInt64[]': list(t.ulong),
  'Single[]': list(t.float),
  'Double[]': list(t.double),
  'Decimal[]': list(t.decimal),
  'DateTime[]': list(t.dateTime),
  'TimeSpan[]': list(t.timeSpan),
  'Guid[]': list(t.guid),
  'String[]': list(string),
  'Object[]': list(t.any),
  'Payment[]': list(payment),
  'Person[]': list(person),
  'Page`1[Nullable`1[Int32]]': orNull(Page(orNull(t.int))),
  'Page`1[Page`1[Line]]': orNull(Page(orNull(Page(line)))),
  'Both`2[Status,Guid]': orNull(Both(Status, t.guid)),
};

/** An earlier version of the peer's `Newer`. */
export const older = (extensionData) => orNull(contract('Versioned', { Line: line, Name: string }, { extensionData }));
