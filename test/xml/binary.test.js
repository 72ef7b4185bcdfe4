import { describe, expect, test } from 'vitest';
import * as xml from '../../src/xml/index.js';
import { documents, envelope, textRecords } from './specification.js';
import { bytesOf, errorOf } from './support.js';

const { createBinaryReader, createBinaryWriter, xmlName } = xml;
const read = (notation, quotas) => createBinaryReader(bytesOf(notation), quotas);
const inElement = (records) => read(`40 01 'a' ${records}`);
const a = xmlName('a');

describe('reading', () => {
  test.each([...documents, envelope])('%s', (records, text) => {
    expect(read(records).readOuterXml()).toBe(text);
  });

  test.each(textRecords)('%s is %j in content, with an end, and in an attribute', (record, text) => {
    const withEnd = (parseInt(record.slice(0, 2), 16) + 1).toString(16) + record.slice(2);
    expect(inElement(`${record} 01`).readString()).toBe(text);
    expect(inElement(withEnd).readString()).toBe(text);
    expect(inElement(`04 01 'a' ${record} 01`).getAttribute(a)).toBe(text);
  });

  test.each([
    ['readInt32', "98 01 '4' 88 02 01", 42],
    ['readInt32', '8F 07 00 00 00 00 00 00 00', 7],
    ['readInt64', '89 FF', -1n],
    ['readUInt64', 'B3 FF FF FF FF FF FF FF FF', 2n ** 64n - 1n],
    ['readBoolean', '83', true],
    ['readDouble', '8F 00 00 00 80 00 00 00 00', 2 ** 31],
    ['readDouble', '91 CD CC 8C 3F', Math.fround(1.1)],
    ['readDouble', '90 CD CC 8C 3F 01', Math.fround(1.1)],
    ['readFloat', "99 03 '1.1'", Math.fround(1.1)],
    ['readDecimal', '89 05', '5'],
    ['readString', '98 01 C3 99 01 A9', 'é'],
    ['readString', 'B6 02 3D D8 B7 02 9A DE', '🚚'],
    ['readString', '9E 01 00 9E 01 01 9F 01 02', 'AAEC'],
    ['readBytes', '9E 01 00 A0 01 00 01 9F 01 02', Uint8Array.of(0, 1, 2)],
    ['readBytes', "9E 03 00 01 02 99 04 'Aw=='", Uint8Array.of(0, 1, 2, 3)],
    ['readBytes', '01', new Uint8Array()],
    ['readQName', "09 01 'b' 01 'u' BD 01 08", { namespace: 'u', localName: 'Header' }],
    ['readUniqueId', "99 0A 'uuid:ABC-1'", 'uuid:ABC-1'],
  ])('%s takes %s', (method, records, value) => {
    const reader = inElement(records);
    expect(reader[method]()).toEqual(value);
    expect(reader.nodeType).toBe('endOfDocument');
  });

  test('bytes are a copy', () => {
    const message = bytesOf("40 01 'a' 9F 01 07");
    const bytes = createBinaryReader(message).readBytes();
    message.fill(0);
    expect(bytes).toEqual(Uint8Array.of(7));
  });

  test('an array is read in bulk from any item on, and only as its own type', () => {
    const reader = read("40 01 'r' 03 40 01 'a' 01 8D 03 01000000 02000000 03000000 40 01 'a' 89 04 01");
    reader.readStartElement();
    expect(reader.readArray(a, 'int64')).toBeUndefined();
    expect(reader.readInt64()).toBe(1n);
    expect(reader.readArray(a, 'int32')).toEqual([2, 3]);
    expect(reader.readArray(a, 'int32')).toBeUndefined();
    expect(reader.readInt32()).toBe(4);
  });

  test.each([
    ['', /ends too soon/],
    ["40 01 'a'", /ends too soon/],
    ["40 01 'a' 9D FF FF FF 7F", /ends too soon/],
    ["40 01 'a' 9D FF FF FF FF", /negative/],
    ["'<a/>'", /0x3c cannot stand at the start/],
    ["40 01 'a' 01 01", /after the root/],
    ["40 01 'a' 99 01 FF", /UTF-8/],
    ["40 01 'a' 04 01 'b' 81 01", /in an attribute/],
    ["40 01 'a' 04 01 'b' 80 04 01 'b' 80 01", /appears twice/],
    ["40 01 'a' A4 A4 A6 A6 01", /in a list/],
    ['42 CE 07 01', /static dictionary has no id 974/],
    ['42 01 01', /session dictionary has no id 1/],
    ['42 FF FF FF FF 0F 01', /31 bits/],
    ['44 02 01', /prefix "a" is not declared/],
    ["40 01 'r' 03 40 01 'a' 01 8D 00 01", /cannot be empty/],
    ["40 01 'r' 03 40 01 'a' 01 8D FF FF FF FF 07 01", /2147483647 items/],
    ["40 01 'a' 97 00 40 37 F4 75 28 CA 2B", /years 1 to 9999/],
    ["40 01 'a' 95 00 00 1D 00 000000000000000000000000", /scale/],
    ["40 07 'a><evil' 01", /not a valid XML name/],
  ])('refuses %s', (records, message) => {
    const error = errorOf(() => read(records).readOuterXml());
    expect(error.code).toBe('INVALID_XML');
    expect(error.message).toMatch(message);
  });

  test.each([
    ['dictionary text', `40 01 'a' ${'AA 04'.repeat(3000)} 01`, (reader) => reader.readString()],
    [
      'an array',
      `40 01 'r' 03 40 7F '${'n'.repeat(127)}' 01 B5 E8 07 ${'00'.repeat(1000)} 01`,
      (r) => r.readOuterXml(),
    ],
    ['a tree', `40 01 'r' 03 42 02 01 B5 E8 07 ${'00'.repeat(1000)} 01`, xml.readElement],
    [
      'a carried prefix',
      `40 01 'r' 09 01 'a' 7F '${'n'.repeat(127)}' 42 02 ${'44 02 01'.repeat(1000)} 01 01`,
      copyChild,
    ],
  ])('%s cannot expand far beyond maxMessageBytes', (_, records, use) => {
    const error = errorOf(() => use(read(records, { maxMessageBytes: 8192 })));
    expect(error).toMatchObject({ code: 'QUOTA_EXCEEDED', message: expect.stringContaining('maxMessageBytes') });
    expect(use(read(records))).toBeTruthy();
  });

  function copyChild(reader) {
    reader.readStartElement();
    return reader.readOuterXml();
  }
});

