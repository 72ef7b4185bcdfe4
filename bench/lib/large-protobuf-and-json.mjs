// The costliest protobuf and JSON requests that fit in a message of the default size.
import { dataContract, enumContract, member, t } from '../../dist/index.js';
import { collidingLong } from '../../test/serialization/colliding-keys.js';
import { envelopeAround } from './large-xml.mjs';

const SIZE = 16 * 2 ** 20 - 4096;

const objectOf = (name, count, type, options) =>
  dataContract({
    name,
    members: Object.fromEntries(Array.from({ length: count }, (_, at) => [`m${at}`, member(type, { order: at + 1 })])),
    ...options,
  });
const Empty = objectOf('Empty', 0);
const Small = objectOf('Small', 1, t.int);
const Wide = objectOf('Wide', 100, t.int);
const Sparse = objectOf('Sparse', 100, t.optional(t.int));
const Vast = objectOf('Vast', 300, t.optional(t.int));
const Extensible = objectOf('Extensible', 1, t.int, { extensionData: true });
const Base = objectOf('Base', 0);
const Derived = objectOf('Derived', 0, t.int, { base: Base, fieldNumber: 1 });
const Tree = objectOf('Tree', 2, t.optional(t.lazy(() => Tree)));
const Line = dataContract({
  name: 'Line',
  members: {
    Id: member(t.int, { order: 1 }),
    Name: member(t.string, { order: 2 }),
    Price: member(t.decimal, { order: 3 }),
    At: member(t.dateTime, { order: 4 }),
  },
});
const Color = enumContract({ name: 'Color', members: ['Red', 'Green'] });
const Days = enumContract({ name: 'Days', flags: true, members: ['Mon', 'Tue'] });

const repeat = (piece, size = SIZE) => Buffer.alloc(size - (size % piece.length), piece);
/** As many different pieces as fit. */
function series(pieceAt, size = SIZE) {
  const bytes = Buffer.alloc(size);
  for (let index = 0, at = 0; ; index++) {
    const piece = Buffer.from(pieceAt(index));
    if (at + piece.length > size) return bytes.subarray(0, at);
    at += piece.copy(bytes, at);
  }
}

const between = (open, bytes, close) => Buffer.concat([Buffer.from(open), bytes.subarray(0, -1), Buffer.from(close)]);
const jsonList = (type, item) => [t.array(type), () => between('[', repeat(Buffer.from(`${item},`)), ']')];
const jsonText = (type, piece) => [type, () => between('"', repeat(Buffer.from(piece)), '1"')];
const jsonObject = () =>
  between(
    '{',
    series((index) => `"k${index.toString(36)}":0,`),
    '}',
  );

const jsonLongNames = () =>
  between(
    '{',
    series((index) => `"${index.toString(36).padStart(16_400)}":0,`),
    '}',
  );

