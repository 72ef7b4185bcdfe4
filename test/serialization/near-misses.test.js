import { dataContract, member, operation, param, serviceContract, t, xml } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { bodySerializer } from '../../src/serialization/index.js';
import { createTextReader } from '../../src/xml/index.js';
import { documentOf, failure, read } from './support.js';

const namespace = 'urn:root';

describe.each([
  ['a data contract', dataContract, member],
  ['an XML type', xml.type, xml.element],
])('%s', (_, define, named) => {
  const Item = define({
    name: 'Item',
    namespace,
    members: { id: t.int, note: named(t.optional(t.string), { name: 'Remark' }) },
  });

  test.each(['<Id>5</Id>', '<ID xmlns="urn:other">5</ID>'])('does not read %s as an absent id', (content) => {
    expect(() => read(Item, content)).toThrow(failure('DESERIALIZATION_FAILED', /value\.id: .*\}I[dD] came.*\}id\./));
  });

  test('skips an element in another letter case when its own came too', () => {
    expect(read(Item, '<ID>4</ID><id>5</id>')).toStrictEqual({ id: 5 });
  });

  test.each(['Note', 'Remark'])('does not drop a member that is spelt %s', (spelling) => {
    expect(() => documentOf(Item).write({ id: 1, [spelling]: 'a' })).toThrow(
      failure('INVALID_VALUE', new RegExp(`value\\.note: .*has "${spelling}"`)),
    );
  });

  test('may have members that differ only in letter case', () => {
    const Both = define({ name: 'Both', namespace, members: { id: t.optional(t.int), Id: t.optional(t.int) } });
    expect(documentOf(Both).echo({ Id: 1 })).toStrictEqual({ Id: 1 });
  });

  test.each([
    ['Promise', Promise.resolve({ note: 'a' })],
    ['Map', new Map([['note', 'a']])],
  ])('does not send a %s as an empty object', (kind, value) => {
    const Note = define({ name: 'Note', namespace, members: { note: t.nullable(t.string) } });
    expect(() => documentOf(Note).write(value)).toThrow(failure('INVALID_VALUE', new RegExp(`a ${kind} stands`)));
  });

  test('does not send a subtype that lacks its $type as the base', () => {
    const Book = define({ name: 'Book', namespace, base: Item, members: { pages: t.int } });
    const { write, echo } = documentOf(t.oneOf(Item, Book));
    expect(() => write({ id: 1, pages: 2 })).toThrow(failure('INVALID_VALUE', /lose "pages".*\$type.*"Book"/));
    expect(echo({ id: 1, undeclared: 2 })).toStrictEqual({ id: 1 });
    expect(echo({ $type: 'Item', id: 1, pages: 2 })).toStrictEqual({ id: 1 });
  });
});

describe('a reply', () => {
  function readReply(options, content) {
    const { description } = serviceContract({ name: 'S', namespace, operations: { Op: operation(options) } });
    const reader = createTextReader(`<Body xmlns="urn:root">${content}</Body>`);
    reader.readStartElement();
    return bodySerializer(description.operations[0].reply).read(reader);
  }
  const returns = t.int;

  test.each([
    [{ returns }, '<OpResponse><return>5</return></OpResponse>'],
    [{ returns, style: 'bare' }, '<return>5</return>'],
  ])('whose result has another name is an error that gives both', (options, content) => {
    expect(() => readReply(options, content)).toThrow(failure('DESERIALIZATION_FAILED', /result: .*OpResult.*return/));
  });

  test('whose out parameter is in another letter case is an error', () => {
    const params = [param('rest', t.int, { direction: 'out' })];
    expect(() =>
      readReply({ params, returns }, '<OpResponse><OpResult>5</OpResult><Rest>1</Rest></OpResponse>'),
    ).toThrow(/rest: .*Letter case/);
  });

  test.each([
    ['<OpResponse/>', [0]],
    ['<OpResponse><newer>1</newer><OpResult>5</OpResult></OpResponse>', [5]],
    ['<OpResponse><result xmlns="http://www.w3.org/2003/05/soap-rpc">OpResult</result></OpResponse>', [0]],
  ])('may be %s', (content, values) => {
    expect(readReply({ returns }, content)).toStrictEqual(values);
  });

  test('to a void operation may hold anything', () => {
    expect(readReply({}, '<OpResponse><OpResult>5</OpResult></OpResponse>')).toStrictEqual([]);
  });
});

describe('a DataSet refuses what it would drop', () => {
  const table = { name: 'T', columns: [{ name: 'a', type: 'int' }], rows: [] };

  test.each([
    [{ relations: [] }, /value: it cannot have "relations"/],
    [{ tables: [{ ...table, key: ['a'] }] }, /tables\[0\]: it cannot have "key"/],
    [{ tables: [{ ...table, columns: [{ name: 'a', type: 'int', nullable: false }] }] }, /"nullable".*allowNull/],
    [{ tables: [{ ...table, namespace: 'urn:t' }] }, /"T" has a namespace of its own/],
    [{ tables: [{ ...table, rows: [{ a: 2, $original: { a: 1 } }] }] }, /rows\[0\]: .*Set \$state/],
  ])('%j', (given, message) => {
    const { write } = documentOf(t.dataSet);
    expect(() => write({ name: 'S', tables: [], ...given })).toThrow(failure('INVALID_VALUE', message));
  });
});

test('a TimeOnly does not drop a zone that it is given', () => {
  expect(() => documentOf(t.timeOnly).write('13:00:00+05:00')).toThrow(failure('INVALID_VALUE', /no zone/));
});