describe('writing', () => {
  test.each([
    ['writeInt32', 0, '81'],
    ['writeInt32', -34, '89 DE'],
    ['writeInt32', -32768, '8B 00 80'],
    ['writeInt32', 123456789, '8D 15 CD 5B 07'],
    ['writeInt64', 1n, '83'],
    ['writeInt64', 2147483648n, '8F 00 00 00 80 00 00 00 00'],
    ['writeDouble', -0, '81'],
    ['writeDouble', 2147483648, '91 00 00 00 4F'],
    ['writeDouble', Math.fround(32.45), '91 CD CC 01 42'],
    ['writeDouble', 2.71828182845905, '93 74 57 14 8B 0A BF 05 40'],
    ['writeFloat', 1.1, '91 CD CC 8C 3F'],
    ['writeDecimal', '5.123456', '95 00 00 06 00 00 00 00 00 80 2D 4E 00 00 00 00 00'],
    ['writeDecimal', '79228162514264337593543950335', '95 00 00 00 00 FF FF FF FF FF FF FF FF FF FF FF FF'],
    ['writeDateTime', xml.parseDateTime('9999-12-31T23:59:59.9999999'), '97 FF 3F 37 F4 75 28 CA 2B'],
    ['writeString', '1', '83'],
    ['writeString', 'hello', "99 05 'hello'"],
    ['writeString', '株式', 'B7 04 2A 68 0F 5F'],
    ['writeString', 'x'.repeat(256), `9B 00 01 '${'x'.repeat(256)}'`],
    ['writeBytes', Uint8Array.of(0, 1, 2), '9F 03 00 01 02'],
    ['writeUniqueId', 'urn:uuid:33221100-5544-7766-8899-aabbccddeeff', 'AD 00112233445566778899AABBCCDDEEFF'],
  ])('%s, case %#', (method, value, record) => {
    const writer = createBinaryWriter();
    writer.startElement(xmlName('doc'));
    writer[method](value);
    expect(Buffer.from(writer.finish())).toEqual(bytesOf(`40 03 'doc' ${record}`));
  });

  test("the specification's envelope", () => {
    const writer = createBinaryWriter();
    writer.writeXml(envelope[1]);
    expect(Buffer.from(writer.finish())).toEqual(bytesOf(envelope[0]));
  });
});

