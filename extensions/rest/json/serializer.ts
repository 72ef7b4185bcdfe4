// Descriptors, compiled into functions between values and JSON.
import {
  absentCost,
  absentElement,
  absentMember,
  checkMap,
  checkObject,
  compilerOf as xmlCompilerOf,
  concealing,
  emptyListOf,
  fitted,
  hold,
  isDefaultValue,
  knownTypesOf,
  Misfit,
  missingMemberCheck,
  OBJECT_COST,
  quote,
  refuseCollidingKeys,
  report,
  resumeWith,
  thenRead,
  unwrap,
  within,
  type ArrayType,
  type CoreType,
  type DictionaryType,
  type KnownTypes,
  type SerializerSettings,
} from '../../../src/extension-surface.js';
import type { DataContract, DataType } from '../../../src/index.js';
import { anyCodec } from './any.js';
import {
  decodeName,
  fieldReader,
  inside,
  joinItems,
  parseTypeHint,
  readOrPause,
  typeHintOf,
  writeArray,
  writeString,
} from './codec.js';
import type { JsonCodec, JsonField, JsonForm } from './codec.js';
import { enumCodec, primitiveCodec } from './primitives.js';
import type { JsonReader } from './reader.js';

/** Once an array is this long, the rest is counted, so that it need not grow step by step. */
const ITEMS_BEFORE_COUNT = 16_384;
const NO_VALUES: unknown[] = [];

/** The fields of a data contract. */
export function fieldsOf(type: DataContract): JsonField[] {
  return type.members.map((member) => ({ ...member, name: decodeName(member.name) }));
}

/** The fields of a dictionary's entry, whatever it calls them in XML. */
export function entryFieldsOf({ key, value }: DictionaryType): JsonField[] {
  return [
    { key: 'key', name: 'Key', type: key, isRequired: true },
    { key: 'value', name: 'Value', type: value, isRequired: true },
  ];
}

/** Whether a dictionary's keys can be the names of an object's properties. */
export function hasStringKeys({ key }: DictionaryType): boolean {
  const { type, nullable } = unwrap(key);
  return type.kind === 'primitive' && type.primitive === 'string' && !nullable;
}

/** Makes the codecs of one service. */
export class JsonSerializer {
  readonly form: JsonForm;
  readonly settings: SerializerSettings;
  readonly #slots = new WeakMap<DataType, JsonCodec>();
  readonly #contents = new WeakMap<CoreType, JsonCodec>();

  constructor(settings: SerializerSettings, form: JsonForm) {
    this.settings = settings;
    this.form = form;
  }

  get known(): KnownTypes {
    return knownTypesOf(this.settings);
  }

  /** For a place where `wrapped` is declared, which may hold null or a subtype. */
  slot(wrapped: DataType): JsonCodec {
    let codec = this.#slots.get(wrapped);
    if (codec === undefined) this.#slots.set(wrapped, (codec = this.#compileSlot(wrapped)));
    return codec;
  }

  /** For the value of a field. Its errors do not quote a secret. */
  field(field: JsonField): JsonCodec {
    const { write, read } = this.slot(field.type);
    return { write: concealing(field, write), read: concealing(field, read) };
  }

  /** For a value of exactly this type. */
  content(type: CoreType): JsonCodec {
    let codec = this.#contents.get(type);
    if (codec === undefined) this.#contents.set(type, (codec = this.#compileContent(type)));
    return codec;
  }

  /** Writes an object that starts with its `__type`. */
  writeHinted(type: CoreType, value: unknown, room: number): string {
    const json = this.content(type).write(value, room);
    if (json[0] !== '{') return json;
    return `{"__type":${writeString(typeHintOf(type), this.form)}${json === '{}' ? '' : ','}${json.slice(1)}`;
  }

