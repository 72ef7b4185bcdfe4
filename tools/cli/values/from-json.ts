// JSON as the values that descriptors describe. The serializer checks ranges and formats; this checks shapes and names.
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import type { DataColumn } from '../../../src/contract/data-set.js';
import {
  unwrap,
  type DataMember,
  type DataType,
  type PrimitiveName,
  type XmlMember,
} from '../../../src/contract/data-type.js';
import type { SerializerSettings } from '../../../src/contract/description.js';
import { isObjectType, type ObjectType } from '../../../src/contract/inheritance.js';
import { actualTypeOf } from '../../../src/contract/known-types.js';
import { t } from '../../../src/contract/t.js';
import { ServiceModelError } from '../../../src/errors.js';
import { toDate } from '../../../src/serialization/values/date-time.js';
import { absentValue } from '../../../src/serialization/values/defaults.js';
import { typed } from '../../../src/serialization/values/held.js';
import { parseTimeSpan } from '../../../src/serialization/values/time-span.js';
import { parseDateTime } from '../../../src/xml/times.js';
import type { JsonNode } from '../../files/json.js';
import { findFile } from '../../files/paths.js';

/** Something that a JSON object may hold. */
export interface Field {
  readonly key: string;
  /** Its name on the wire, which is taken too. */
  readonly name?: string;
  read(node: JsonNode, path: string): unknown;
  /** Its value when it is left out. It throws if there is none. */
  absent(): unknown;
}

const NUMBERS: readonly PrimitiveName[] = [
  'byte',
  'sbyte',
  'short',
  'ushort',
  'int',
  'uint',
  'float',
  'double',
  'timeSpan',
];
const NUMBER = /^-?\d+(\.\d+)?([eE][+-]?\d+)?$/;
const BASE64 = /^[\w+/-]*={0,2}$/;

/** Reads the JSON from one source. */
export class JsonReader {
  readonly #source: string;
  readonly #settings: SerializerSettings;

  constructor(source: string, settings: SerializerSettings) {
    this.#source = source;
    this.#settings = settings;
  }

  /** A field whose value has a descriptor. When it is left out, it has .NET's default. */
  field({ key, name, type }: { key?: string; name: string; type: DataType }): Field {
    return {
      key: key ?? name,
      name,
      read: (node, path) => this.value(type, node, path),
      absent: () => absentValue(type),
    };
  }

  /** An object with these fields and no others. Names match in any letter case. */
  object(fields: readonly Field[], node: JsonNode, path: string): Record<string, unknown> {
    const given = new Map<Field, JsonNode>();
    for (const [key, value] of this.#properties(node, path)) {
      if (key === '$type') continue;
      const field = findField(fields, key);
      if (!field)
        throw this.invalid(
          value,
          path,
          `has no "${key}". It takes: ${fields.map((each) => each.key).join(', ') || 'nothing'}`,
        );
      if (given.has(field)) throw this.invalid(value, path, `has "${field.key}" twice`);
      given.set(field, value);
    }
    const valueOf = (field: Field): unknown => {
      const value = given.get(field);
      if (value) return field.read(value, `${path}.${field.key}`);
      try {
        return field.absent();
      } catch {
        throw this.invalid(node, path, `needs "${field.key}"`);
      }
    };
    return Object.fromEntries(
      fields.map((field) => [field.key, valueOf(field)]).filter(([, value]) => value !== undefined),
    );
  }

