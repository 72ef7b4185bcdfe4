import { dataContract, t } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { documentOf, failure, plainXml, read, rootOf } from './support.js';

const namespace = 'urn:root';
const node = t.nullable(t.lazy(() => Node));
const Node = dataContract({ name: 'Node', namespace, members: { left: node, right: node } });

test('a cycle without references is an error that names its path', () => {
  const root = { left: null, right: { left: { left: null, right: null }, right: null } };
  root.right.left.right = root.right;
  expect(() => documentOf(Node).write(root)).toThrow(
    failure('INVALID_VALUE', /^Cannot write value\.right\.left\.right: it is value\.right again.*isReference/),
  );
});

test('a deep value that shares objects is no cycle', () => {
  const leaf = { left: null, right: null };
  let value = leaf;
  for (let depth = 0; depth < 100; depth++) value = { left: value, right: leaf };
  expect(documentOf(Node).echo(value)).toStrictEqual(value);
});

test('a value too deep for the stack is an error of ours', () => {
  let value = null;
  for (let depth = 0; depth < 100_000; depth++) value = { left: value, right: null };
  expect(() => documentOf(Node).write(value)).toThrow(failure('INVALID_VALUE', /too deeply/));
});

test('references are read even where we would not write them', () => {
  const { left, right } = read(Node, '<left z:Id="1"/><right z:Ref="1" i:nil="true"/>');
  expect(right).toBe(left);
});

test.each([
  ['nothing', '<left z:Ref="1"/>', /value\.left: it refers to "1", which nothing/],
  ['another type', '<name z:Id="1">x</name><left z:Ref="1"/>', /string and not a \{urn:root\}Node/],
  ['one of two', '<name z:Id="1">x</name><left z:Id="1"/>', /"1" is used twice/],
])('a reference to %s is refused', (_, content, message) => {
  const Named = dataContract({ name: 'Named', namespace, members: { name: t.nullable(t.string), left: node } });
  expect(() => read(Named, content)).toThrow(failure('DESERIALIZATION_FAILED', message));
});

test('references that would double at each level when sent on count against maxMessageBytes', () => {
  let content = '';
  for (let id = 0; id < 60; id++) content = `<left z:Id="${id}">${content}</left><right z:Ref="${id}"/>`;
  expect(() => read(Node, content)).toThrow(failure('QUOTA_EXCEEDED', /maxMessageBytes/));
  const { read: readShared, write } = documentOf(Node, { preserveObjectReferences: true });
  expect(write(readShared(rootOf(content))).length).toBeLessThan(10_000);
});

describe('extension data', () => {
  const Versioned = dataContract({ name: 'V', namespace, extensionData: true, members: { b: t.int, d: t.int } });
  const content = '<a>1</a><b>2</b><c x="y"><inner/></c><d>4</d><e>5</e>';

  test('goes back in position, also from a copy, and stays out of JSON', () => {
    const value = { ...read(Versioned, content), d: 9 };
    expect(JSON.stringify(value)).toBe('{"b":2,"d":9}');
    expect(plainXml(Versioned, value)).toContain(`>${content.replace('4', '9')}</value>`);
  });

  test('gets new ids beside those of the members', () => {
    const Shared = dataContract({ name: 'Shared', namespace, isReference: true, members: { n: t.int } });
    const members = { a: t.nullable(Shared), c: Shared };
    const Holder = dataContract({ name: 'Holder', namespace, extensionData: true, members });
    const value = read(
      Holder,
      '<a i:nil="true"/><b z:Id="i1"><in z:Id="i2"><n>7</n></in></b><c z:Ref="i2"/><d z:Ref="i1"/>',
    );
    expect(value.c).toStrictEqual({ n: 7 });
    value.a = { n: 1 };
    const links = plainXml(Holder, value).match(/<\w+ z:\w+="\w+"/g);
    expect(links).toStrictEqual(['<a z:Id="i1"', '<b z:Id="i2"', '<in z:Id="i3"', '<c z:Ref="i3"', '<d z:Ref="i2"']);
  });
});

test('a named collection may hold itself', () => {
  const Tree = t.array(
    t.lazy(() => Tree),
    { name: 'Tree', isReference: true },
  );
  const tree = [[]];
  tree.push(tree);
  const back = documentOf(Tree).echo(tree);
  expect([back[0], back[1] === back]).toStrictEqual([[], true]);
});

test('one object is sent twice where it stands for two contracts with one name', () => {
  const [a, b] = ['a', 'b'].map((key) =>
    dataContract({ name: 'Id', namespace: `urn:${key}`, isReference: true, members: { [key]: t.int } }),
  );
  const both = { a: 1, b: 2 };
  const { echo } = documentOf(dataContract({ name: 'Pair', members: { a, b } }));
  expect(echo({ a: both, b: both })).toStrictEqual({ a: { a: 1 }, b: { b: 2 } });
});