// A row is [the type of the parameter, a function that makes its value].
const json = {
  records: jsonList(Line, '{"Id":12345,"Name":"A name","Price":12.50,"At":"\\/Date(1700000000000)\\/"}'),
  'one string': jsonText(t.string, '\\n1'),
  'one decimal': jsonText(t.decimal, '0'),
  'one long': jsonText(t.long, '1'),
  'one qname': jsonText(t.qname, 'a:'),
  'one time span': jsonText(t.timeSpan, '1'),
  'one flags value': [Days, () => between('[', repeat(Buffer.from('"1",')), ']')],
  bytes: [t.bytes, jsonList(t.byte, '1')[1]],
  ints: jsonList(t.int, '1'),
  'ints with exponents': jsonList(t.int, '1e1'),
  'ints with spaces': jsonList(t.int, '" 1"'),
  longs: jsonList(t.long, '1'),
  doubles: jsonList(t.double, '1'),
  decimals: jsonList(t.decimal, '10'),
  booleans: jsonList(t.boolean, '1'),
  strings: jsonList(t.string, '"ab"'),
  'escaped strings': jsonList(t.string, '"\\n"'),
  'numbers as strings': jsonList(t.string, '1'),
  enums: jsonList(Color, '1'),
  flags: jsonList(Days, '1'),
  dates: jsonList(t.dateTime, '"/Date(0)/"'),
  'time spans': jsonList(t.timeSpan, '"P1D"'),
  qnames: jsonList(t.qname, '""'),
  'empty byte arrays': jsonList(t.bytes, '[]'),
  'empty lists': jsonList(t.array(t.int), '[]'),
  'short lists': jsonList(t.array(t.int), '[1]'),
  'empty objects': jsonList(Empty, '{}'),
  'small objects': jsonList(Small, '{"m0":1}'),
  'wide objects': jsonList(Wide, '{}'),
  'sparse objects': jsonList(Sparse, '{"m0":1}'),
  'vast objects': jsonList(Vast, '{}'),
  subtypes: jsonList(Base, '{"__type":"Derived:#"}'),
  'unknown members': [Small, () => between('{', repeat(Buffer.from('"A":0,')), '}')],
  'unknown lists': [Small, () => between('{"a":[', repeat(Buffer.from('[],')), ']}')],
  dictionary: [t.dictionary(t.string, t.int), jsonObject],
  'dictionary of entries': [
    t.dictionary(t.int, t.int),
    () =>
      between(
        '[',
        series((key) => `{"Key":${key},"Value":0},`),
        ']',
      ),
  ],
  'dictionary, colliding keys': [
    t.dictionary(t.long, t.int),
    () =>
      between(
        '[',
        series((n) => `{"Key":${collidingLong(n)},"Value":0},`),
        ']',
      ),
  ],
  'dictionary, long keys': [t.dictionary(t.string, t.int), jsonLongNames],
  'any object, long names': [t.any, jsonLongNames],
  'any object, numbers for names': [
    t.any,
    () =>
      between(
        '{',
        series((index) => `"${index * 1021}":0,`),
        '}',
      ),
  ],
  'any numbers': jsonList(t.any, '1'),
  'any objects': jsonList(t.any, '{"a":1,"b":2,"c":3}'),
  'any objects with numbers for names': jsonList(t.any, '{"1000":1,"b":2}'),
  'any object': [t.any, jsonObject],
};

const varint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >>> 7)]);
const field = (number, bytes) => Buffer.concat([Buffer.of(number * 8 + 2, ...varint(bytes.length)), bytes]);
const hex = (text) => Buffer.from(text, 'hex');
const packed = (type, item) => [t.array(type), (size) => field(1, repeat(hex(item), size))];
const repeated = (type, item) => [t.array(type), (size) => repeat(field(1, Buffer.from(item)), size)];
const longVarint = (value) =>
  value < 128n ? [Number(value)] : [Number(value & 127n) | 128, ...longVarint(value >> 7n)];
const entries = (keyAt) => (size) => series((index) => field(1, Buffer.of(8, ...keyAt(index), 16, 1)), size);
function tree(depth) {
  const branch = depth > 0 && tree(depth - 1);
  return branch ? Buffer.concat([field(1, branch), field(2, branch)]) : hex('');
}

