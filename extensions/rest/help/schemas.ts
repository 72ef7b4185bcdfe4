// Descriptors as JSON Schema 2020-12, which says what json/serializer.ts writes.
import {
  mayBeAbsent,
  derivesFrom,
  expandedName,
  unwrap,
  type CoreType,
  type PrimitiveName,
} from '../../../src/extension-surface.js';
import type { DataContract, DataType, EnumContract } from '../../../src/index.js';
import { typeHintOf, type JsonField, type JsonForm } from '../json/codec.js';
import { entryFieldsOf, fieldsOf, hasStringKeys, type JsonSerializer } from '../json/serializer.js';

/** A JSON Schema. */
export type Schema = Record<string, unknown>;

const integer = (minimum: number, maximum: number): Schema => ({ type: 'integer', minimum, maximum });
const text = (format: string): Schema => ({ type: 'string', format });
const matching = (pattern: RegExp): Schema => ({ type: 'string', pattern: pattern.source });

function primitiveSchema(primitive: PrimitiveName, form: JsonForm): Schema {
  const isWcf = form === 'wcf';
  switch (primitive) {
    case 'boolean':
      return { type: 'boolean' };
    case 'byte':
      return integer(0, 0xff);
    case 'sbyte':
      return integer(-0x80, 0x7f);
    case 'short':
      return integer(-0x8000, 0x7fff);
    case 'ushort':
      return integer(0, 0xffff);
    case 'int':
      return { type: 'integer', format: 'int32' };
    case 'uint':
      return integer(0, 0xffffffff);
    case 'long':
      return isWcf ? { type: 'integer', format: 'int64' } : matching(/^-?\d+$/);
    case 'ulong':
      return isWcf ? { type: 'integer', minimum: 0 } : matching(/^\d+$/);
    case 'decimal':
      return isWcf ? { type: 'number' } : matching(/^-?\d+(\.\d+)?$/);
    case 'float':
    case 'double':
      return { type: ['number', 'string'], format: primitive, pattern: '^(NaN|-?INF)$' };
    case 'char':
      return { type: 'string', minLength: 1, maxLength: 1 };
    case 'guid':
      return text('uuid');
    case 'dateTime':
    case 'dateTimeText':
      // Not the format `date-time`, which requires a zone.
      return isWcf
        ? { ...matching(/^\/Date\(-?\d+([+-]\d{4})?\)\/$/), examples: ['/Date(1700000000000)/'] }
        : { ...matching(/^\d{4}-\d\d-\d\d(T[\d:.]+)?(Z|[+-][\d:]+)?$/), examples: ['2023-11-14T22:13:20Z'] };
    case 'dateTimeOffset': {
      const properties = { DateTime: primitiveSchema('dateTime', form), OffsetMinutes: integer(-840, 840) };
      return isWcf ? { type: 'object', properties, required: Object.keys(properties) } : text('date-time');
    }
    case 'dateOnly':
      return text('date');
    case 'timeOnly':
      return { ...matching(/^\d\d:\d\d:\d\d(\.\d+)?$/), examples: ['13:14:15'] };
    case 'timeSpan':
      return { ...matching(/^-?P(\d+D)?(T(\d+H)?(\d+M)?([\d.]+S)?)?$/), examples: ['PT1H30M'] };
    case 'bytes':
      return isWcf ? { type: 'array', items: integer(0, 0xff) } : { type: 'string', contentEncoding: 'base64' };
    default:
      return { type: 'string' };
  }
}

/** The schema of a value in a URI, where everything is text that a tool makes from the value. */
export function variableSchema(wrapped: DataType): Schema {
  const { type } = unwrap(wrapped);
  if (type.kind === 'primitive') return primitiveSchema(type.primitive, 'plain');
  const keys = (type as EnumContract).members.map(({ key }) => key);
  if (!(type as EnumContract).flags) return { type: 'string', enum: keys };
  return { type: 'string', description: `Any of these, with commas between: ${keys.join(', ')}.`, examples: keys };
}

/** Whether a message that leaves a field out is refused. Only the field of a member says whether it `isRequired`. */
export function isNeeded(field: JsonField): boolean {
  return !mayBeAbsent(field, field.isRequired === undefined);
}