  /**
   * For an object whose value is an array with each field's value at its position. `owner` is its contract,
   * if it has one. A wrapper is the one around a body's values.
   */
  object(fields: readonly JsonField[], isWrapper = false, owner?: DataContract): JsonCodec {
    const compiled = fields.map((field) => ({
      ...field,
      ...this.field(field),
      start: `${writeString(field.name, this.form)}:`,
      isDefault: concealing(field, isDefaultValue),
      isOptional: unwrap(field.type).optional,
    }));
    const readFields = fieldReader(compiled, judgeStranger);
    const defaulted = [...compiled.keys()].filter((at) => !compiled[at]!.isOptional || compiled[at]!.isRequired);
    const paths = fields.map(({ name }) => (owner ? `${owner.name}.${name}` : name));
    /** An unknown property is a newer peer's, unless one of ours is absent too. */
    function judgeStranger(reader: JsonReader, stranger: string, values: readonly unknown[] | undefined): void {
      const lacking = fields.find((_, position) => values?.[position] === undefined);
      if (!lacking) return;
      if (values === undefined && !owner?.extensionData) {
        const advice = isWrapper ? ' Give both sides the same bodyStyle and names.' : '';
        throw new Misfit(
          `it has other properties, but not "${lacking.name}". The first is ${quote(stranger)}.${advice}`,
        );
      }
      const problem = `the unknown property ${quote(stranger)} was skipped, and may have been meant for "${lacking.name}".`;
      report(reader, 'property', problem, owner?.name ?? paths[0]);
    }
    function absent(reader: JsonReader, position: number): unknown {
      const field = fields[position]!;
      try {
        return isWrapper
          ? absentElement(reader, field.type, field.name, field.isRequired)
          : absentMember(reader, field, paths[position]!);
      } catch (error) {
        throw within(error, field.key);
      }
    }
    function withDefaults(reader: JsonReader, given: unknown[] | undefined): unknown[] {
      const values = given ?? (defaulted.length > 0 || isWrapper ? new Array<unknown>(fields.length) : NO_VALUES);
      for (const position of defaulted) {
        if (values[position] !== undefined) continue;
        reader.chargeExpansion(absentCost((values[position] = absent(reader, position))));
      }
      return values;
    }
    return {
      write(values, room) {
        const inner = inside(room);
        let json = '';
        compiled.forEach(
          ({ key, type, start, write, isDefault, isOptional, isRequired, emitDefaultValue }, position) => {
            const value = (values as unknown[])[position];
            try {
              if (isOptional && value === undefined) return;
              if (emitDefaultValue === false && isDefault(type, value)) {
                if (!isRequired) return;
                throw new Misfit('it is required, but emitDefaultValue: false leaves out the value that it has.');
              }
              json += (json && ',') + start + write(value, inner);
            } catch (error) {
              throw within(error, key);
            }
          },
        );
        return `{${json}}`;
      },
      read(reader) {
        try {
          return withDefaults(reader, readFields(reader));
        } catch (thrown) {
          throw resumeWith(thrown, withDefaults.bind(undefined, reader));
        }
      },
    };
  }

  #compileSlot(wrapped: DataType): JsonCodec {
    const { type, nullable, optional } = unwrap(wrapped);
    // On first use, which also ends recursion.
    let codec: JsonCodec | undefined;
    const compile = (): JsonCodec =>
      (codec = type.kind === 'dataContract' ? this.#withSubtypes(type) : this.content(type));
    return {
      write: (value, room) =>
        nullable && (value === null || value === undefined) ? 'null' : (codec ?? compile()).write(value, room),
      read(reader) {
        if (!reader.readNull()) return (codec ?? compile()).read(reader);
        if (nullable) return null;
        throw new Misfit(`it is null, which its type does not allow.${optional ? ' Leave it out instead.' : ''}`);
      },
    };
  }

