import { dataContract, member, operation, param, serviceContract, t, typed, xml } from 'channel-factory';
import { describe, expect, test, vi } from 'vitest';
import { bodySerializer } from '../../src/serialization/index.js';
import { TimeSlice } from '../../src/time-slice.js';
import { createTextReader, readInSlices } from '../../src/xml/index.js';
import { pauseEverywhere } from './pauses.js';
import { ENCODINGS } from './support.js';

const namespace = 'urn:s';
const contractOf = (name, members, options) => dataContract({ name, namespace, members, ...options });
const Ints = t.array(t.int, { name: 'Ints', namespace, itemName: 'n' });
const Node = contractOf('Node', { ints: Ints, next: t.nullable(t.lazy(() => Node)) }, { isReference: true });
const Holder = contractOf('Holder', { a: Ints, b: t.optional(t.int), c: t.any, d: t.xml });
const Sequence = xml.type({
  name: 'Sequence',
  namespace,
  members: {
    codes: xml.attribute(xml.list(t.int)),
    name: xml.attribute(t.string),
    lists: xml.elements(Ints),
    either: xml.choices({ ints: Ints, words: xml.list(t.string) }),
    rest: xml.anyElements(),
  },
});
const Words = xml.type({ name: 'Words', namespace, members: { words: xml.text(xml.list(t.int)) } });

const bodyOf = (params, style) =>
  bodySerializer(
    serviceContract({
      name: 'I',
      namespace,
      knownTypes: [Ints, Holder],
      operations: { op: operation({ name: 'op', style, params }) },
    }).description.operations[0].request,
  );

const pauses = pauseEverywhere();

const inSlices = async (body, reader, options) => readInSlices(reader, () => body.read(reader, options));
const request = (content) =>
  createTextReader(
    `<op xmlns="urn:s" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" xmlns:z="http://schemas.microsoft.com/2003/10/Serialization/">${content}</op>`,
  );

const holder = { a: [1, 2], c: [3], d: '<x xmlns="urn:x">1<y/></x>text<z xmlns="urn:x"/>' };
const ring = { ints: [1, 2], next: { ints: [], next: null } };
ring.next.next = ring;
const table = { name: 'T', columns: [{ name: 'c', type: 'int' }], rows: [{ c: 1 }, { c: null }, { c: 3 }] };

describe.each(Object.keys(ENCODINGS))('in %s XML, pauses change nothing of', (encoding) => {
  const { createReader, createWriter } = ENCODINGS[encoding];
  test.each([
    ['lists', t.array(t.nullable(Ints)), [[1, 2], null, [], [3]]],
    ['a long list of dates', t.array(t.dateTime), Array.from({ length: 5000 }, (_, at) => new Date(at))],
    ['objects', t.array(Holder), [holder, { ...holder, b: 7 }]],
    ['a cycle', t.array(Node), [ring, ring.next]],
    ['a dictionary', t.dictionary(Ints, Ints), new Map([1, 2].map((n) => [[n, n], [n]]))],
    ['t.any', t.array(t.any), [1, [2, 3], { $type: 'Holder', ...holder }]],
    ['an xml.list', Words, { words: [1, 2, 3] }],
    [
      'an xml.type',
      Sequence,
      {
        codes: [1, 2],
        name: 'a',
        lists: [[1], [2]],
        either: [{ ints: [3] }, { words: ['a'] }],
        rest: [holder.d.slice(0, 26)],
      },
    ],
    ['a DataSet', t.dataSet, { name: 'S', tables: [table] }],
    ['an rpc/encoded body', t.array(Ints), [[1, 2], [3]], 'rpcEncoded'],
  ])('%s', async (_, type, value, style) => {
    const body = bodyOf([param('first', type), param('second', type)], style);
    const writer = createWriter();
    body.write(writer, [value, value]);
    const bytes = writer.finish();
    expect(await inSlices(body, createReader(bytes))).toEqual([value, value]);
    expect(pauses.count).toBeGreaterThan(1);
  });
});

test('a t.any keeps its type across a pause', async () => {
  const body = bodyOf([param('p', t.array(t.any))]);
  const write = (values) => {
    const writer = ENCODINGS.text.createWriter();
    body.write(writer, values);
    return writer.finish();
  };
  const bytes = write([[typed(t.double, 2), null, typed(t.short, 3)]]);
  expect(write(await inSlices(body, createTextReader(bytes)))).toEqual(bytes);
});

test('strangers are passed, and a reference into one is followed', async () => {
  const body = bodyOf([param('p', Node), param('q', t.int)]);
  const inner = '<v z:Id="2"><ints><n>5</n></ints><next i:nil="true"><x/></next></v>';
  const content = `<u><x/></u><q>4</q><p><u>${inner}</u><next z:Ref="2"><x/></next><ints><n>1</n></ints></p><u/>`;
  expect(await inSlices(body, request(content))).toEqual([{ ints: [1], next: { ints: [5], next: null } }, 4]);
});

test('renamed parameters are taken by position, or fail with their path', async () => {
  const body = bodyOf([param('p', Ints), param('q', Ints)]);
  const read = (content) => inSlices(body, request(content), { onRenamed() {} });
  expect(await read('<a><n>1</n><n>2</n></a><b><n>3</n></b>')).toEqual([[1, 2], [3]]);
  await expect(read('<a><n>1</n><n>x</n><n>2</n></a><b/>')).rejects.toThrow('Cannot read p[1]: Element n holds "x"');
});

test('an error after a pause has its whole path, and hides a secret', async () => {
  const content = '<p><Box><a><n>1</n></a></Box><Box><a><n>1</n><n>4711x</n></a></Box></p>';
  const read = (secret) =>
    inSlices(bodyOf([param('p', t.array(contractOf('Box', { a: member(Ints, { secret }) })))]), request(content));
  await expect(read(false)).rejects.toThrow('Cannot read p[1].a[1]: Element n holds "4711x"');
  await expect(read(true)).rejects.toThrow('Cannot read p[1].a[1]: its value does not fit its type.');
});

test('what is done in its first slice is no promise, and a pause gives the event loop a turn', async () => {
  vi.restoreAllMocks();
  const body = bodyOf([param('p', Ints)]);
  const read = (reader = request('<p><n>1</n></p>')) => readInSlices(reader, () => body.read(reader));
  expect(read()).toEqual([[1]]);

  vi.spyOn(TimeSlice.prototype, 'isOver').mockReturnValueOnce(true);
  const other = vi.fn();
  setImmediate(other);
  expect(await read()).toEqual([[1]]);
  expect(other).toHaveBeenCalled();
});