describe('a session', () => {
  function write(table, ...names) {
    const writer = createBinaryWriter(table);
    for (const name of names) writer.startElement(typeof name === 'string' ? xmlName(name) : name);
    return writer;
  }
  const send = (...args) => Buffer.from(write(...args).finish());

  test('sends each string once, in front of the message that first uses it', () => {
    const [outgoing, incoming] = [new xml.OutgoingStringTable(), new xml.IncomingStringTable()];
    const messages = [send(outgoing, 'one', 'Body'), send(outgoing, 'one'), send(outgoing, 'two', 'one')];
    expect(messages).toEqual(
      ["04 03 'one' 42 01 42 0E 01 01", '00 42 01 01', "04 03 'two' 42 03 42 01 01 01"].map(bytesOf),
    );
    const readers = messages.map((message) => createBinaryReader(message, {}, incoming));
    expect(readers.map((reader) => reader.reopen().readOuterXml())).toEqual([
      '<one><Body/></one>',
      '<one/>',
      '<two><one/></two>',
    ]);
  });

  test('keeps the ids of two tables apart', () => {
    const [first, second, name] = [new xml.OutgoingStringTable(), new xml.OutgoingStringTable(), xmlName('one')];
    send(first, 'other', name);
    expect(send(second, name)).toEqual(bytesOf("04 03 'one' 42 01 01"));
    expect(send(first, name)).toEqual(bytesOf('00 42 03 01'));
  });

  test('forgets the strings and templates of a message that was not finished, or not sent', () => {
    const table = new xml.OutgoingStringTable();
    const one = xmlName('one');
    const template = xml.xmlTemplate((writer) => writer.startElement(one));
    write(table, 'lost').writeTemplate(template);
    send(table, 'unsent');
    table.undoLastMessage();
    const writer = createBinaryWriter(table);
    writer.writeTemplate(template);
    expect(Buffer.from(writer.finish())).toEqual(bytesOf("04 03 'one' 42 01 01"));
  });

  test('refuses to finish a message that another has overtaken', () => {
    const table = new xml.OutgoingStringTable();
    const overtaken = write(table, 'one');
    send(table, 'two');
    expect(errorOf(() => overtaken.finish()).code).toBe('INVALID_OPERATION');
  });

  test('holds 2048 bytes, and writes further strings inline', () => {
    const [outgoing, incoming] = [new xml.OutgoingStringTable(), new xml.IncomingStringTable()];
    for (let index = 0; index < 40; index++) {
      const name = `n${index}`.padEnd(63, '_');
      expect(createBinaryReader(send(outgoing, name), {}, incoming).localName).toBe(name);
    }
    expect(incoming.strings).toHaveLength(32);
  });

  // Framework's XmlBinaryWriterSessionWithQuota fills the table up to the writer's own maxSessionSize.
  test.each([
    ['client', 'x'.repeat(63), 16_384],
    ['host', 'x'.repeat(63), 1024],
    ['host', 'x', 8192],
  ])('a %s takes a larger table, up to a limit', (side, name, count) => {
    const incoming = new xml.IncomingStringTable(side);
    const message = Uint8Array.of(name.length + 1, name.length, ...Buffer.from(name), 0x42, 1, 1);
    for (let index = 0; index < count; index++) createBinaryReader(message, {}, incoming);
    expect(errorOf(() => createBinaryReader(message, {}, incoming)).code).toBe('QUOTA_EXCEEDED');
  });
});
