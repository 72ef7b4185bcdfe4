// Seeded random values of any descriptor, made here so that the direction from us to .NET starts with us.
import fc from 'fast-check';
import { t } from 'channel-factory';
import { unwrap } from '../../../src/contract/data-type.js';
import { derivesFrom } from '../../../src/contract/inheritance.js';

const integer = (bits, signed) => fc.bigInt(signed ? -(2n ** (bits - 1n)) : 0n, 2n ** (signed ? bits - 1n : bits) - 1n);
const dates = (min, max) => fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true });
const anyDate = dates('0001-01-01T00:00:00Z', '9999-12-31T23:59:59.999Z');
const modernDate = dates('1950-01-01', '2100-01-01');
const PIECES = [
  ' ',
  '0',
  '1',
  'false',
  '<',
  '&',
  '"',
  ']]>',
  '\r',
  '\n',
  '\0',
  '\u001f',
  '\uffff',
  '\u2028',
  'ß',
  '😀',
];

function decimal([negative, digits, scale]) {
  const text = String(digits).padStart(scale + 1, '0');
  return (negative && digits ? '-' : '') + (scale ? `${text.slice(0, -scale)}.${text.slice(-scale)}` : text);
}

const PRIMITIVES = {
  boolean: fc.boolean(),
  byte: integer(8n, false).map(Number),
  sbyte: integer(8n, true).map(Number),
  short: integer(16n, true).map(Number),
  ushort: integer(16n, false).map(Number),
  int: integer(32n, true).map(Number),
  uint: integer(32n, false).map(Number),
  long: integer(64n, true),
  ulong: integer(64n, false),
  float: fc.float(),
  double: fc.oneof(
    fc.double(),
    fc.float(),
    fc.maxSafeInteger(),
    fc.nat().map((n) => n / 100),
  ),
  decimal: fc.tuple(fc.boolean(), integer(96n, false), fc.nat(28)).map(decimal),
  string: fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...PIECES) })),
  char: fc.nat(0xffff).map((code) => String.fromCharCode(code)),
  guid: fc.uuid(),
  uri: fc.constantFrom('http://example.org/', 'http://example.org/a%20b?q=%C3%A9#f', 'mailto:a@example.org', 'a/b?c'),
  dateTime: anyDate,
  dateTimeOffset: fc.record(
    { dateTime: modernDate, offsetMinutes: fc.integer({ min: -840, max: 840 }) },
    { noNullPrototype: true },
  ),
  dateOnly: anyDate.map((date) => date.toISOString().slice(0, 10)),
  timeOnly: modernDate.map((date) =>
    date
      .toISOString()
      .slice(11, 23)
      .replace(/\.?0*$/, ''),
  ),
  timeSpan: fc.oneof(
    fc.constantFrom(0, Infinity, -Infinity),
    integer(50n, true).map(Number),
    integer(52n, true).map((ticks) => Number(ticks) / 10_000),
  ),
  bytes: fc.uint8Array({ minLength: 1 }),
};

const POOL_SIZE = 500;
const pools = Object.fromEntries(
  Object.entries(PRIMITIVES).map(([name, values]) => [name, fc.sample(values, { seed: 1, numRuns: POOL_SIZE })]),
);

const PLAIN_IN_ANY = [t.string, t.boolean, t.int, t.long, t.double, t.dateTime, t.bytes];
// A DataSet turns a DateTime into its own local time, and takes neither half a surrogate pair nor a relative URI.
const CELLS = Object.keys(PRIMITIVES).filter(
  (name) => !['dateTime', 'char', 'uri', 'dateOnly', 'timeOnly'].includes(name),
);

/** A value of `rootType`. With `shareEverything`, any object may occur twice or hold itself. */
export function sampleOf(rootType, seed, knownTypes, shareEverything) {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
  const pick = (choices) => choices[below(choices.length)];
  const times = (limit, make) => Array.from({ length: below(limit) }, (_, index) => make(index));
  const primitive = (name) => structuredClone(pick(pools[name]));
  const made = [];

  function table(name) {
    const columns = [{ name: 'Id', type: 'int' }, ...times(5, (i) => ({ name: `a_x0020_ ${i}`, type: pick(CELLS) }))];
    const cells = (Id) => ({
      ...Object.fromEntries(columns.map((c) => [c.name, below(4) ? primitive(c.type) : null])),
      Id,
    });
    const states = (id) => [
      {},
      { $state: 'added' },
      { $state: 'deleted' },
      { $state: 'modified', $original: cells(id) },
    ];
    const rows = times(5, (id) => ({ ...cells(id), ...pick(states(id)), ...(!below(5) && { $error: 'a "b"' }) }));
    if (below(2)) return { name, columns, rows };
    return { name, columns: columns.with(0, { ...columns[0], allowNull: false }), rows, primaryKey: ['Id'] };
  }

  function present(type, depth) {
    const isShared = shareEverything ? !type.isValueType : type.isReference;
    const earlier = isShared ? made.filter((each) => derivesFrom(each.type, type)) : [];
    if (earlier.length > 0 && !below(3)) return pick(earlier).value;
    const keep = (value, actual = type) => (made.push({ type: actual, value }), value);
    switch (type.kind) {
      case 'primitive':
        return primitive(type.primitive);
      case 'enum':
        if (!type.flags) return pick(type.members).key;
        return type.members.filter(({ value }) => [1n, 2n, 4n, 8n].includes(value) && below(2)).map(({ key }) => key);
      case 'array':
        return times(4, () => sample(type.item, depth + 1));
      case 'dictionary':
        return new Map(times(4, () => [sample(type.key, depth + 1), sample(type.value, depth + 1)]));
      case 'dataContract': {
        const actual = pick([type, ...knownTypes.filter((known) => derivesFrom(known, type))]);
        const value = keep(actual.base ? { $type: actual.$type } : {}, actual);
        for (const member of actual.members) value[member.key] = sample(member.type, depth + 1);
        return value;
      }
      case 'any': {
        const actual = pick([
          ...PLAIN_IN_ANY,
          ...knownTypes.filter(({ kind, isReference }) => kind === 'dataContract' && !isReference),
        ]);
        const value = present(actual, depth);
        if (actual.kind === 'dataContract') value.$type ??= actual.$type;
        return value;
      }
      case 'dataSet':
        return {
          name: 'A set',
          tables: times(3, (i) => table(`Table #${i}`)),
          ...(below(2) && { namespace: 'urn:set' }),
        };
      case 'dataTable':
        return table('Lone');
    }
  }

  function sample(wrapped, depth) {
    const { type, nullable } = unwrap(wrapped);
    return nullable && (depth > 4 || !below(8)) ? null : present(type, depth);
  }

  return sample(rootType, 0);
}
