import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { dataContract, enumContract, t } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { md5 } from '../../src/contract/md5.js';

const DC = 'http://schemas.datacontract.org/2004/07/';
const ARRAYS = 'http://schemas.microsoft.com/2003/10/Serialization/Arrays';
const Line = dataContract({ name: 'Line', namespace: `${DC}Captures`, members: {} });
const generic = (name, ...typeArguments) => dataContract({ name, typeArguments, members: {} });

describe('contract names are those that .NET gives', () => {
  test.each([
    [t.array(t.int), 'ArrayOfint', ARRAYS, 'int'],
    [t.array(t.guid), 'ArrayOfguid', ARRAYS, 'guid'],
    [t.array(t.any), 'ArrayOfanyType', ARRAYS, 'anyType'],
    [t.array(t.array(t.int)), 'ArrayOfArrayOfint', ARRAYS, 'ArrayOfint'],
    [t.array(t.nullable(t.int)), 'ArrayOfNullableOfint', `${DC}System`, 'int'],
    [t.array(t.nullable(t.string)), 'ArrayOfstring', ARRAYS, 'string'],
    [t.array(t.nullable(t.lazy(() => Line))), 'ArrayOfLine', `${DC}Captures`, 'Line'],
    [t.array(t.string, { name: 'TagList', itemName: 'Tag' }), 'TagList', DC, 'Tag'],
    [t.array(t.int, { name: 'ListOf{0}{#}', namespace: 'urn:a' }), 'ListOfint', 'urn:a', 'int'],
    [t.dictionary(t.string, t.int), 'ArrayOfKeyValueOfstringint', ARRAYS, 'KeyValueOfstringint'],
  ])('collection %#', (type, name, namespace, itemName) => {
    expect([type.name, type.namespace, type.itemName]).toEqual([name, namespace, itemName]);
  });

  test('a generic has a hash unless its arguments are primitives and it is not nested', () => {
    expect(t.dictionary(t.string, t.array(t.string)).itemName).toBe('KeyValueOfstringArrayOfstringty7Ep6D1');
    expect(t.dictionary(t.string, t.nullable(t.int)).itemName).toBe('KeyValueOfstringNullableOfintU6ho3Bhd');
    expect(generic('Page', t.int).name).toBe('PageOfint');
    expect(generic('Page', Line).name).toBe('PageOfLineMbxrF1j4');
    expect(generic('{0}Page{#}', Line).name).toBe('LinePageMbxrF1j4');
    expect(generic('Outer.Page', t.int).name).toBe('Outer.PageOfintRvdAXEcW');
    expect(generic('Outer.Page`1', t.int).name).toBe('Outer.PageOfintRvdAXEcW');
    expect(t.keyValuePair(t.string, t.int)).toMatchObject({
      name: 'KeyValuePairOfstringint',
      namespace: `${DC}System.Collections.Generic`,
    });
    expect(() => generic('Page{1}', t.int).name).toThrow(/placeholder \{1\}/);
  });

  test('characters that XML forbids in a name are escaped', () => {
    const type = dataContract({ name: '1 é', members: { '<P>k__BackingField': t.int } });
    expect(type.name).toBe('_x0031__x0020_é');
    expect(type.members[0].name).toBe('_x003C_P_x003E_k__BackingField');
  });

  test('enum members are numbered by position, and flags by powers of two', () => {
    const members = { A: 'a', B: 8, C: { name: 'c', value: 16n }, D: {} };
    expect(enumContract({ name: 'E', members, flags: true }).members).toEqual([
      { key: 'A', name: 'a', value: 1n },
      { key: 'B', name: 'B', value: 8n },
      { key: 'C', name: 'c', value: 16n },
      { key: 'D', name: 'D', value: 8n },
    ]);
    expect(enumContract({ name: 'E', members: ['A', 'B'] }).members.map(({ value }) => value)).toEqual([0n, 1n]);
  });
});

test("md5 agrees with Node's", () => {
  const agrees = (bytes) => Buffer.from(md5(bytes)).equals(createHash('md5').update(bytes).digest());
  fc.assert(fc.property(fc.uint8Array({ maxLength: 200, size: 'max' }), agrees), { seed: 1, numRuns: 400 });
});