  #withSubtypes(declared: DataContract): JsonCodec {
    const { known } = this;
    const own = this.content(declared);
    known.learnFrom([declared]);
    const readSubtype = (reader: JsonReader, type: CoreType): unknown =>
      thenRead(
        () => this.content(type).read(reader),
        // A type that only a resolver knows cannot be found again by its $type.
        (value) => (this.settings.resolver ? hold(type, value) : value),
      );
    return {
      write: (value, room) => {
        const type = known.subtypeOf(checkObject(value), declared);
        return type === declared ? own.write(value, room) : this.writeHinted(type, value, room);
      },
      read: (reader) => {
        const hint = reader.peekTypeHint();
        return hint === undefined ? own.read(reader) : readSubtype(reader, known.named(parseTypeHint(hint), declared));
      },
    };
  }

  #compileContent(type: CoreType): JsonCodec {
    switch (type.kind) {
      case 'primitive':
        return primitiveCodec(type.primitive, this.form);
      case 'enum':
        return enumCodec(type, this.form);
      case 'array':
        return this.#array(type);
      case 'dictionary':
        return this.#dictionary(type);
      case 'dataContract':
        return this.#dataContract(type);
      case 'any':
        return anyCodec(this);
      default:
        throw new Misfit(`its type ${type.name} has no form in JSON.`);
    }
  }

  #array({ item }: ArrayType): JsonCodec {
    const { write, read } = this.slot(item);
    const empty = emptyListOf(item);
    return {
      write: (value, room) => writeArray(value, (each) => write(each, inside(room))),
      read: (reader) => (reader.firstItem() ? readItems(reader, read, empty.slice(), 0) : []),
    };
  }

  #dictionary(type: DictionaryType): JsonCodec {
    const entry = this.object(entryFieldsOf(type));
    const [keys, values] = [this.slot(type.key), this.slot(type.value)];
    const mayBeObject = hasStringKeys(type);
    const isObject = mayBeObject && this.form === 'plain';
    return {
      write(map, room) {
        const inner = inside(room);
        const entries = joinItems(checkMap(map), ([key, value]) => {
          try {
            return isObject
              ? `${keys.write(key, inner)}:${values.write(value, inner)}`
              : entry.write([key, value], inner);
          } catch (error) {
            throw within(error, { key });
          }
        });
        return isObject ? `{${entries}}` : `[${entries}]`;
      },
      read(reader) {
        const map = new Map<unknown, unknown>();
        reader.chargeExpansion(OBJECT_COST);
        if (mayBeObject && reader.isAtObject) return readProperties(reader, values.read, map, reader.firstName());
        return reader.firstItem() ? readEntries(reader, entry.read, map) : map;
      },
    };
  }

  #dataContract(type: DataContract): JsonCodec {
    const keys = type.members.map(({ key }) => key);
    const members = this.object(fieldsOf(type), false, type);
    // The same as in XML, so that a service sees one shape whatever the encoding.
    const create = xmlCompilerOf(this.settings).content(type).create as () => Record<string, unknown>;
    const allKeys = new Set(keys);
    const checks = type.members.map((member) => missingMemberCheck(member, allKeys));
    function fill(owner: Record<string, unknown>, values: unknown[]): unknown {
      for (let position = 0; position < values.length; position++) {
        if (values[position] !== undefined) owner[keys[position]!] = values[position];
      }
      return owner;
    }
    return {
      write(value, room) {
        if (type.isAbstract) throw new Misfit(`${type.name} is abstract, so the value needs the $type of a subtype.`);
        const owner = checkObject(value);
        const values = keys.map((key, position) => {
          try {
            const member = owner[key];
            if (member === undefined) checks[position]!(owner);
            return member;
          } catch (error) {
            throw within(error, key);
          }
        });
        return members.write(values, room);
      },
      read(reader) {
        if (type.isAbstract) throw new Misfit(`${type.name} is abstract, so the object must start with a "__type".`);
        const owner = create();
        try {
          return fill(owner, members.read(reader) as unknown[]);
        } catch (thrown) {
          throw resumeWith(thrown, fill.bind(undefined, owner));
        }
      },
    };
  }
}

type Read = JsonCodec['read'];
type Entries = Map<unknown, unknown>;

// Each of these loops resumes by calling itself. Its last parameter is then the value that the pause came in, if any.

/** Reads an array, from the item at `index` on. */
function readItems(reader: JsonReader, read: Read, items: unknown[], index: number, item?: unknown): unknown[] {
  do {
    try {
      if (item === undefined) item = readOrPause(reader, read);
    } catch (thrown) {
      throw resumeWith(within(thrown, index), readItems.bind(undefined, reader, read, items, index));
    }
    if (index < items.length) items[index] = item;
    else reader.arrayGrew(items.push(item));
    if (++index === ITEMS_BEFORE_COUNT) reader.lengthen(items, reader.countItemsAhead());
    item = undefined;
  } while (reader.nextItem());
  return fitted(items);
}

/** Reads a dictionary that is an array, from the entry that is next. */
function readEntries(reader: JsonReader, read: Read, map: Entries, entry?: unknown): Entries {
  do {
    try {
      entry ??= readOrPause(reader, read);
    } catch (thrown) {
      throw resumeWith(within(thrown, map.size), readEntries.bind(undefined, reader, read, map));
    }
    const [key, value] = entry as unknown[];
    addEntry(reader, map, key, value);
    entry = undefined;
  } while (reader.nextItem());
  return map;
}

/** Reads a dictionary that is an object, from the value of `key` on. */
function readProperties(
  reader: JsonReader,
  read: Read,
  map: Entries,
  key: string | undefined,
  value?: unknown,
): Entries {
  for (; key !== undefined; key = reader.nextName(), value = undefined) {
    try {
      if (value === undefined) value = readOrPause(reader, read);
    } catch (thrown) {
      throw resumeWith(within(thrown, { key }), readProperties.bind(undefined, reader, read, map, key));
    }
    addEntry(reader, map, key, value);
  }
  return map;
}

function addEntry(reader: JsonReader, map: Entries, key: unknown, value: unknown): void {
  const { size } = map;
  refuseCollidingKeys(map, key);
  if (map.set(key, value).size === size) throw within(new Misfit('it occurs twice.'), { key });
  reader.tableGrew(size + 1);
}
