// The costliest XML requests that fit in a message of a given size.
import { randomInt } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import { dataContract, enumContract, t, xml } from '../../dist/index.js';
import { collidingLong } from '../../test/serialization/colliding-keys.js';

/** Of the contract that the requests are sent to. */
export const namespace = 'urn:s';
const listOf = (item) => t.array(item, { name: 'List', namespace, itemName: 'a' });
const mapOf = (key) =>
  t.dictionary(key, t.int, { name: 'Map', namespace, itemName: 'a', keyName: 'k', valueName: 'v' });
const contractOf = (name, members, options) => dataContract({ name, namespace, members, ...options });
const accepting = { '~standard': { version: 1, vendor: 'bench', validate: (value) => ({ value }) } };

const Line = contractOf('Line', { n: t.int, s: t.string });
const Sparse = contractOf('Sparse', { n: t.optional(t.int) });
const Shared = contractOf('Shared', { n: t.optional(t.int) }, { isReference: true });

/** The type of each operation's one parameter. An operation's action is its name. */
const TYPES = {
  ints: listOf(t.int),
  booleans: listOf(t.boolean),
  strings: listOf(t.string),
  dates: listOf(t.dateTime),
  decimals: listOf(t.decimal),
  timeSpans: listOf(t.timeSpan),
  blobs: listOf(t.bytes),
  objects: listOf(Sparse),
  orders: listOf(contractOf('Order', { id: t.int, lines: listOf(Line) })),
  lists: listOf(listOf(t.int)),
  anys: listOf(t.any),
  shared: listOf(Shared),
  validated: listOf(t.validated(t.int, accepting)),
  object: Sparse,
  extensible: contractOf('Extensible', { n: t.optional(t.int) }, { extensionData: true }),
  stringMap: mapOf(t.string),
  longMap: mapOf(t.long),
  string: t.string,
  decimal: t.decimal,
  bytes: t.bytes,
  flags: enumContract({ name: 'Flags', namespace, flags: true, members: { a: 1, b: 2 } }),
  xml: t.xml,
  xmlType: xml.type({ name: 'Sequence', namespace, members: { a: xml.elements(t.string), b: xml.elements(t.string) } }),
  words: xml.list(t.int),
  dataSet: t.dataSet,
  encoded: listOf(t.int),
  message: t.message,
};

const SOAP = 'http://www.w3.org/2003/05/soap-envelope';
const ADDRESSING = 'http://www.w3.org/2005/08/addressing';
const PREFIXES = {
  s: SOAP,
  w: ADDRESSING,
  i: 'http://www.w3.org/2001/XMLSchema-instance',
  x: 'http://www.w3.org/2001/XMLSchema',
  z: 'http://schemas.microsoft.com/2003/10/Serialization/',
  m: 'urn:schemas-microsoft-com:xml-msdata',
  d: 'urn:schemas-microsoft-com:xml-diffgram-v1',
};

/** Binary XML is written as Latin-1 text too, so that both encodings are built alike. */
const bytes = (...codes) => String.fromCharCode(...codes);
const sized = (text) => bytes(text.length) + text;
const varint = (value) => (value < 0x80 ? bytes(value) : bytes((value & 0x7f) | 0x80) + varint(value >>> 7));

/** Four DEFLATE blocks (RFC 1951, 3.2.7) that each define Huffman codes and hold nothing. Together they fill whole bytes. */
function emptyBlocks() {
  const field = (value, width) => [...value.toString(2).padStart(width, '0')].reverse().join('');
  const header = `0${field(2, 2)}${field(0, 5)}${field(0, 5)}${field(14, 4)}`;
  const codeLengths = Array.from({ length: 18 }, (_, at) => field(at === 2 || at === 17 ? 1 : 0, 3)).join('');
  const block = `${header}${codeLengths}1${field(127, 7)}1${field(107, 7)}000`;
  return block.repeat(4).replace(/.{8}/g, (bits) => bytes(parseInt([...bits].reverse().join(''), 2)));
}

