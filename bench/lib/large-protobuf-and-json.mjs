// How long one protobuf or JSON message of the largest default size keeps a thread from its other callers.
// `node bench/stalls-other.mjs [WORD...]` measures the shapes whose names have all the words. Build first.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { dataContract, enumContract, member, operation, param, serviceContract, t } from '../dist/index.js';
import { basicHttpBinding } from '../dist/http.js';
import { webHttpBinding } from '../dist/rest.js';

const SIZE = 16 * 1024 * 1024 - 64;
const GOAL_MS = 500;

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
function series(pieceAt) {
  const bytes = Buffer.alloc(SIZE);
  for (let index = 0, at = 0; ; index++) {
    const piece = Buffer.from(pieceAt(index));
    if (at + piece.length > SIZE) return bytes.subarray(0, at);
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
  'any numbers': jsonList(t.any, '1'),
  'any objects': jsonList(t.any, '{"a":1,"b":2,"c":3}'),
  'any objects with numbers for names': jsonList(t.any, '{"1000":1,"b":2}'),
  'any object': [t.any, jsonObject],
};

const varint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >>> 7)]);
const field = (number, bytes) => Buffer.concat([Buffer.of(number * 8 + 2, ...varint(bytes.length)), bytes]);
const hex = (text) => Buffer.from(text, 'hex');
const packed = (type, item) => [t.array(type), () => field(1, repeat(hex(item)))];
const repeated = (type, item) => [t.array(type), () => repeat(field(1, Buffer.from(item)))];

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
  'unknown fields': [Small, () => field(1, repeat(hex('1001')))],
  'objects with unknown fields': repeated(Sparse, hex('c03e01')),
  'kept unknown fields': [Extensible, () => field(1, repeat(hex('1001')))],
  dictionary: [t.dictionary(t.int, t.int), () => series((key) => field(1, Buffer.of(8, ...varint(key), 16, 1)))],
  'embedded XML': repeated(t.any, field(1, Buffer.from('<v/>'))),
  'envelope fields': [t.int, () => hex('0801'), () => repeat(hex('5200'))],
};

/** Gives the function that reads a request whose only parameter has this type. */
function readerOf(binding, type, packet) {
  const put = operation({ params: [param('v', type)] });
  const { description } = serviceContract({ name: 'I', operations: { put }, knownTypes: [Derived] });
  const { maxDepth, maxMessageBytes, encoding } = binding;
  const settings = { contract: description, side: 'host', inSession: false, maxDepth, maxMessageBytes };
  const encoder = encoding.createEncoder(settings);
  return () => encoder.decode(packet, packet.body).readValues(description.operations[0].request);
}

/** By name: a function that makes a message, and gives the function that reads it. */
export const shapes = Object.fromEntries([
  ...Object.entries(json).map(([name, [type, bodyOf]]) => [
    `JSON: ${name}`,
    () => {
      const http = { method: 'POST', path: '/put', headers: {} };
      return readerOf(webHttpBinding(), type, { body: bodyOf(), contentType: 'application/json', http });
    },
  ]),
  ...Object.entries(protobuf).map(([name, [type, valuesOf, envelopeOf = () => hex('')]]) => [
    `protobuf: ${name}`,
    () => {
      const body = Buffer.concat([envelopeOf(), field(12, valuesOf())]);
      return readerOf(basicHttpBinding({ encoding: 'protobuf' }), type, { body });
    },
  ]),
]);

/** CPU time counts the collector's own threads, and elapsed time counts other processes. The stall is within both. */
function measure(read) {
  const [startCpu, startTime] = [process.cpuUsage(), performance.now()];
  let outcome = 'read';
  try {
    read();
  } catch (error) {
    outcome = `refused: ${error.message.slice(0, 60)}`;
  }
  const { user, system } = process.cpuUsage(startCpu);
  return { ms: Math.round(Math.min((user + system) / 1000, performance.now() - startTime)), outcome };
}

const program = fileURLToPath(import.meta.url);
if (process.argv[1] === program) {
  const words = process.argv.slice(2);
  if (words[0] === '--one') {
    console.log(JSON.stringify(measure(shapes[words[1]]())));
  } else {
    for (const name of Object.keys(shapes).filter((each) => words.every((word) => each.includes(word)))) {
      // A process for each, so that none meets the garbage or the compiled code of another.
      const { ms, outcome } = JSON.parse(execFileSync(process.execPath, [...process.execArgv, program, '--one', name]));
      console.log(`${name.padEnd(44)}${String(ms).padStart(6)} ms ${ms > GOAL_MS ? 'MISS' : '    '} ${outcome}`);
    }
  }
}
