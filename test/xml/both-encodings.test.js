import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as xml from '../../src/xml/index.js';
import { encodings, errorOf } from './support.js';

const { xmlName, xmlSymbol } = xml;
const [root, item] = [xmlName('root', 'urn:a'), xmlName('item', 'urn:b')];

const notMinusZero = (value) => !Object.is(value, -0);
const arbitraries = {
  boolean: fc.boolean(),
  int32: fc.integer(),
  int64: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  float: fc.float().filter(notMinusZero),
  double: fc.oneof(fc.double(), fc.float()).filter(notMinusZero),
  decimal: fc.stringMatching(/^(-?[1-9]\d{0,13}|0)(\.\d{1,14})?$/),
  dateTime: fc.record(
    {
      epochMs: fc.integer({ min: xml.MIN_EPOCH_MS, max: xml.MAX_EPOCH_MS }),
      ticks: fc.nat(9999),
      kind: fc.constantFrom('utc', 'local', 'unspecified'),
      offsetMinutes: fc.constant(0),
    },
    { noNullPrototype: true },
  ),
};
const others = {
  uInt64: fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
  string: fc.string({ unit: 'binary', maxLength: 300, size: 'max' }),
  bytes: fc.uint8Array({ maxLength: 600, size: 'max' }),
  uniqueId: fc.uuid().map((guid) => xml.UniqueId.parse(`urn:uuid:${guid}`)),
};
const method = (verb, type) => verb + type[0].toUpperCase() + type.slice(1);

