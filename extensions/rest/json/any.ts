// `t.any`. Only an object can name its type in JSON, so all else arrives as what it looks like, as it does in .NET.
import {
  ANY_XML,
  checkMap,
  checkObject,
  expandedName,
  hold,
  Misfit,
  OBJECT_COST,
  resumeWith,
  thenRead,
  typesRead,
  unwrap,
  within,
  type CoreType,
  type KnownTypes,
  type SerializerSettings,
} from '../../../src/extension-surface.js';
import { t, type DataType } from '../../../src/index.js';
import {
  inside,
  joinItems,
  parseTypeHint,
  readOrPause,
  writeArray,
  writeString,
  type JsonCodec,
  type JsonForm,
} from './codec.js';
import type { JsonReader } from './reader.js';

/** Gives the codecs of the types that a `t.any` may hold. */
interface CodecSource {
  readonly settings: SerializerSettings;
  readonly known: KnownTypes;
  readonly form: JsonForm;
  slot(type: DataType): JsonCodec;
  content(type: CoreType): JsonCodec;
  writeHinted(type: CoreType, value: unknown, room: number): string;
}

/** Whether a value is no more than JSON: nothing says which contract it has. */
function isUntypedObject(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || '$type' in value || typesRead.has(value)) return false;
  return [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** The JSON of a `t.any` that is not null. */
export function anyCodec(serializer: CodecSource): JsonCodec {
  const { known, form, settings } = serializer;
  const slot = serializer.slot(t.any);
  const list = serializer.content(t.array(t.any));
  // A dictionary in an `object` is a list of pairs, each of which names its type.
  const pairs = new Map<string, CoreType>();
  for (const type of settings.knownTypes) {
    const pair = type.kind === 'dictionary' && t.keyValuePair(type.key, type.value);
    if (pair) pairs.set(expandedName(pair), pair);
  }

  function writeAs(wrapped: DataType, value: unknown, room: number): string {
    const { type, nullable } = unwrap(wrapped);
    if (nullable && (value === null || value === undefined)) return 'null';
    switch (type.kind) {
      case 'any':
        return write(value, room);
      case 'array':
        return writeArray(value, (item) => writeAs(type.item, item, inside(room)));
      case 'dictionary': {
        const entries = Array.from(checkMap(value), ([key, value]) => ({ key, value }));
        return writeAs(t.array(t.keyValuePair(type.key, type.value)), entries, room);
      }
      default: {
        const actual = type.kind === 'dataContract' ? known.subtypeOf(checkObject(value), type) : type;
        return serializer.writeHinted(actual, value, room);
      }
    }
  }

  function write(value: unknown, room: number): string {
    if (!settings.resolver?.typeOf?.(value, t.any)) {
      if (Array.isArray(value) && !typesRead.has(value)) return list.write(value, room);
      if (isUntypedObject(value)) return writeUntyped(value, inside(room));
    }
    const held = known.heldIn(value);
    if (held.value === null) return 'null';
    if (held.$type === ANY_XML) throw new Misfit('it holds XML of no known type, which JSON cannot carry.');
    if (held.$type.kind === 'any') return writeUntyped(held.value as object, inside(room));
    // The known type that `heldIn` found is the actual one, even where the value does not say so.
    if (held.$type.kind === 'dataContract') return serializer.writeHinted(held.$type, held.value, room);
    return writeAs(held.$type, held.value, room);
  }

  function writeUntyped(object: object, room: number): string {
    const members = joinItems(Object.keys(object), (name) => {
      try {
        checkName(name);
        return `${writeString(name, form)}:${slot.write((object as Record<string, unknown>)[name], room)}`;
      } catch (error) {
        throw within(error, { key: name });
      }
    });
    return `{${members}}`;
  }

  function readObject(reader: JsonReader): unknown {
    const hint = reader.peekTypeHint();
    return hint === undefined ? readUntyped(reader, {}, reader.firstName(), 0, false) : readHinted(reader, hint);
  }

  function readHinted(reader: JsonReader, hint: string): unknown {
    const name = parseTypeHint(hint);
    const type = pairs.get(expandedName(name)) ?? known.named(name, t.any);
    if (type.kind !== 'dataContract' && type !== t.dateTimeOffset) throw new Misfit(`${type.name} is not an object.`);
    return thenRead(
      () => serializer.content(type).read(reader) as { $type?: string },
      (value) => {
        if (type.kind === 'dataContract' && !type.class) value.$type = known.tagOf(type);
        return hold(type, value);
      },
    );
  }

  /** Reads on from the value of `name`, which follows `count` others. `value` is given if a pause came in it. */
  function readUntyped(
    reader: JsonReader,
    object: Record<string, unknown>,
    name: string | undefined,
    count: number,
    isSparse: boolean,
    value?: unknown,
  ): object {
    for (; name !== undefined; name = reader.nextName(), value = undefined) {
      if (!isSparse && (isSparse = name[0]! >= '1' && name[0]! <= '9')) makeSparse(object);
      try {
        checkName(name);
        setOwn(object, name, value === undefined ? readOrPause(reader, slot.read) : value);
      } catch (thrown) {
        const resumption = readUntyped.bind(undefined, reader, object, name, count, isSparse);
        throw resumeWith(within(thrown, { key: name }), resumption);
      }
      reader.tableGrew(++count);
    }
    return object;
  }

  function read(reader: JsonReader): unknown {
    if (reader.isAtString) return reader.readString();
    const { isAtObject } = reader;
    if (!isAtObject && !reader.isAtArray)
      return reader.readShortNumber(Number.isFinite) ?? valueOfToken(reader.readToken());
    reader.chargeExpansion(OBJECT_COST);
    return isAtObject ? readObject(reader) : list.read(reader);
  }

  return { write, read };
}

/** The highest index that an array can have. */
const MAX_INDEX = 2 ** 32 - 2;

/** Given the name "1000", V8 would make room for all lower indexes: 12 KB. It never does once it has seen a huge one. */
function makeSparse(object: Record<number, unknown>): void {
  object[MAX_INDEX] = undefined;
  delete object[MAX_INDEX];
}

/** Assigning an inherited name would set the prototype (`__proto__`), or fail where prototypes are frozen. */
function setOwn(object: Record<string, unknown>, name: string, value: unknown): void {
  if (!(name in Object.prototype)) object[name] = value;
  else Object.defineProperty(object, name, { value, writable: true, enumerable: true, configurable: true });
}

function checkName(name: string): void {
  if (name !== '$type' && name !== '__type') return;
  throw new Misfit('this name is kept for types: "__type" as the first property in JSON, and $type in a value.');
}

function valueOfToken(token: string): unknown {
  if (token === 'true' || token === 'false') return token === 'true';
  const number = Number(token.replace('INF', 'Infinity'));
  if (Number.isSafeInteger(number) || !/^-?\d{1,20}$/.test(token)) return number;
  const whole = BigInt(token);
  return whole >= -(2n ** 63n) && whole < 2n ** 64n ? whole : number;
}