  value(wrapped: DataType, node: JsonNode, path: string): unknown {
    const { type, nullable, optional } = unwrap(wrapped);
    if (node.type === 'null') return optional && !nullable ? undefined : null;
    switch (type.kind) {
      case 'primitive':
        return this.#primitive(type.primitive, node, path);
      case 'enum':
        return type.flags ? this.#items(t.string, node, path) : this.#text(node, path, 'the name of a member');
      case 'array':
      case 'list':
        return this.#items(type.item, node, path);
      case 'dictionary':
        return new Map(
          this.#pairs(type.key, node, path).map(([key, value], index) => [
            this.value(type.key, key, `${path}[${index}]`),
            this.value(type.value, value, `${path}[${index}]`),
          ]),
        );
      case 'dataContract':
      case 'xmlType':
        return this.#instance(type, node, path);
      case 'stream':
        return this.#stream(node, path);
      case 'any':
        return this.#any(node, path);
      case 'xml':
        return this.#text(node, path, 'XML in a string');
      case 'dataTable':
        return this.#table(node, path);
      case 'dataSet': {
        const tables = this.#array(this.#properties(node, path).get('tables') ?? node, `${path}.tables`);
        return {
          ...(plain(node) as object),
          tables: tables.map((table, index) => this.#table(table, `${path}.tables[${index}]`)),
        };
      }
    }
  }

  invalid({ line }: JsonNode, path: string, problem: string): ServiceModelError {
    return new ServiceModelError('INVALID_VALUE', `${this.#source}:${line}: ${path} ${problem}.`);
  }

  #primitive(primitive: PrimitiveName, node: JsonNode, path: string): unknown {
    if (primitive === 'qname') return plain(node);
    if (primitive === 'dateTimeOffset' && node.type === 'object') {
      return this.object(
        [this.field({ name: 'dateTime', type: t.dateTime }), this.field({ name: 'offsetMinutes', type: t.int })],
        node,
        path,
      );
    }
    const text = this.#text(node, path, `a ${primitive}`);
    const wrong = (expected: string): never => {
      throw this.invalid(node, path, `must be ${expected}`);
    };
    if (NUMBERS.includes(primitive)) {
      // Only what JSON has no number for is a string, so that overloads can tell 1 from "1".
      if (node.type === 'number' || /^(-?Infinity|NaN)$/.test(text)) return Number(text);
      return primitive === 'timeSpan'
        ? (parseTimeSpan(text) ?? wrong('milliseconds, or a duration such as "PT1M30S"'))
        : wrong('a number');
    }
    switch (primitive) {
      case 'boolean':
        return node.type === 'boolean' ? text === 'true' : wrong('true or false');
      case 'long':
      case 'ulong':
        return /^-?\d+$/.test(text) ? BigInt(text) : wrong('a whole number');
      case 'dateTime':
      case 'dateTimeOffset': {
        const time = parseDateTime(text) ?? wrong('a time such as "2024-02-29T13:14:15Z"');
        return primitive === 'dateTime' ? toDate(time) : { dateTime: toDate(time), offsetMinutes: time.offsetMinutes };
      }
      case 'bytes':
        return BASE64.test(text) && text.length % 4 !== 1 ? Buffer.from(text, 'base64') : wrong('base64');
      case 'decimal':
        return text;
      default:
        return node.type === 'string' ? text : wrong('a string');
    }
  }

  #instance(declared: DataType, node: JsonNode, path: string): unknown {
    const tag = this.#properties(node, path).get('$type');
    const $type = tag && this.#text(tag, `${path}.$type`, 'the name of a type');
    const type = actualTypeOf({ $type }, declared, this.#settings);
    if (!type || !isObjectType(type))
      throw this.invalid(tag ?? node, path, $type ? `has the unknown $type "${$type}"` : 'needs a "$type"');
    const members = this.object(this.#fieldsOf(type), node, path);
    return $type === undefined ? members : { $type, ...members };
  }

  #fieldsOf(type: ObjectType): Field[] {
    return type.members.map((member: DataMember | XmlMember): Field => {
      const { key } = member;
      if ('alternatives' in member) {
        const alternatives = member.alternatives.map((each) => ({ ...this.#fieldOf(each), absent: () => undefined }));
        const one: Field = {
          key,
          read: (node, path) => this.object(alternatives, node, path),
          absent: () => undefined,
        };
        return member.repeated ? this.#repeat(one) : one;
      }
      if ('type' in member) return this.#fieldOf({ name: key, ...member });
      const isMap = member.role === 'anyAttributes';
      return {
        key,
        read: (node) => (isMap ? new Map(Object.entries(Object(plain(node)))) : plain(node)),
        absent: () => (isMap ? undefined : []),
      };
    });
  }

  #fieldOf(member: { key: string; name: string; type: DataType; repeated?: boolean }): Field {
    return member.repeated ? this.#repeat(this.field(member)) : this.field(member);
  }

  #repeat(one: Field): Field {
    const read: Field['read'] = (node, path) =>
      this.#array(node, path).map((item, index) => one.read(item, `${path}[${index}]`));
    return { ...one, read, absent: () => [] };
  }

  #any(node: JsonNode, path: string): unknown {
    if (node.type !== 'object') return plain(node);
    const tag = node.properties.get('$type');
    const value = node.properties.get('value');
    const named: unknown = tag?.type === 'string' && Object.hasOwn(t, tag.text) ? t[tag.text as 'int'] : undefined;
    const primitive = named as DataType | undefined;
    if (primitive?.kind === 'primitive' && value) return typed(primitive, this.value(primitive, value, path));
    return node.properties.size === 0 ? {} : this.#instance(t.any, node, path);
  }

  #stream(node: JsonNode, path: string): AsyncIterable<Uint8Array> {
    const file = node.type === 'object' ? node.properties.get('$file') : undefined;
    if (!file) return Readable.from([this.#primitive('bytes', node, path)]);
    const name = this.#text(file, path, 'the path of a file');
    const found = findFile(name);
    if (found === undefined) throw this.invalid(file, path, `names ${name}, which is not a file`);
    return createReadStream(found);
  }

  #table(node: JsonNode, path: string): unknown {
    const table = plain(node) as { columns?: DataColumn[] };
    const columns = Array.isArray(table?.columns) ? table.columns : [];
    const cells = columns.map(({ name, type }) => {
      if (!Object.hasOwn(t, type)) throw this.invalid(node, path, `has a column of the unknown type "${type}"`);
      return this.field({ name, type: t.nullable(t[type] as DataType) });
    });
    const extra = (key: string, read: Field['read']): Field => ({ key, read, absent: () => undefined });
    const fields = [
      ...cells,
      extra('$state', plain),
      extra('$error', plain),
      extra('$original', (row, at) => this.object(cells, row, at)),
    ];
    const rows = this.#array(this.#properties(node, path).get('rows') ?? node, `${path}.rows`);
    return { ...table, rows: rows.map((row, index) => this.object(fields, row, `${path}.rows[${index}]`)) };
  }

  #items(item: DataType, node: JsonNode, path: string): unknown[] {
    return this.#array(node, path).map((each, index) => this.value(item, each, `${path}[${index}]`));
  }

  #pairs(key: DataType, node: JsonNode, path: string): (readonly [JsonNode, JsonNode])[] {
    if (node.type === 'object')
      return [...node.properties].map(([text, value]) => [
        { type: typeOfKey(key, text), text, line: value.line },
        value,
      ]);
    return this.#array(node, path).map((pair) => {
      if (pair.type === 'array' && pair.items.length === 2) return pair.items as [JsonNode, JsonNode];
      throw this.invalid(pair, path, 'must be an object, or an array of [key, value]');
    });
  }

  #array(node: JsonNode, path: string): readonly JsonNode[] {
    if (node.type === 'array') return node.items;
    throw this.invalid(node, path, 'must be an array');
  }

  #properties(node: JsonNode, path: string): ReadonlyMap<string, JsonNode> {
    if (node.type === 'object') return node.properties;
    throw this.invalid(node, path, 'must be an object');
  }

  #text(node: JsonNode, path: string, expected: string): string {
    if ('text' in node) return node.text;
    throw this.invalid(node, path, `must be ${expected}, not an ${node.type}`);
  }
}

/** A property's name is always a string, whatever the key that it spells. */
function typeOfKey(key: DataType, text: string): 'string' | 'number' | 'boolean' {
  const { type } = unwrap(key);
  if (type.kind !== 'primitive') return 'string';
  if (type.primitive === 'boolean' && /^(true|false)$/.test(text)) return 'boolean';
  return NUMBERS.includes(type.primitive) && NUMBER.test(text) ? 'number' : 'string';
}

/** The field that a property's name stands for. */
export function findField(fields: readonly Field[], key: string): Field | undefined {
  const lower = key.toLowerCase();
  return (
    fields.find((each) => each.key === key) ??
    fields.find((each) => each.name === key) ??
    fields.find((each) => each.key.toLowerCase() === lower || each.name?.toLowerCase() === lower)
  );
}

/** What `JSON.parse` would give, but that a whole number too large for a double is a bigint. */
export function plain(node: JsonNode): unknown {
  if (node.type === 'array') return node.items.map(plain);
  if (node.type === 'object')
    return Object.fromEntries([...node.properties].map(([key, value]) => [key, plain(value)]));
  if (node.type === 'string') return node.text;
  return /^-?\d{16,}$/.test(node.text) ? BigInt(node.text) : JSON.parse(node.text);
}
