// Turns the peer's description of a value into the value that we should have read, without using the serializer.
import { t } from 'channel-factory';
import { unwrap } from '../../../src/contract/data-type.js';
import { expandedName } from '../../../src/contract/names.js';
import { FROM_JSON } from '../../serialization/recorded-values.js';

const primitives = Object.values(t).filter(
  ({ kind, primitive }) => kind === 'primitive' && primitive !== 'dateTimeText',
);
const EXTREMES = { '9223372036854775807': Infinity, '-9223372036854775808': -Infinity };

const PRIMITIVES = {
  ...FROM_JSON,
  timeSpan: (ticks) => EXTREMES[ticks] ?? Number(`${ticks}e-4`),
  ...Object.fromEntries('byte sbyte short ushort int uint'.split(' ').map((name) => [name, Number])),
};

const primitiveOf = (name, json) => (json !== null && PRIMITIVES[name] ? PRIMITIVES[name](json) : json);

function tableOf({ name, primaryKey, columns: described, rows }) {
  const columns = described.map(([column, type, allowNull]) => ({
    name: column,
    type: primitives.find((each) => expandedName(each) === type).primitive,
    ...(!allowNull && { allowNull }),
  }));
  const cellsOf = (cells) => Object.fromEntries(columns.map((c, index) => [c.name, primitiveOf(c.type, cells[index])]));
  const rowOf = ({ state, current, original, error }) => ({
    ...cellsOf(current ?? original),
    ...(state !== 'Unchanged' && { $state: state.toLowerCase() }),
    ...(state === 'Modified' && { $original: cellsOf(original) }),
    ...(error && { $error: error }),
  });
  return { name, columns, rows: rows.map(rowOf), ...(primaryKey.length > 0 && { primaryKey }) };
}

/** `knownTypes` are all the types that the description may name, besides the primitives. */
export function valueDescribed(rootType, root, knownTypes) {
  const objects = new Map();

  function convert(wrapped, json, id) {
    const { type } = unwrap(wrapped);
    if (json === null) return null;
    if (json.$type) {
      const actual = [...primitives, ...knownTypes].find((each) => expandedName(each) === json.$type);
      const value = convert(actual, json.$value);
      return type.kind === 'any' && actual.members && !actual.flags && actual.$type
        ? Object.assign(value, { $type: actual.$type })
        : value;
    }
    if (json.$ref !== undefined) return objects.get(json.$ref);
    if (json.$id !== undefined) return convert(type, json.$value, json.$id);
    const made = (value) => (objects.set(id, value), value);

    switch (type.kind) {
      case 'primitive':
        return primitiveOf(type.primitive, json);
      case 'enum': {
        if (!type.flags) return type.members.find(({ value }) => value === BigInt(json)).key;
        return type.members
          .filter(({ value }) => [1n, 2n, 4n, 8n].includes(value) && value & BigInt(json))
          .map((m) => m.key);
      }
      case 'array':
        return json.reduce((array, item) => (array.push(convert(type.item, item)), array), made([]));
      case 'dictionary':
        return json.reduce((map, [k, v]) => map.set(convert(type.key, k), convert(type.value, v)), made(new Map()));
      case 'dataContract': {
        const value = made(type.base ? { $type: type.$type } : {});
        // In the peer's order, in which each $id comes before its $ref.
        for (const [key, field] of Object.entries(Array.isArray(json) ? { key: json[0], value: json[1] } : json)) {
          value[key] = convert(type.members.find((member) => member.key === key).type, field);
        }
        return value;
      }
      case 'dataSet':
        return made({
          name: json.name,
          tables: json.tables.map(tableOf),
          ...(json.namespace && { namespace: json.namespace }),
        });
      case 'dataTable':
        return made(tableOf(json));
    }
  }

  return convert(rootType, root);
}

/** A copy in which -0 is 0. Binary XML has no -0 outside arrays, so only the comparison of infosets minds the sign. */
export function unsigned(value, copies = new Map()) {
  if (typeof value !== 'object' || value === null) return value === 0 ? 0 : value;
  if (value instanceof Date || value instanceof Uint8Array) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = value instanceof Map ? new Map() : Array.isArray(value) ? [] : {};
  copies.set(value, copy);
  if (value instanceof Map) for (const [key, item] of value) copy.set(key, unsigned(item, copies));
  else for (const [key, item] of Object.entries(value)) copy[key] = unsigned(item, copies);
  return copy;
}