const ENVELOPES = {
  text(action, header, content, after) {
    const declarations = Object.entries(PREFIXES).map(([prefix, name]) => ` xmlns:${prefix}="${name}"`);
    const part = `<p${action === 'encoded' ? ' xmlns=""' : ''}>${content}</p>`;
    return `<s:Envelope xmlns="${namespace}"${declarations.join('')}><s:Header><w:Action>${action}</w:Action><w:MessageID>1</w:MessageID>${header}</s:Header><s:Body><${action}>${part}</${action}></s:Body>${after}</s:Envelope>`;
  },
  binary(action, header, content, after) {
    const start = (prefix, name) => `\x41${sized(prefix)}${sized(name)}`;
    const declarations = Object.entries(PREFIXES).map(([prefix, name]) => `\x09${sized(prefix)}${sized(name)}`);
    const headers = `${start('w', 'Action')}\x99${sized(action)}${start('w', 'MessageID')}\x83${header}`;
    return `${start('s', 'Envelope')}\x08${sized(namespace)}${declarations.join('')}${start('s', 'Header')}${headers}\x01${start('s', 'Body')}\x40${sized(action)}\x40\x01p${content}\x01\x01\x01${after}\x01`;
  },
};

/** A text request whose operation `put` has this element in place of its parameter. */
export const envelopeAround = (element) => ENVELOPES.text('put', '', '', '').replace('<p></p>', () => element);

