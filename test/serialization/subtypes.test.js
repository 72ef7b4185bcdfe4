import { dataContract, t } from 'channel-factory';
import { expect, test } from 'vitest';
import { documentOf, failure, read } from './support.js';

const namespace = 'urn:root';
const Animal = dataContract({ name: 'Animal', namespace, members: { legs: t.int } });
const Dog = dataContract({ name: 'Dog', namespace, base: Animal, members: { tricks: t.int } });
const dog = { $type: 'Dog', legs: 4, tricks: 2 };

test('a type that is not known is refused both ways, with the fix', () => {
  expect(() => documentOf(Animal).write(dog)).toThrow(failure('INVALID_VALUE', /"Dog".*knownTypes/));
  expect(() => read(Animal, '', 'i:type="Dog"')).toThrow(
    failure('DESERIALIZATION_FAILED', /\{urn:root\}Dog.*knownTypes/),
  );
});

test('a known type cannot stand for an unrelated one', () => {
  const Rock = dataContract({ name: 'Rock', namespace, members: {}, knownTypes: [Dog] });
  expect(() => read(Rock, '', 'i:type="Dog"')).toThrow(/does not derive from \{urn:root\}Rock/);
});

test('an abstract type needs a subtype', () => {
  const Shape = dataContract({ name: 'Shape', namespace, isAbstract: true, members: {} });
  expect(() => documentOf(Shape).write({})).toThrow(/abstract.*\$type/);
  expect(() => read(Shape, '')).toThrow(/abstract.*i:type/);
});

test('a resolver chooses types at run time', () => {
  const resolver = {
    typeOf: (value) => ('tricks' in value ? Dog : undefined),
    resolve: ({ name }) => (name === 'Dog' ? Dog : undefined),
  };
  const { echo } = documentOf(t.array(Animal), { resolver });
  expect(echo([{ legs: 4, tricks: 2 }, { legs: 2 }])).toStrictEqual([dog, { legs: 2 }]);
});

test("values can be instances of the user's classes, which tell subtypes apart", () => {
  class Account {
    #balance = 0;
    get balance() {
      return this.#balance;
    }
    set balance(value) {
      this.#balance = value;
    }
  }
  class Savings extends Account {
    rate = 0;
  }
  const Base = dataContract({ name: 'Account', class: Account, members: { balance: t.int } });
  const Sub = dataContract({ name: 'Savings', class: Savings, base: Base, members: { rate: t.double } });
  const value = documentOf(t.oneOf(Base, Sub)).echo(Object.assign(new Savings(), { balance: 5, rate: 0.5 }));
  expect(value).toBeInstanceOf(Savings);
  expect([value.balance, { ...value }]).toStrictEqual([5, { rate: 0.5 }]);
});

test('unrelated types with one name stay apart in a t.any', () => {
  const knownTypes = ['urn:a', 'urn:b'].map((each) =>
    dataContract({ name: 'Id', namespace: each, members: { n: t.int } }),
  );
  const { echo, write } = documentOf(t.array(t.any), { knownTypes });
  const values = [
    { $type: '{urn:a}Id', n: 1 },
    { $type: '{urn:b}Id', n: 2 },
  ];
  expect(echo(values)).toStrictEqual(values);
  expect(() => write([{ $type: 'Id', n: 1 }])).toThrow(/could be \{urn:a\}Id or \{urn:b\}Id/);
});
