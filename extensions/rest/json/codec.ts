import {
  checkArray,
  DATA_CONTRACT_NAMESPACE,
  Misfit,
  quote,
  resumeWith,
  within,
} from '../../../src/extension-surface.js';
import type { DataType, QualifiedName } from '../../../src/index.js';
import type { JsonReader } from './reader.js';

/** What is written: DataContractJsonSerializer's forms, or those that are usual today. Both are read. */
export type JsonForm = 'wcf' | 'plain';

/** Writes and reads the JSON of one descriptor. */
export interface JsonCodec {
  /** `room` is how many more levels may be opened. */
  write(value: unknown, room: number): string;
  /** It may pause, and never gives undefined. */
  read(reader: JsonReader): unknown;
}

/** A property of a JSON object. */
export interface JsonField {
  /** Its step in a path. */
  readonly key: string;
  readonly name: string;
  readonly type: DataType;
  readonly isRequired?: boolean;
  readonly emitDefaultValue?: boolean;
  readonly secret?: boolean;
}

/** Reads an item of a collection, unless it is time for a pause. */
export function readOrPause(reader: JsonReader, read: JsonCodec['read']): unknown {
  reader.pauseIfDue();
  return read(reader);
}

/** Reads the fields of an object in any order, each into its position. Gives undefined if none came. It may pause. */
export type ReadFields = (reader: JsonReader) => unknown[] | undefined;

/** The names that were given, by the positions of the fields that they were meant for. */
type Misspelt = Map<number, string>;

/** Makes the function that reads these fields. */
export function fieldReader(
  fields: readonly (Pick<JsonField, 'key' | 'name'> & Pick<JsonCodec, 'read'>)[],
  judgeStranger?: (reader: JsonReader, stranger: string, values: readonly unknown[] | undefined) => void,
): ReadFields {
  const names = fields.map(({ name }) => name);
  const positions = new Map(names.map((name, position) => [name, position]));
  const folded = new Map(names.map((name, position) => [name.toLowerCase(), position]));

  /**
   * Reads on from the property called `name`. `misspelt` has the names that came in the wrong case, which .NET ignores,
   * so that their values are lost. `stranger` is the first name that was skipped.
   */
  function readFrom(
    reader: JsonReader,
    name: string | undefined,
    isFirst: boolean,
    values?: unknown[],
    misspelt?: Misspelt,
    stranger?: string,
  ): unknown[] | undefined {
    for (let due = 0; name !== undefined; name = reader.nextName(), isFirst = false) {
      const position = due < names.length && name === names[due] ? due : positions.get(name);
      try {
        if (position === undefined) {
          // .NET would ignore it, and take a subtype for its base.
          if (name === '__type' && !isFirst) throw new Misfit('"__type" must be the first property of its object.');
          if (name !== '__type') {
            reader.strangers++;
            stranger ??= name;
          }
          const meant = folded.get(name.toLowerCase());
          if (meant !== undefined) (misspelt ??= new Map()).set(meant, name);
          reader.skip();
        } else {
          values ??= new Array<unknown>(fields.length);
          if (values[position] !== undefined) throw new Misfit('it occurs twice.');
          values[position] = fields[position]!.read(reader);
          due = position + 1;
        }
        // Only strangers can make one object long.
        if (isFirst || position === undefined) reader.pauseIfDue();
      } catch (thrown) {
        const located = position === undefined ? thrown : within(thrown, fields[position]!.key);
        throw resumeWith(located, resumption(reader, position, values, misspelt, stranger));
      }
    }
    if (stranger === undefined) return values;
    for (const [position, given] of misspelt ?? []) {
      if (values?.[position] !== undefined) continue;
      const { key, name } = fields[position]!;
      throw within(new Misfit(`it came as ${quote(given)}, but its name here is ${quote(name)}.`), key);
    }
    judgeStranger?.(reader, stranger, values);
    return values;
  }

  function resumption(
    reader: JsonReader,
    position: number | undefined,
    values?: unknown[],
    misspelt?: Misspelt,
    stranger?: string,
  ) {
    return (value: unknown): unknown => {
      // There is none if the pause came after the value, or in a stranger.
      if (value !== undefined) values![position!] = value;
      return readFrom(reader, reader.nextName(), false, values, misspelt, stranger);
    };
  }

  return (reader) => readFrom(reader, reader.firstName(), true);
}

/** So many pieces of text are kept apart at a time. A piece takes far more of the heap than its characters. */
const PIECES_PER_JOIN = 4096;

/** The JSON of each item, with commas between. */
export function joinItems<Item>(items: Iterable<Item>, write: (item: Item, index: number) => string): string {
  let json = '';
  let pieces: string[] = [];
  let index = 0;
  for (const item of items) {
    if (pieces.length === PIECES_PER_JOIN) {
      json += `${pieces.join()},`;
      pieces = [];
    }
    pieces.push(write(item, index++));
  }
  return json + pieces.join();
}

/** Checks an array and writes it, and names the item in the path of a failure. */
export function writeArray(value: unknown, write: (item: unknown) => string): string {
  const items = joinItems(checkArray(value), (item, index) => {
    try {
      return write(item);
    } catch (error) {
      throw within(error, index);
    }
  });
  return `[${items}]`;
}

/** The room that is left inside an array or an object. */
export function inside(room: number): number {
  if (room > 0) return room - 1;
  throw new Misfit('it is nested deeper than maxDepth. JSON has no references, so a value cannot hold itself.');
}

const ESCAPED_BY_WCF = /[\x85\u2028\u2029\ud800-\udfff\ufffe\uffff]/g;
const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** A JSON string, in WCF's form with WCF's escapes. */
export function writeString(text: string, form: JsonForm): string {
  const json = JSON.stringify(text);
  if (form === 'plain') return json;
  let escaped = '';
  for (let at = 0; at < json.length; at += PIECES_PER_JOIN) {
    const part = json.slice(at, at + PIECES_PER_JOIN).replace(ESCAPED_BY_WCF, escapeUnit);
    escaped += part.includes('/') ? part.split('/').join('\\/') : part;
  }
  return escaped;
}

/** A name as it was before XML's `_xHHHH_` escapes, which JSON and URIs do not need. */
export function decodeName(name: string): string {
  return name.replace(/_x([\da-f]{4}|000[\da-f]{5})_/gi, (_, code: string) => String.fromCodePoint(parseInt(code, 16)));
}

/** What `__type` holds for a contract: `Card:#Shop`, where `#` stands for the start of .NET's default namespaces. */
export function typeHintOf({ name, namespace }: QualifiedName): string {
  if (namespace.startsWith(DATA_CONTRACT_NAMESPACE))
    return `${name}:#${namespace.slice(DATA_CONTRACT_NAMESPACE.length)}`;
  return namespace === '' ? name : `${name}:${namespace.replace(/^[#\\]/, '\\$&')}`;
}

/** The reverse of `typeHintOf`. */
export function parseTypeHint(hint: string): QualifiedName {
  const colon = hint.indexOf(':');
  if (colon < 0) return { name: hint, namespace: '' };
  const mark = hint[colon + 1];
  const rest = hint.slice(mark === '#' || mark === '\\' ? colon + 2 : colon + 1);
  return { name: hint.slice(0, colon), namespace: mark === '#' ? DATA_CONTRACT_NAMESPACE + rest : rest };
}
