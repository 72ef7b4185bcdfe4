// Turns the JSON by which a recording lists a value into our form of it.
import { t, typed } from 'channel-factory';
import { unwrap } from '../../src/contract/data-type.js';
import { documentOf } from './support.js';

/** The instant of .NET's round-trip text, where no zone means UTC. */
const toDate = (text) => new Date(text.replace(/(\.\d{3})\d*(.*)/, (_, ms, zone) => ms + (zone || 'Z')));

const toOffset = (text) => Number(`${text.at(-6)}1`) * (text.slice(-5, -3) * 60 + Number(text.slice(-2))) + 0;

function toMilliseconds(text) {
  if (text.includes('10675199.')) return text.startsWith('-') ? -Infinity : Infinity;
  const [, sign, days = 0, hours, minutes, seconds] = /^(-?)(?:(\d+)\.)?(\d+):(\d+):(.+)$/.exec(text);
  return Number(`${sign}1`) * (((days * 24 + Number(hours)) * 60 + Number(minutes)) * 60_000 + seconds * 1000);
}

/** For the primitives that JSON cannot hold as they are. */
export const FROM_JSON = {
  long: BigInt,
  ulong: BigInt,
  float: Number,
  double: Number,
  char: (code) => String.fromCharCode(code),
  uri: (text) => (text.includes('%') ? text : encodeURI(text)),
  bytes: (text) => new Uint8Array(Buffer.from(text, 'base64')),
  dateTime: toDate,
  dateTimeOffset: (text) => ({ dateTime: toDate(text), offsetMinutes: toOffset(text) }),
  timeOnly: (text) => text.replace(/\.?0*$/, ''),
  timeSpan: toMilliseconds,
};

/** A Date has its ticks and kind only by having been read. */
const exactDate = (text) => documentOf(t.dateTime).read(`<value>${text}</value>`);

const TO_SEND = {
  ...FROM_JSON,
  uri: (text) => text,
  dateTime: exactDate,
  dateTimeOffset: (text) => ({ dateTime: exactDate(text), offsetMinutes: toOffset(text) }),
};

const CLR_NAMES = { Int32: 'int', Int64: 'long', Single: 'float', 'Byte[]': 'bytes' };
const primitiveNamed = (name) => CLR_NAMES[name] ?? name[0].toLowerCase() + name.slice(1);

/** `toSend` adds what only the wire shows: the ticks and kind of a Date, and the types in a `t.any`. */
export function recordedValue(rootType, root, subtypes, toSend = false) {
  const objects = new Map();
  const primitive = (name, json) => (json === null ? null : ((toSend ? TO_SEND : FROM_JSON)[name]?.(json) ?? json));

  function table({ name, columns: types, rows }) {
    const columns = Object.entries(types).map(([column, type]) => ({ name: column, type: primitiveNamed(type) }));
    // The recordings were made at +05:30, which a DataSet adds to a time that has no zone.
    const cell = ({ type }, json) => primitive(type, type === 'dateTime' && json ? `${json}+05:30` : json);
    const cells = (values) => Object.fromEntries(columns.map((column, at) => [column.name, cell(column, values[at])]));
    const row = ({ state, current, original, error }) => ({
      ...cells(current ?? original),
      ...(state !== 'Unchanged' && { $state: state.toLowerCase() }),
      ...(state === 'Modified' && { $original: cells(original) }),
      ...(error && { $error: error }),
    });
    // The list leaves out that Id is the key.
    if (columns[0].name === 'Id') columns[0].allowNull = false;
    return { name, columns, rows: rows.map(row), ...(columns[0].name === 'Id' && { primaryKey: ['Id'] }) };
  }

  function fill(value, members, json) {
    for (const [key, field] of Object.entries(json))
      if (!key.startsWith('$')) value[key] = convert(members(key), field);
    return value;
  }

  function convert(wrapped, json) {
    if (json === null) return null;
    if (wrapped.kind === 'messageContract')
      return fill({}, (key) => (wrapped.headers[key] ?? wrapped.body[key]).type, json);
    const type = subtypes[json.$type] ?? unwrap(wrapped).type;
    switch (type.kind) {
      case 'primitive':
        return primitive(type.primitive, json);
      case 'any': {
        const name = primitiveNamed(json.$type);
        return toSend ? typed(t[name], primitive(name, json.value)) : primitive(name, json.value);
      }
      case 'enum':
        return type.flags ? json.split(', ').filter((flag) => flag !== 'None') : json;
      case 'array':
        return json.map((item) => convert(type.item, item));
      case 'dictionary':
        return new Map(json.map(([key, value]) => [convert(type.key, key), convert(type.value, value)]));
      case 'dataSet':
        return { name: json.name, tables: json.tables.map(table) };
      case 'dataTable':
        return table(json);
    }
    if (json.$ref) return objects.get(json.$ref);
    const value = type.base ? { $type: type.name } : {};
    objects.set(json.$id, value);
    const members = (key) => type.members.find((member) => member.key === key).type;
    return fill(value, members, Array.isArray(json) ? { key: json[0], value: json[1] } : json);
  }

  return convert(rootType, root);
}
