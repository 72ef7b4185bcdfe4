import { dataContract, t } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { documentOf, failure, read, rootOf } from './support.js';

const namespace = 'urn:root';
const Animal = dataContract({ name: 'Animal', namespace, members: { legs: t.int } });
const Dog = dataContract({ name: 'Dog', namespace, base: Animal, members: { tricks: t.int } });
const dog = { $type: 'Dog', legs: 4, tricks: 2 };

test('a type that is not known is refused both ways', () => {
  expect(() => documentOf(Animal).write(dog)).toThrow(failure('INVALID_VALUE', /"Dog" is not a known subtype/));
  expect(() => read(Animal, '', 'i:type="Dog"')).toThrow(
    failure('DESERIALIZATION_FAILED', /\{urn:root\}Dog is not known/),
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

describe("the user's class", () => {
  class Pet {
    legs = 0;
    walks() {
      return this.legs > 0;
    }
  }
  class Cat extends Pet {
    lives = 0;
  }
  const Base = dataContract({ name: 'Pet', namespace, class: Pet, members: { legs: t.int } });

  test('is that of a subtype which has none of its own', () => {
    const Bird = dataContract({ name: 'Bird', namespace, base: Base, members: { wings: t.int } });
    const bird = documentOf(t.oneOf(Base, Bird)).echo({ $type: 'Bird', legs: 2, wings: 2 });
    expect([bird.walks(), { ...bird }]).toStrictEqual([true, { $type: 'Bird', legs: 2, wings: 2 }]);
  });

  test('goes back as the subtype that a resolver read it as', () => {
    const Sub = dataContract({ name: 'Cat', namespace, class: Cat, base: Base, members: { lives: t.int } });
    const { read, xml } = documentOf(Base, { resolver: { resolve: () => Sub } });
    expect(xml(read(rootOf('<legs>4</legs><lives>9</lives>', 'i:type="Cat"')))).toMatch(/type="Cat".*<lives>9</);
  });

  test('can be sent but not read if it has only a getter', () => {
    class Fixed {
      get legs() {
        return 4;
      }
    }
    const { xml, echo } = documentOf(
      dataContract({ name: 'Fixed', namespace, class: Fixed, members: { legs: t.int } }),
    );
    expect(xml(new Fixed())).toContain('<legs>4</legs>');
    expect(() => echo(new Fixed())).toThrow(failure('INVALID_CONTRACT', /no setter for "legs"/));
  });

  test('needs create if its constructor fails without arguments', () => {
    class Named {
      constructor(name) {
        this.name = name.trim();
      }
    }
    class Tame extends Named {}
    const options = { name: 'Tame', class: Tame, members: { name: t.string } };
    const echo = (type) => documentOf(type).echo(new Tame('Rex'));
    expect(() => echo(dataContract(options))).toThrow(failure('INVALID_CONTRACT', /"Tame".*"create"/));
    expect(echo(dataContract({ ...options, create: () => new Tame('') }))).toStrictEqual(new Tame('Rex'));
  });
});

test('a subtype that a resolver read goes back as that subtype', () => {
  const { read, echo } = documentOf(Animal, { resolver: { resolve: () => Dog } });
  expect(echo(read(rootOf('<legs>4</legs><tricks>2</tricks>', 'i:type="Dog"')))).toStrictEqual(dog);
});