/** Rows for `stalls.mjs`, for messages of nearly `size` bytes. Each makes its request when it is called. */
export function largeXml(size) {
  const room = size - 4096;
  const repeat = (unit, bytesLeft = room) => unit.repeat(Math.floor(bytesLeft / unit.length));
  function series(unitOf, bytesLeft = room) {
    const units = [];
    for (let unit; (bytesLeft -= (unit = unitOf(units.length)).length) >= 0;) units.push(unit);
    return units.join('');
  }
  const times = (count, unitOf) => Array.from({ length: count }, (_, index) => unitOf(index)).join('');
  const name = (index) => `n${index.toString(36)}`;
  const array = (record, item) => {
    const count = Math.floor(Math.min(room / item.length, size / 2.01));
    return `\x03\x40\x01a\x01${record}${varint(count)}${item.repeat(count)}`;
  };
  const schema = (columns) =>
    `<x:schema><x:element name="S" m:IsDataSet="true"><x:complexType><x:choice><x:element name="r"><x:complexType><x:sequence>${columns}</x:sequence></x:complexType></x:element></x:choice></x:complexType></x:element></x:schema>`;
  const rows = (rowOf) =>
    `${schema('<x:element name="c" type="x:int"/>')}<d:diffgram><S>${series(rowOf)}</S></d:diffgram>`;

  // A row is [what it holds, operation, its parts]. `isRefused` marks those that no real program sends.
  const text = [
    ['list of ints', 'ints', () => repeat('<a>1</a>')],
    ['list of strings', 'strings', () => repeat('<a/>')],
    ['list of dates', 'dates', () => repeat('<a>2024-02-29</a>')],
    ['list of decimals', 'decimals', () => repeat('<a>1</a>')],
    ['list of TimeSpans', 'timeSpans', () => repeat('<a>P1D</a>')],
    ['list of byte arrays', 'blobs', () => repeat('<a>AAAAAAAAAAAA</a>')],
    ['list of empty objects', 'objects', () => repeat('<a/>')],
    ['orders with lines', 'orders', () => repeat('<a><id>1</id><lines><a><n>1</n><s>x</s></a></lines></a>')],
    ['list of lists', 'lists', () => repeat('<a/>')],
    ['list of t.any', 'anys', () => repeat('<a i:type="x:int">1</a>')],
    ['objects with ids', 'shared', () => series((index) => `<a z:Id="${index}"/>`)],
    ['validated items', 'validated', () => repeat('<a>1</a>')],
    ['dictionary', 'stringMap', () => series((index) => `<a><k>${name(index)}</k><v>1</v></a>`)],
    ['dictionary, long keys', 'stringMap', () => series((n) => `<a><k>${name(n).padStart(16400)}</k><v>1</v></a>`)],
    [
      'dictionary, colliding keys',
      'longMap',
      () => series((n) => `<a><k>${collidingLong(n)}</k><v>1</v></a>`),
      'isRefused',
    ],
    ['unknown elements', 'object', () => repeat('<a/>')],
    ['unknown elements, all different', 'object', () => series((index) => `<${name(index)}/>`)],
    ['one unknown element', 'object', () => `<u>${series((index) => `<${name(index)}/>`)}</u>`],
    ['extension data', 'extensible', () => `<u>${repeat('<a/>')}</u>`],
    [
      'extension data, nested ids',
      'extensible',
      () => times(200, (index) => `<u z:Id="${index}">`) + repeat('<a/>', room - 4096) + '</u>'.repeat(200),
    ],
    ['attributes', 'strings', () => repeat(`<a${times(16_000, (index) => ` ${name(index)}=""`)}/>`)],
    ['declarations', 'strings', () => repeat(`<a${times(65_000, (index) => ` xmlns:${name(index)}="u"`)}/>`)],
    ['entities', 'string', () => repeat('&lt;')],
    ['character references', 'string', () => repeat('&#256;')],
    ['comments', 'string', () => repeat('<!---->')],
    ['CDATA sections', 'string', () => repeat('<![CDATA[]]>x')],
    ['digits of a decimal', 'decimal', () => repeat('1')],
    ['base64 with spaces', 'bytes', () => repeat('A A A A ')],
    ['words of a flags enum', 'flags', () => repeat('a b '), 'isRefused'],
    ['words of an xml.list', 'words', () => repeat('1 ')],
    ['xml.type', 'xmlType', () => repeat('<a/><b/>')],
    ['t.xml', 'xml', () => repeat('<a/>')],
    ['t.message', 'message', () => repeat('<a/>')],
    ['t.message, escaped text', 'message', () => repeat('&lt;')],
    ['t.message, text to escape', 'message', () => repeat('>'), 'isRefused'],
    ['t.message, prefixes in text', 'message', () => repeat('i:a x:a ')],
    ['rpc/encoded', 'encoded', () => repeat('<a>1</a>')],
    ['DataSet', 'dataSet', () => rows((index) => `<r d:id="r${index}"><c>1</c></r>`)],
    ['DataSet, shuffled', 'dataSet', () => rows((index) => `<r m:rowOrder="${(index * 7919) % 999_983}"/>`)],
    ['DataSet, columns', 'dataSet', () => schema(series((index) => `<x:element name="${name(index)}"/>`)), 'isRefused'],
    [
      'DataSet, 60,000 columns',
      'dataSet',
      () => schema(times(60_000, (index) => `<x:element name="${name(index)}"/>`)),
    ],
    ['after the body', 'string', () => ({ after: series((index) => `<${name(index)}/>`) })],
    ['header of text', 'string', () => ({ header: `<h>${repeat('x')}</h>` })],
    ['header of text to escape', 'string', () => ({ header: `<h>${repeat('>')}</h>` }), 'isRefused'],
    [
      'header of elements',
      'string',
      () => ({ header: `<h>${series((index) => `<${name(index)}/>`)}</h>` }),
      'isRefused',
    ],
    [
      'header of 130,000 elements',
      'string',
      () => ({ header: `<h>${times(130_000, (index) => `<${name(index)}/>`)}</h>` }),
    ],
    ['addressing headers', 'string', () => ({ header: repeat('<w:RelatesTo/>') }), 'isRefused'],
    [
      'long namespaces',
      'strings',
      () => ({
        header: `<h xmlns:a="${repeat('u', 2 ** 18)}a" xmlns:b="${repeat('u', 2 ** 18)}b">${repeat('<a a:a="" b:a=""/>', room - 2 ** 19)}</h>`,
      }),
      'isRefused',
    ],
  ];
  const binary = [
    ['list of ints', 'ints', () => repeat('\x40\x01a\x83')],
    ['list of strings', 'strings', () => repeat('\x40\x01a\x01')],
    ['list of empty objects', 'objects', () => repeat('\x40\x01a\x01')],
    ['array of ints', 'ints', () => array('\x8d', '\x01\0\0\0')],
    ['array of booleans', 'booleans', () => array('\xb5', '\x01')],
    ['array of dates', 'dates', () => array('\x97', '\x01\0\0\0\0\0\0\x01')],
    ['array of decimals', 'decimals', () => array('\x95', `\0\0\x02\0${'\x7f'.repeat(12)}`)],
    ['array, read as strings', 'strings', () => array('\x97', '\x01\0\0\0\0\0\0\x01')],
    ['dictionary strings', 'strings', () => repeat('\x40\x01a\xab\x02')],
    ['unknown elements', 'object', () => repeat('\x42\x0a\x01')],
    ['t.message', 'message', () => repeat('\x42\x1c\x01')],
    ['comments', 'string', () => repeat('\x02\0')],
    ['header of an array', 'string', () => ({ header: `\x40\x01h${array('\x8d', '\x01\0\0\0')}\x01` }), 'isRefused'],
    ['pieces of bytes', 'bytes', () => repeat('\x9e\x01x')],
    ['pieces of text', 'string', () => repeat('\x80'), 'isRefused'],
    ['list record', 'string', () => `\xa4${repeat('\x80')}\xa6`, 'isRefused'],
    ['header of elements', 'string', () => ({ header: `\x40\x01h${repeat('\x42\x1c\x01')}\x01` }), 'isRefused'],
  ];

  function envelopeOf(encoding, action, parts) {
    const { header = '', content = '', after = '' } = typeof parts === 'string' ? { content: parts } : parts;
    return ENVELOPES[encoding](action, header, content, after);
  }
  const root = `--b\r\nContent-Type: application/xop+xml\r\n\r\n${envelopeOf('text', 'string', '')}`;
  const mtom = [
    ['parts', () => repeat(`\r\n--b\r\n\r\n${'x'.repeat(250)}`)],
    ['header lines', () => repeat(`\r\n--b\r\n${series((index) => `${name(index)}:\n`, 8000)}\r\nx`), 'isRefused'],
    ['near-boundaries', () => `\r\n--b\r\n\r\n${repeat('\n--bx')}`],
  ];

  const compressed = (content) =>
    deflateRawSync(Buffer.from(envelopeOf('binary', 'ints', content), 'latin1')).toString('latin1');
  const deflate = [
    ['list of ints', () => compressed(repeat('\x40\x01a\x83'))],
    ['list of varied ints', () => compressed(series(() => `\x40\x01a\x89${bytes(randomInt(4))}`))],
    ['empty blocks', () => repeat(emptyBlocks()) + compressed('')],
  ];

  const row = (encoding, label, action, mark, make) => ({
    encoding,
    label,
    action,
    type: TYPES[action],
    style: action === 'encoded' ? 'rpcEncoded' : undefined,
    isRefused: mark === 'isRefused',
    make: () => Buffer.from(make(), 'latin1'),
  });
  return [
    ...Object.entries({ text, binary }).flatMap(([encoding, table]) =>
      table.map(([label, action, parts, mark]) =>
        row(encoding, label, action, mark, () => envelopeOf(encoding, action, parts())),
      ),
    ),
    ...deflate.map(([label, make]) => row('deflate', label, 'ints', undefined, make)),
    ...mtom.map(([label, parts, mark]) => row('mtom', label, 'string', mark, () => `${root}${parts()}\r\n--b--\r\n`)),
  ];
}