const protobuf = {
  records: repeated(Line, hex('08b960120641206e616d651a0531322e353022060880e2cfaa06')),
  'one decimal': [t.decimal, () => field(1, repeat(Buffer.from('0')))],
  ints: packed(t.int, '01'),
  'unpacked ints': [t.array(t.int), () => repeat(hex('0801'))],
  longs: packed(t.long, '01'),
  'larger longs': packed(t.long, '808001'),
  ulongs: packed(t.ulong, '01'),
  booleans: packed(t.boolean, '01'),
  chars: packed(t.char, '41'),
  enums: packed(Color, '01'),
  flags: packed(Days, '01'),
  'time spans': packed(t.timeSpan, '02'),
  strings: repeated(t.string, 'ab'),
  decimals: repeated(t.decimal, '1'),
  days: repeated(t.dateOnly, '2024-02-29'),
  dates: repeated(t.dateTime, hex('0800')),
  'dates with offsets': repeated(t.dateTimeOffset, hex('0800')),
  'empty byte arrays': repeated(t.bytes, ''),
  nulls: repeated(t.nullable(t.int), ''),
  'short lists': repeated(t.array(t.int), hex('0801')),
  'empty objects': repeated(Empty, ''),
  'small objects': repeated(Small, hex('0801')),
  'wide objects': repeated(Wide, ''),
  'sparse objects': repeated(Sparse, ''),
  'vast objects': repeated(Vast, ''),
  subtypes: repeated(Base, hex('0a00')),
  tree: [Tree, () => field(1, tree(21))],
  'unknown fields beside a subtype': [Base, () => field(1, repeat(hex('1001')))],
  'unknown fields': [Small, () => field(1, repeat(hex('1001')))],
  'objects with unknown fields': repeated(Sparse, hex('c03e01')),
  'kept unknown fields': [Extensible, () => field(1, repeat(hex('1001')))],
  dictionary: [t.dictionary(t.int, t.int), entries(varint)],
  'dictionary, colliding keys': [t.dictionary(t.long, t.int), entries((index) => longVarint(collidingLong(index)))],
  'embedded XML': repeated(t.any, field(1, Buffer.from('<v/>'))),
  'one embedded XML': [t.xml, () => field(1, Buffer.from(`<v>${'<a/>'.repeat(SIZE / 4)}</v>`))],
  'envelope fields': [t.int, () => hex('0801'), () => repeat(hex('5200'))],
};

/** In protobuf-net's dialect, a parameter that is a list of contracts, or a dictionary. */
const inObjects = (type, item) => repeated(objectOf('Holder', 1, type), field(1, hex(item)));
const inOneObject = (type, contentOf) => [t.array(objectOf('Holder', 1, type)), (size) => field(1, contentOf(size))];
const protoBehavior = {
  'small objects': protobuf['small objects'],
  'sparse objects': protobuf['sparse objects'],
  decimals: inObjects(t.decimal, '0801'),
  dates: inOneObject(t.array(t.dateTime), (size) => repeat(field(1, hex('')), size)),
  guids: inOneObject(t.array(t.guid), (size) => repeat(field(1, hex('')), size)),
  'one decimal': inOneObject(t.decimal, (size) => field(1, repeat(hex('08ff7f'), size))),
  dictionary: protobuf.dictionary,
};

/** What no real program sends, or what stands for more than a message may. */
const REFUSED = {
  json: ['one long', 'one time span', 'empty byte arrays', 'wide objects', 'dictionary, colliding keys'],
  protobuf: [
    'flags',
    'empty byte arrays',
    'nulls',
    'wide objects',
    'kept unknown fields',
    'dictionary, colliding keys',
    'envelope fields',
  ],
  protoBehavior: [],
};

const rowsOf = (encoding, table, requestOf) =>
  Object.entries(table).map(([label, [type, ...parts]]) => ({
    encoding,
    label,
    action: 'put',
    type,
    knownTypes: [Derived],
    isRefused: REFUSED[encoding].includes(label),
    make: () => requestOf(...parts),
  }));

/** Rows for `stalls.mjs`. */
export const largeProtobufAndJson = [
  ...rowsOf('protobuf', protobuf, (valuesOf, envelopeOf = () => hex('')) =>
    Buffer.concat([field(1, Buffer.from('put')), envelopeOf(), field(12, valuesOf())]),
  ),
  ...rowsOf('protoBehavior', protoBehavior, (valueOf) =>
    envelopeAround(`<proto>${valueOf((SIZE * 3) / 4).toString('base64')}</proto>`),
  ),
  ...rowsOf('json', json, (bodyOf) => bodyOf()),
];
