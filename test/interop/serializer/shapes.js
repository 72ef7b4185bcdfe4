// The descriptors of peer/Shapes.cs and peer/Rpc.cs.
import fc from 'fast-check';
import { enumContract, operation, param, serviceContract, t, xml } from 'channel-factory';

const namespace = 'urn:shapes';
const type = (name, members, options) => xml.type({ name, namespace, members, ...options });

const Money = type('Money', { Currency: xml.attribute(t.optional(t.string)), Amount: xml.text(t.decimal) });
const Shape = type(
  'Shape',
  { Filled: xml.attribute(t.boolean), Layer: t.byte },
  { isAbstract: true, knownTypes: () => [Circle, Group] },
);
const Circle = type('Circle', { Radius: t.double }, { namespace: 'urn:round', base: Shape });
const Group = type('Group', { Parts: xml.elements(t.nullable(Shape), { name: 'Part' }) }, { base: Shape });
const Nameless = type('Nameless', { Size: t.short }, { namespace: '', knownTypes: () => [NamelessChild] });
const NamelessChild = type('NamelessChild', { Letter: t.char }, { namespace: '', base: Nameless });

export const Invoice = type('Invoice', {
  Id: xml.attribute(t.int, { name: 'id' }),
  Note: xml.attribute(t.optional(t.string)),
  Stamp: xml.attribute(t.dateTime, { namespace: 'urn:audit' }),
  Rates: xml.attribute(xml.list(t.double)),
  Colour: xml.attribute(enumContract({ name: 'Colour', namespace, members: { Red: 'Red', Blue: 'light blue' } })),
  Sides: xml.attribute(
    enumContract({ name: 'Sides', namespace, flags: true, members: { Left: 1, Right: 2, Top: 'up' } }),
  ),
  Kind: xml.attribute(t.optional(t.qname)),
  Key: xml.attribute(t.guid),
  Others: xml.anyAttributes(),
  Title: t.optional(t.string),
  Count: t.nullable(t.long),
  Due: xml.date,
  Hash: t.optional(xml.hexBinary),
  Items: xml.elements(Money, { name: 'Item' }),
  Scores: xml.elements(t.float, { name: 'Score' }),
  Tags: t.optional(t.array(t.nullable(t.string), { name: 'ArrayOfString', namespace, itemName: 'Tag' })),
  Shape: xml.element(t.optional(Shape), { namespace: '' }),
  Payment: xml.choice({ Cash: Money, Account: t.int }, { optional: true }),
  Steps: xml.choices({ Circle, Word: t.string }),
  Extra: t.optional(t.any),
  Code: t.optional(t.qname),
  Nameless: t.optional(Nameless),
  Rest: xml.anyElements(),
});

const record = (required, optional = {}) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
const text = fc.string({ unit: fc.constantFrom('a', ' b', '<', '&', '"', 'é', '😀') });
const double = fc.double().filter((value) => !Object.is(value, -0));
const date = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true });
const qname = record({ name: fc.constantFrom('a', 'b.c'), namespace: fc.constantFrom(namespace, 'urn:other') });
const money = record({ Amount: fc.constantFrom('0', '1.50', '-79228162514264337593543950335') }, { Currency: text });
const shapeOf = ($type, members) =>
  record({ $type: fc.constant($type), Filled: fc.boolean(), Layer: fc.nat(255), ...members });
const circle = shapeOf('Circle', { Radius: double });
const { shape } = fc.letrec((tie) => ({
  shape: fc.oneof({ maxDepth: 3 }, circle, shapeOf('Group', { Parts: few(fc.option(tie('shape'))) })),
}));
const Size = fc.integer({ min: -32768, max: 32767 });

export const invoices = record(
  {
    Id: fc.integer(),
    Stamp: date,
    Rates: few(double, 1),
    Colour: fc.constantFrom('Red', 'Blue'),
    Sides: fc.subarray(['Left', 'Right', 'Top']),
    Key: fc.uuid(),
    Count: fc.option(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    Due: date.map((value) => value.toISOString().slice(0, 10)),
    Items: few(money),
    Scores: few(double.map(Math.fround).map((value) => value + 0)),
    Steps: few(fc.oneof(record({ Circle: circle }), record({ Word: text }))),
    Rest: few(fc.constantFrom('<x xmlns="urn:x"/>', '<y xmlns="urn:y" a="1">b<z/>&lt;</y>')),
  },
  {
    Note: text,
    Kind: qname,
    Others: fc
      .subarray(['plain', '{urn:x}other'], { minLength: 1 })
      .map((keys) => new Map(keys.map((key) => [key, '<v>']))),
    Title: text,
    Hash: fc.constantFrom('00', '0FB7'),
    Tags: few(fc.option(text)),
    Shape: shape,
    Payment: fc.oneof(record({ Cash: money }), record({ Account: fc.integer() })),
    Extra: fc.oneof(text, fc.integer(), fc.boolean(), date, circle),
    Code: qname,
    Nameless: fc.oneof(
      record({ Size }),
      record({ $type: fc.constant('NamelessChild'), Size, Letter: fc.constant('A') }),
    ),
  },
);

/** The contract of peer/Rpc.cs in the style 'rpc' or 'rpcEncoded'. */
export function depot(style) {
  const options = { namespace: 'urn:types', unqualified: style === 'rpcEncoded' };
  const array = (item, itemName) => t.array(item, { name: `ArrayOf${itemName}`, namespace: 'urn:types', itemName });
  const Party = type('Party', { Name: t.string }, { ...options, knownTypes: () => [Company] });
  const Company = type('Company', { Number: t.long }, { ...options, base: Party });
  const members = {
    Key: t.guid,
    Sent: t.dateTime,
    Speed: enumContract({ name: 'Speed', namespace: 'urn:types', members: ['Slow', 'Fast'] }),
    Label: t.bytes,
    From: Party,
    To: Party,
    Carriers: array(t.nullable(Party), 'Party'),
    Weights: array(t.double, 'double'),
    Grid: array(array(t.int, 'int'), 'ArrayOfInt'),
    Extra: t.any,
  };
  const Parcel = type('Parcel', members, options);
  const divisions = [param('a', t.int), param('b', t.int), param('remainder', t.int, { direction: 'out' })];
  return serviceContract({
    name: 'Depot',
    namespace: 'urn:depot',
    operations: {
      Echo: operation({ style, params: [param('parcel', Parcel)], returns: Parcel }),
      Divide: operation({ style, params: divisions, returns: t.int }),
    },
  });
}