/** Makes schemas, and gathers the named ones that they refer to. */
export class SchemaSet {
  readonly components = new Map<string, Schema>();
  readonly #names = new Map<string, string>();
  readonly #json: JsonSerializer;

  constructor(json: JsonSerializer, reserved: Record<string, Schema>) {
    this.#json = json;
    for (const [name, schema] of Object.entries(reserved)) this.components.set(name, schema);
  }

  /** For a place where `wrapped` is declared. */
  slot(wrapped: DataType): Schema {
    const { type, nullable } = unwrap(wrapped);
    if (type.kind === 'any') return {};
    const schema = type.kind === 'dataContract' ? this.#withSubtypes(type) : this.#content(type);
    if (!nullable) return schema;
    return schema.type ? { ...schema, type: [schema.type, 'null'].flat() } : { anyOf: [schema, { type: 'null' }] };
  }

  object(fields: readonly (JsonField & { readonly description?: string | undefined })[]): Schema {
    const properties = fields.map(({ name, type, description }) => [name, { ...this.slot(type), description }]);
    const required = fields.filter(isNeeded).map(({ name }) => name);
    return { type: 'object', properties: Object.fromEntries(properties), ...(required.length > 0 && { required }) };
  }

  #withSubtypes(declared: DataContract): Schema {
    const subtypes = this.#json.settings.knownTypes.filter((type) => type !== declared && derivesFrom(type, declared));
    const hinted = (subtypes as DataContract[])
      .filter((type) => !type.isAbstract && expandedName(type) !== expandedName(declared))
      .map((type) => ({
        ...this.#content(type),
        properties: { __type: { const: typeHintOf(type) } },
        required: ['__type'],
      }));
    if (hinted.length === 0) return this.#content(declared);
    const itself = declared.isAbstract ? [] : [{ ...this.#content(declared), not: { required: ['__type'] } }];
    return { anyOf: [...itself, ...hinted] };
  }

  #content(type: CoreType): Schema {
    const { form } = this.#json;
    switch (type.kind) {
      case 'primitive':
        return primitiveSchema(type.primitive, form);
      case 'enum':
        return this.#named(type, () => enumSchema(type, form));
      case 'dataContract':
        return this.#named(type, () => ({ description: type.description, ...this.object(fieldsOf(type)) }));
      case 'array':
        return this.#unlessRecursive(type, () => ({ type: 'array', items: this.slot(type.item) }));
      case 'dictionary':
        return this.#unlessRecursive(type, () =>
          form === 'plain' && hasStringKeys(type)
            ? { type: 'object', additionalProperties: this.slot(type.value) }
            : { type: 'array', items: this.object(entryFieldsOf(type)) },
        );
      default:
        return {};
    }
  }

  /** A collection is written in place, unless it holds itself with no data contract in between. */
  #unlessRecursive(collection: CoreType, make: () => Schema): Schema {
    const met = new Set<CoreType>();
    for (let type = collection; type.kind === 'array' || type.kind === 'dictionary';) {
      if (met.has(type)) return this.#named(collection, make);
      met.add(type);
      type = unwrap(type.kind === 'array' ? type.item : type.value).type;
    }
    return make();
  }

  #named(type: CoreType, make: () => Schema): Schema {
    let name = this.#names.get(expandedName(type));
    if (name === undefined) {
      const stem = (name = type.name.replace(/[^\w.-]/g, '_'));
      for (let count = 2; this.components.has(name); count++) name = stem + count;
      this.#names.set(expandedName(type), name);
      // The name is taken first, since the schema may refer to itself.
      this.components.set(name, {}).set(name, make());
    }
    return { $ref: `#/components/schemas/${name}` };
  }
}

function enumSchema({ members, flags, description }: EnumContract, form: JsonForm): Schema {
  const keys = { type: 'string', enum: members.map(({ key }) => key) };
  if (form === 'plain') return { description, ...(flags ? { type: 'array', items: keys } : keys) };
  const legend = `${flags ? 'A sum of: ' : ''}${members.map(({ key, value }) => `${value} = ${key}`).join(', ')}`;
  const numbers = flags ? undefined : [...new Set(members.map(({ value }) => Number(value)))];
  return { description: description ? `${description}\n${legend}` : legend, type: 'integer', enum: numbers };
}
