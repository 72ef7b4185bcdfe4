// The types of schemas/Types.cs, as descriptors. None allows null unless it must, so that the schema has to.
import {
  ClrException,
  dataContract,
  enumContract,
  fault,
  header,
  member,
  messageContract,
  operation,
  param,
  serializableContract,
  serviceContract,
  t,
} from 'channel-factory';

const namespace = 'http://schemas.datacontract.org/2004/07/Oracle';
const contract = (name, members, options) => dataContract({ name, namespace, members, ...options });
const enumOf = (name, members, options) => enumContract({ name, namespace, members, ...options });

const Colour = enumOf('Colour', ['Red', 'Green']);
const Point = contract('Point', { X: t.int, Label: t.string }, { isValueType: true });
const Payment = contract('Payment', { Amount: t.decimal }, { isAbstract: true });
const Plastic = contract('Plastic', {}, { base: Payment, isAbstract: true });
const Link = contract('Link', { Next: t.nullable(t.lazy(() => Link)) }, { isReference: true });
const Upper = contract('Upper', { Id: member(t.int, { isRequired: true }) });

/** The first two cannot be members, and .NET Framework lacks the others. */
const LEFT_OUT = ['stream', 'message', 'dateOnly', 'timeOnly'];

/** Every built-in descriptor that can be a member, and every way to make one. */
export const subjects = {
  ...Object.fromEntries(Object.entries(t).filter(([key, type]) => type.kind && !LEFT_OUT.includes(key))),
  nullableInt: t.nullable(t.int),
  nullableGuid: t.nullable(t.guid),
  nullableString: t.nullable(t.string),
  nullableEnum: t.nullable(Colour),
  nullableStruct: t.nullable(Point),
  list: t.array(t.string),
  jagged: t.array(t.array(t.nullable(t.int))),
  dictionary: t.dictionary(t.string, Point),
  pair: t.keyValuePair(t.string, t.int),
  pairs: t.array(t.keyValuePair(t.string, Colour)),
  Colour,
  Tiny: enumOf('Tiny', { One: 1, Most: 255 }, { underlyingType: 'byte' }),
  Signed: enumOf('Signed', { Zero: 0, Below: -1 }, { underlyingType: 'short' }),
  Wide: enumOf('Wide', { Small: 0, Large: 2n ** 40n }),
  Widest: enumOf('Widest', { Top: 2n ** 64n - 1n }),
  Rights: enumOf('Rights', { None: 0, Read: 1, Write: 2, All: 3 }, { flags: true, underlyingType: 'uint' }),
  Point,
  Payment: t.oneOf(Payment, contract('Card', { Last4: t.string }, { base: Plastic })),
  Link,
  Lower: contract('Lower', { Text: member(t.string, { name: 'Id', isRequired: true }) }, { base: Upper }),
  Nowhere: contract('two words', { 'a b': t.string }, { namespace: '' }),
  Sometimes: contract('Sometimes', { Note: t.optional(t.string) }),
  Templated: contract('{1}By{0}', { First: t.int, Second: Colour }, { typeArguments: [t.int, Colour] }),
  Outer: contract('Outer.Inner', { Value: t.int }, { typeArguments: [t.int] }),
  Around: contract('Around`1.Inner', { Value: t.int }, { typeArguments: [t.int] }),
  Money: serializableContract({ name: 'Money', namespace, members: { Amount: t.decimal } }),
  Stamp: serializableContract({ name: 'Stamp', namespace, isValueType: true, members: {} }),
  SoldOut: serializableContract({ name: 'SoldOut', namespace, base: ClrException, members: {} }),
  ClrException,
  Tags: t.array(t.string, { name: 'Tags', namespace: 'urn:tags', itemName: 'Tag' }),
  Index: t.dictionary(t.string, Point, {
    name: 'IndexOf{0}{1}{#}',
    namespace,
    itemName: 'Entry',
    keyName: 'K',
    valueName: 'V',
  }),
};

/** A service that has `type` in every place that a type can have. */
export function serviceOf(type) {
  const typeArguments = [type];
  const members = {
    Plain: type,
    Required: member(type, { isRequired: true, order: 1 }),
    Sparse: member(type, { emitDefaultValue: false, order: 2 }),
  };
  const base = contract('Holder', members, { typeArguments });
  const params = [
    param('value', type),
    param('heir', contract('Heir', { Items: t.array(type), Map: t.dictionary(type, type) }, { base, typeArguments })),
    param('shared', contract('Shared', { Value: type }, { typeArguments, isReference: true })),
    param('bag', t.array(type, { name: 'BagOf{0}{#}', namespace, itemName: 'Thing', isReference: true })),
  ];
  const Loose = messageContract({
    name: 'Loose',
    isWrapped: false,
    headers: { Header: header(type) },
    body: { Bare: type },
  });
  return serviceContract({
    name: 'IService',
    namespace: 'urn:service',
    operations: {
      Call: operation({ params, returns: type, faults: [fault(type, { name: 'Detail' })] }),
      Send: operation({ params: [param('message', Loose)], oneWay: true }),
    },
  });
}
