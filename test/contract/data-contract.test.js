import { dataContract, enumContract, member, t, xml } from 'channel-factory';
import { expect, test } from 'vitest';
import { unwrap } from '../../src/contract/data-type.js';
import { actualTypeOf, serializerSettings } from '../../src/contract/known-types.js';
import { refusal } from './refusal.js';

const Entity = dataContract({ name: 'Entity', namespace: 'urn:base', members: { z: t.long } });

test('members go base first, then those without an order, then by order, with ties by ordinal name', () => {
  const Order = dataContract({
    name: 'Order',
    namespace: 'urn:shop',
    base: Entity,
    members: {
      second: member(t.int, { order: 1 }),
      first: member(t.int, { order: 0 }),
      a: t.int,
      _c: t.int,
      x: member(t.int, { name: 'B' }),
    },
  });
  expect(Order.members.map(({ name }) => name)).toEqual(['z', 'B', '_c', 'a', 'first', 'second']);
  expect(Order.members.map(({ namespace }) => namespace).slice(0, 2)).toEqual(['urn:base', 'urn:shop']);
});

test('a type can refer to itself, and to subtypes that come later', () => {
  const Node = dataContract({
    name: 'Node',
    members: { next: t.nullable(t.lazy(() => Node)), children: t.dictionary(t.int, t.array(t.lazy(() => Node))) },
    knownTypes: () => [Leaf],
  });
  const Leaf = dataContract({ name: 'Leaf', base: Node, members: {} });
  expect(unwrap(Node.members[1].type)).toEqual({ type: Node, nullable: true, optional: false });
  expect(serializerSettings([t.array(Node)]).knownTypes).toEqual([Leaf]);
});

test('a subtype is told by $type, or by its class', () => {
  class Animal {}
  class Dog extends Animal {}
  class Puppy extends Dog {}
  const AnimalType = dataContract({ name: 'Animal', class: Animal, members: {} });
  const DogType = dataContract({ name: 'Dog', class: Dog, base: AnimalType, members: {} });
  const Order = dataContract({ name: 'Order', base: Entity, members: {} });
  const settings = serializerSettings([t.oneOf(Entity, Order)], { knownTypes: [DogType] });
  expect(actualTypeOf(new Puppy(), AnimalType, settings)).toBe(DogType);
  expect(actualTypeOf({ $type: 'Order' }, Entity, settings)).toBe(Order);
  expect(actualTypeOf({}, Entity, settings)).toBe(Entity);
  expect(actualTypeOf({ $type: 'Dog' }, Entity, settings)).toBeUndefined();
});

test('a constructor is run only if it needs no argument', () => {
  class Plain {
    #id = 7;
    get id() {
      return this.#id;
    }
  }
  class Needy {
    constructor(connection) {
      connection.open();
    }
  }
  expect(dataContract({ name: 'Plain', class: Plain, members: {} }).create().id).toBe(7);
  expect(dataContract({ name: 'Needy', class: Needy, members: {} }).create()).toBeInstanceOf(Needy);
});

test('two subtypes with one name need a $type each', () => {
  const subtype = (namespace, $type) => dataContract({ name: 'Item', namespace, $type, base: Entity, members: {} });
  const known = (...knownTypes) => serializerSettings([], { knownTypes }).knownTypes;
  expect(refusal(() => known(subtype('urn:a'), subtype('urn:b')))).toMatch(/\{urn:a\}Item and \{urn:b\}Item.*"\$type"/);
  expect(known(subtype('urn:a'), subtype('urn:b', 'b.Item'))).toHaveLength(2);
});

test('an xml.type keeps the order of its members, and gives each its namespace', () => {
  const members = { z: t.int, a: xml.elements(t.int, { namespace: 'urn:b' }), id: xml.attribute(t.string) };
  const namespaces = (options) =>
    xml.type({ name: 'T', namespace: 'urn:a', members, ...options }).members.map(({ namespace }) => namespace);
  expect(namespaces()).toEqual(['urn:a', 'urn:b', '']);
  expect(namespaces({ unqualified: true })).toEqual(['', 'urn:b', '']);
});

const define = (options) => () => dataContract({ name: 'T', members: {}, ...options });
const loop = t.array(t.lazy(() => loop));

test.each([
  [define({ name: undefined }), /"name" must be a string/],
  [define({ namespce: 'urn:a' }), /no option "namespce"/],
  [define({ members: { id: Number } }), /member "id" must be a descriptor/],
  [define({ members: { next: undefined } }), /t\.lazy/],
  [define({ members: { data: t.stream } }), /cannot be a stream/],
  [define({ members: { __proto__: t.int } }), /key "__proto__".*\{ name: '__proto__' \}/],
  [define({ members: { ['__proto__']: t.int } }), /key "__proto__"/],
  [define({ members: { $type: t.int } }), /key "\$type"/],
  [define({ members: { a: t.int, b: member(t.int, { name: 'a' }) } }), /"a" and "b" are both named "a"/],
  [define({ members: { a: member(t.optional(t.int), { isRequired: true }) } }), /both t\.optional and isRequired/],
  [define({ base: Entity, members: { z: t.int } }), /its base both have the key "z"/],
  [define({ base: t.int }), /dataContract as its base/],
  [define({ base: Entity, isReference: true }), /same isReference as its base/],
  [define({ validate: () => true }), /Standard Schema/],
  [() => member(t.int, { order: -1 }), /"order" must be a whole number from 0, not -1/],
  [() => t.array(t.optional(t.int)), /Use t\.nullable/],
  [() => t.oneOf(Entity, t.int), /does not derive from "Entity"/],
  [() => t.lazy(Entity), /takes a function/],
  [() => loop.name, /leads back to itself/],
  [() => enumContract({ name: 'E', members: { A: 'x', B: 'x' } }), /"x" twice/],
  [() => enumContract({ name: 'E', members: ['a b'], flags: true }), /without spaces/],
  [() => enumContract({ name: 'E', members: { A: 1.5 } }), /whole number/],
  [() => xml.attribute(Entity), /written as text/],
  [() => xml.type({ name: 'T', base: Entity, members: {} }), /xml\.type as its base/],
  [() => xml.type({ name: 'T', members: { a: xml.text(t.int), b: xml.text(t.int) } }), /same thing in XML/],
  [() => xml.type({ name: 'T', members: { a: xml.choice({ b: xml.elements(t.int) }) } }), /must be one element/],
])('a wrong definition is refused: %#', (attempt, message) => {
  expect(refusal(attempt)).toMatch(message);
});
