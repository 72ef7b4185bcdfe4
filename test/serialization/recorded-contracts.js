// The contracts of the recordings. Keys are the C# names, by which the recordings list values.
import { bodyMember, dataContract, enumContract, header, member, messageContract } from 'channel-factory';
import { operation, param, serviceContract, t } from 'channel-factory';

const namespace = 'http://schemas.datacontract.org/2004/07/Captures';
const contract = (name, members, options) => dataContract({ name, namespace, members, ...options });
export const orNull = t.nullable;
export const string = orNull(t.string);
export const list = (item, options) => orNull(t.array(item, options));
export const map = (key, value, options) => orNull(t.dictionary(key, value, options));
const echo = (name, type) => operation({ params: [param(name, type)], returns: type });

const Status = enumContract({ name: 'Status', namespace, members: { Created: 0, Shipped: 'on-its-way', Lost: 10 } });
const Handling = enumContract({
  name: 'Handling',
  namespace,
  flags: true,
  members: { None: 0, Fragile: 1, Cold: 2, Express: 8 },
});

/** One member for each of .NET's primitives. */
export const primitiveMembers = {
  Bool: t.boolean,
  Byte: t.byte,
  SByte: t.sbyte,
  Short: t.short,
  UShort: t.ushort,
  Int: t.int,
  UInt: t.uint,
  Long: t.long,
  ULong: t.ulong,
  Float: t.float,
  Double: t.double,
  Decimal: t.decimal,
  Char: t.char,
  String: string,
  Bytes: orNull(t.bytes),
  Guid: t.guid,
  Uri: orNull(t.uri),
  DateTime: t.dateTime,
  DateTimeOffset: t.dateTimeOffset,
  TimeSpan: t.timeSpan,
  DateOnly: t.dateOnly,
  TimeOnly: t.timeOnly,
};

const Nullables = contract('Nullables', {
  Int: orNull(t.int),
  Decimal: orNull(t.decimal),
  DateTime: orNull(t.dateTime),
  Guid: orNull(t.guid),
  Status: orNull(Status),
});

const Arrays = contract('Arrays', {
  Bools: list(t.boolean),
  Shorts: list(t.short),
  Ints: list(t.int),
  Longs: list(t.long),
  Floats: list(t.float),
  Doubles: list(t.double),
  Decimals: list(t.decimal),
  DateTimes: list(t.dateTime),
  TimeSpans: list(t.timeSpan),
  Guids: list(t.guid),
  IntList: list(t.int),
  ByteList: list(t.byte),
  NullableInts: list(orNull(t.int)),
  Jagged: list(list(t.int)),
});

const IValues = serviceContract({
  name: 'IValues',
  operations: {
    EchoPrimitives: echo('value', contract('Primitives', primitiveMembers)),
    EchoNullables: echo('value', Nullables),
    EchoArrays: echo('value', Arrays),
    EchoObjects: echo('value', list(t.any)),
    EchoDateTime: echo('value', t.dateTime),
    EchoDateTimes: echo('value', list(t.dateTime)),
    EchoDoubles: echo('value', list(t.double)),
    EchoString: echo('value', string),
    EchoStrings: echo('value', list(string)),
  },
});

const Line = contract('Line', { Sku: string, Quantity: t.int, Price: t.decimal });
const Customer = contract('Client', { Name: string, email: string }, { namespace: 'http://example.org/crm' });
const Payment = contract('Payment', { Amount: t.decimal }, { knownTypes: () => [Card] });
const Card = contract('Card', { Last4: string }, { base: Payment });
const Voucher = contract('Voucher', { Code: string }, { namespace: 'http://example.org/promo', base: Payment });
const Page = (item) => contract('Page', { Items: list(item), Total: t.int }, { typeArguments: [item] });
const Entity = contract(
  'Entity',
  { Id: member(t.long, { isRequired: true }) },
  { namespace: 'http://example.org/base' },
);

const Order = contract(
  'Order',
  {
    Lines: member(list(Line), { order: 2 }),
    Customer: member(orNull(Customer), { order: 1, name: 'buyer' }),
    Status,
    Handling,
    Note: member(string, { emitDefaultValue: false }),
    Payments: list(Payment),
    Tags: list(string, { name: 'TagList', namespace, itemName: 'Tag' }),
    Stock: map(t.string, t.int),
    LinesByNumber: map(t.int, Line),
    Aliases: map(t.string, t.array(t.string)),
    Limits: map(t.string, orNull(t.int)),
    Top: t.keyValuePair(string, t.int),
    Numbers: orNull(Page(t.int)),
    Extra: t.any,
  },
  { base: Entity },
);

const person = orNull(t.lazy(() => Person));
const Person = contract('Person', { Name: string, Boss: person, Reports: list(person) }, { isReference: true });

const SubmitRequest = messageContract({
  name: 'SubmitRequest',
  headers: {
    Tenant: header(string, { namespace: 'http://example.org/headers', mustUnderstand: true }),
    Caller: Customer,
  },
  body: { Comment: bodyMember(string, { order: 2 }), Line: bodyMember(Line, { order: 1 }) },
});
const SubmitReply = messageContract({
  name: 'SubmitReply',
  wrapperName: 'Receipt',
  wrapperNamespace: 'http://example.org/receipts',
  headers: { Ticket: t.int },
  body: { Total: t.decimal },
});
const Bare = messageContract({ name: 'Bare', isWrapped: false, body: { Line } });
const add = (type) => operation({ params: [param('a', type), param('b', type)], returns: type });

const IShop = serviceContract({
  name: 'IShop',
  namespace: 'http://example.org/shop',
  knownTypes: [Voucher],
  operations: {
    EchoOrder: echo('order', orNull(Order)),
    EchoPage: echo('page', Page(orNull(Line))),
    EchoPerson: echo('person', Person),
    EchoDataSet: echo('data', t.dataSet),
    EchoDataTable: echo('table', t.dataTable),
    Submit: operation({ params: [param('request', SubmitRequest)], returns: SubmitReply }),
    EchoBare: echo('request', Bare),
    Divide: operation({
      params: [
        param('a', t.int),
        param('b', t.int),
        param('calls', t.int, { direction: 'ref' }),
        param('remainder', t.int, { direction: 'out' }),
      ],
      returns: t.int,
    }),
    AddInt: add(t.int),
    AddString: add(t.string),
    Reset: operation(),
  },
});

export const contracts = { IValues, IShop };
export const subtypes = { Card, Voucher };