describe.each(Object.entries(encodings))('%s', (_, { createWriter, createReader }) => {
  function roundTrip(write, quotas) {
    const writer = createWriter();
    write(writer);
    return createReader(writer.finish(), quotas);
  }
  const readerOf = (text, quotas) => roundTrip((writer) => writer.writeXml(text), quotas);
  const textOf = (write) => roundTrip(write).readOuterXml();

  test.each(Object.entries({ ...arbitraries, ...others }))('any %s comes back', (type, arbitrary) => {
    const property = fc.property(arbitrary, (value) => {
      const reader = roundTrip((writer) => {
        writer.startElement(root);
        writer[method('write', type)](value);
      });
      expect(reader[method('read', type)]()).toEqual(value);
      expect(xml.createTextReader(reader.reopen().readOuterXml())[method('read', type)]()).toEqual(value);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test.each(Object.entries(arbitraries))('an array of %s reads as sibling elements', (type, arbitrary) => {
    const values = fc.sample(arbitrary, { seed: 1, numRuns: 200 });
    const reader = roundTrip((writer) => {
      writer.startElement(root);
      writer.writeArray(item, type, values);
    });
    reader.readStartElement(root);
    const read = [];
    while (reader.isStartElement(item)) read.push(reader[method('read', type)]());
    expect(read).toEqual(values);
  });

  test('prefixes are chosen as .NET chooses them', () => {
    const text = textOf((writer) => {
      writer.startElement(root);
      writer.declareNamespace(item.namespaceSymbol);
      writer.startElement(item);
      writer.writeQNameAttribute(xml.TYPE, xmlName('T', 'urn:c'), 'i');
      writer.startElement(xmlName('plain'));
      writer.writeNil();
      writer.endElement();
      writer.startElement(root, 'a');
      writer.writeQName(item);
    });
    expect(text).toBe(
      `<root xmlns="urn:a" xmlns:a="urn:b"><a:item xmlns:i="${xml.XSI_NAMESPACE}" xmlns:b="urn:c" i:type="b:T">` +
        '<plain xmlns="" i:nil="true"/><a:root xmlns:a="urn:a" xmlns:c="urn:b">c:item</a:root></a:item></root>',
    );
  });

  test('thousands of namespaces stay apart', () => {
    const names = Array.from({ length: 2000 }, (_, index) => xmlName('n', `urn:${index}`));
    const reader = roundTrip((writer) => {
      writer.startElement(root);
      for (const name of names) writer.declareNamespace(name.namespaceSymbol);
      for (const name of names) writer.writeArray(name, 'int32', [1]);
    });
    reader.readStartElement();
    expect(names.every((name) => reader.isStartElement(name) && reader.readInt32() === 1)).toBe(true);
  });

  test('a copy stands alone, with the outer prefixes that it uses', () => {
    const reader = readerOf(
      '<r xmlns="urn:d" xmlns:i="urn:i" xmlns:t="urn:t" xmlns:v="urn:v" xmlns:unused="urn:u">' +
        '<t:x i:type="Plain"><y>v:Name</y></t:x><next/></r>',
    );
    reader.readStartElement();
    expect(reader.readOuterXml()).toBe(
      '<t:x xmlns:t="urn:t" xmlns="urn:d" xmlns:i="urn:i" i:type="Plain"><y xmlns:v="urn:v">v:Name</y></t:x>',
    );
    expect(reader.localName).toBe('next');
  });

  test('i:type is resolved in scope, also when its declarations follow it', () => {
    const reader = readerOf(`<a i:type=" t:T " i:nil="1" xmlns:t="urn:t" xmlns:i="${xml.XSI_NAMESPACE}"/>`);
    expect(reader.getQNameAttribute(xml.TYPE)).toEqual({ localName: 'T', namespace: 'urn:t' });
    expect(reader.isNil()).toBe(true);
  });

  test('a fragment keeps its own namespaces, and cannot break out', () => {
    const inRoot = (fragment) => (writer) => {
      writer.startElement(root);
      writer.writeXml(fragment);
    };
    expect(textOf(inRoot('a<b/>c<d/>'))).toBe('<root xmlns="urn:a">a<b xmlns=""/>c<d xmlns=""/></root>');
    for (const fragment of ['</root><root>', '<b>', '<p:b/>', 'a & b']) {
      expect(errorOf(() => textOf(inRoot(fragment))).code).toBe('INVALID_XML');
    }
  });

  test('a template runs once, and its replays give the same bytes', () => {
    let runs = 0;
    const opening = xml.xmlTemplate((writer) => {
      runs++;
      writer.startElement(root, 's');
      writer.startElement(item);
    });
    const middle = xml.xmlTemplate((writer) => {
      writer.endElement();
      writer.startElement(root);
    });
    const write = (writer) => {
      writer.writeTemplate(opening);
      writer.writeInt32(5);
      writer.writeTemplate(middle);
      writer.writeAttribute(item, 'x');
      writer.startElement(item);
    };
    const expected =
      '<s:root xmlns:s="urn:a"><item xmlns="urn:b">5</item><s:root xmlns:a="urn:b" a:item="x"><a:item/></s:root></s:root>';
    expect([textOf(write), textOf(write), runs]).toEqual([expected, expected, 1]);
  });

  test('bytes that were handed out never change, however writers overlap and grow', () => {
    const [first, second] = [createWriter(), createWriter()];
    const pieces = [];
    first.startElement(root);
    second.startElement(item);
    for (let index = 0; index < 50; index++) {
      first.writeString(String(index % 10).repeat(9000));
      pieces.push(first.flush());
      second.writeSymbol(xmlSymbol('x'));
      roundTrip((writer) => writer.startElement(item));
    }
    pieces.push(first.finish());
    const expected = Array.from({ length: 50 }, (_, index) => String(index % 10).repeat(9000)).join('');
    expect(createReader(Buffer.concat(pieces)).readString() === expected).toBe(true);
    expect(createReader(second.finish()).readString()).toBe('x'.repeat(50));
  });

  test('maxDepth is the deepest element allowed', () => {
    const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth);
    expect(() => readerOf(nested(256)).skip()).not.toThrow();
    const error = errorOf(() => readerOf(nested(257)).skip());
    expect(error).toMatchObject({ code: 'QUOTA_EXCEEDED', message: expect.stringContaining('maxDepth') });
    expect(readerOf(nested(20000), { maxDepth: 20000 }).readOuterXml()).toHaveLength(20000 * 7 - 3);
  });

  test.each([
    ['<a>2147483648</a>', 'readInt32', 'Element a holds "2147483648", which is not a 32-bit integer.'],
    ['<a/>', 'readDouble', 'Element a holds "", which is not a double.'],
    ['<a>AAE</a>', 'readBytes', 'Element a holds "AAE", which is not base64.'],
    ['<a>1<b/></a>', 'readString', 'Expected only text in element a, but found element b.'],
    ['<a>p:b</a>', 'readQName', 'Element a holds "p:b", which is not a qualified name with a declared prefix.'],
  ])('%s fails %s', (text, read, message) => {
    expect(errorOf(() => readerOf(text)[read]())).toMatchObject({ code: 'DESERIALIZATION_FAILED', message });
  });
});
