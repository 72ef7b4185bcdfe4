import { dataContract, enumContract, t } from 'channel-factory';
import { expect, test } from 'vitest';
import { MultipartParser } from '../../src/encodings/mime/multipart-parser.js';
import { soapNames } from '../../src/message/soap-names.js';
import { XmlMessage } from '../../src/message/xml-message.js';
import { createBinaryReader, createTextReader, escapeAttribute, escapeText } from '../../src/xml/index.js';
import { collidingInt, collidingLong } from '../serialization/colliding-keys.js';
import { documentOf, failure, read, rootOf } from '../serialization/support.js';

const quota = (pattern) => failure('QUOTA_EXCEEDED', pattern);
const small = { maxMessageBytes: 16_384 };

test('the headers have a limit on their elements, which follows maxMessageBytes', () => {
  const version = { envelope: 'soap11', addressing: 'none' };
  const envelope = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Header><h>${'<a/>'.repeat(140_000)}</h></Header><Body/></Envelope>`;
  const open = (quotas) => new XmlMessage(createTextReader(envelope, quotas), { version, names: soapNames(version) });
  expect(() => open()).toThrow(quota(/131072 elements and attributes in the SOAP headers. Raise maxMessageBytes/));
  expect(open({ maxMessageBytes: 2 ** 25 }).headers).toHaveLength(1);
});

test.each([
  ['namespace', (text) => `<a xmlns="${text}"/>`],
  ['prefix', (text) => `<a xmlns:${text}="u"/>`],
  ["attribute's name", (text) => `<a ${text}=""/>`],
])('a %s may have 4,096 characters', (what, documentWith) => {
  expect(createTextReader(documentWith('n'.repeat(4096))).localName).toBe('a');
  expect(() => createTextReader(documentWith('n'.repeat(4097)))).toThrow(quota(what));
});

test.each([
  ['text records', Array(2000).fill(0x80)],
  ['items of a list record', [0xa4, ...Array(2000).fill(0x80), 0xa6]],
])('a text of very many %s counts as expansion', (_, content) => {
  const bytes = Uint8Array.from([0x40, 1, 0x61, ...content, 1]);
  expect(createBinaryReader(bytes).readString().replaceAll(' ', '')).toBe('0'.repeat(2000));
  expect(() => createBinaryReader(bytes, small).readString()).toThrow(quota(/maxMessageBytes/));
});

test('the items of an array record count as the elements that they stand for', () => {
  const count = [0x80, 0x80, 0x10];
  const bytes = Buffer.concat([
    Buffer.of(0x40, 1, 0x68, 3, 0x40, 1, 0x61, 1, 0xb5, ...count),
    Buffer.alloc(2 ** 18, 1),
    Buffer.of(1),
  ]);
  const reader = createBinaryReader(bytes);
  expect(() => reader.limitNodes('the test', () => reader.skip())).toThrow(quota(/in the test/));
});

test('a copy of a small message fits, however much escaping adds to it', () => {
  const escaped = `<a>${'&lt;'.repeat(4000)}</a>`;
  expect(createTextReader(escaped, small).readOuterXml()).toBe(escaped);
  expect(createTextReader(`<a>${'>'.repeat(16_000)}</a>`, small).readOuterXml()).toBe(
    `<a>${'&gt;'.repeat(16_000)}</a>`,
  );
});

test('the escaping of one huge text is refused', () => {
  expect(() => createTextReader(`<a>${'>'.repeat(5_000_000)}</a>`).readOuterXml()).toThrow(quota(/expands/));
});

test('long text is escaped as short text is', () => {
  const text = 'a<>&"\n\r\0\u20ac\ud800\ufffe\uffff?';
  expect(escapeText(text.repeat(2000))).toBe('a&lt;&gt;&amp;"\n&#xD;&#x0;\u20ac\ud800&#xFFFE;&#xFFFF;?'.repeat(2000));
  expect(escapeAttribute('"\n'.repeat(2000))).toBe('&quot;&#xA;'.repeat(2000));
});

test('nested ids in an unknown member are noted without a copy for each', () => {
  const Open = dataContract({ name: 'Open', namespace: 'urn:root', members: { n: t.int }, extensionData: true });
  const starts = Array.from({ length: 200 }, (_, id) => `<u z:Id="${id}">`).join('');
  const xml = rootOf(`${starts}${'x'.repeat(10_000)}${'</u>'.repeat(200)}<n>1</n>`);
  expect(documentOf(Open).read(xml, small).n).toBe(1);
});

test.each([
  ['ints', t.int, collidingInt, (index) => index << 16],
  ['longs', t.long, collidingLong, (index) => BigInt(index) << 32n],
])('a dictionary of %s that were chosen to collide is refused', (_, type, collidingKey, regularKey) => {
  const { echo } = documentOf(t.dictionary(type, t.int), { encoding: 'binary' });
  const mapOf = (keyOf) => new Map(Array.from({ length: 4000 }, (_, index) => [keyOf(index), 0]));
  expect(echo(mapOf(regularKey)).size).toBe(4000);
  expect(() => echo(mapOf(collidingKey))).toThrow('have the same hash');
});

test('a flags enum has a limit on its words', () => {
  const Flags = enumContract({ name: 'Flags', flags: true, members: { a: 1 } });
  expect(read(Flags, 'a '.repeat(4096))).toEqual(['a']);
  expect(() => read(Flags, 'a '.repeat(4097))).toThrow('more than 4096 flags');
});

test('the parts of an MTOM message have a limit on their header lines together', () => {
  const bytes = Buffer.from(`\r\n--b\r\n${'a:\n'.repeat(2700)}\r\nx`.repeat(100));
  expect(() => [...new MultipartParser('multipart/related; boundary=b').push(bytes)]).toThrow(quota(/header lines/));
});
