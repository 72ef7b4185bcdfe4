import type { DataType, QualifiedName } from '../../../src/contract/data-type.js';
import { DATA_CONTRACT_NAMESPACE } from '../../../src/contract/names.js';
import { Misfit, within } from '../../../src/serialization/values/misfit.js';
import { quote } from '../../../src/xml/index.js';
import type { JsonReader } from './reader.js';

/** What is written: DataContractJsonSerializer's forms, or those that are usual today. Both are read. */
export type JsonForm = 'wcf' | 'plain';

/** Writes and reads the JSON of one descriptor. */
export interface JsonCodec {
  /** `room` is how many more levels may be opened. */
  write(value: unknown, room: number): string;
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
}

/** Reads the fields of an object in any order. Each one's value is at its position, and undefined if it is absent. */
export type ReadFields = (reader: JsonReader) => unknown[];

/** Makes the function that reads these fields. */
export function fieldReader(
  fields: readonly (Pick<JsonField, 'key' | 'name'> & Pick<JsonCodec, 'read'>)[],
): ReadFields {
  const positions = new Map(fields.map(({ name }, position) => [name, position]));
  const folded = new Map(fields.map(({ name }, position) => [name.toLowerCase(), position]));
  return (reader) => {
    const values = new Array<unknown>(fields.length);
    // .NET ignores a name in the wrong case, and its value is lost.
    let misspelt: Map<number, string> | undefined;
    reader.readObject((name, index) => {
      const position = positions.get(name);
      if (position === undefined) {
        // .NET would ignore it, and take a subtype for its base.
        if (name === '__type' && index > 0) throw new Misfit('"__type" must be the first property of its object.');
        if (name !== '__type') reader.strangers++;
        const meant = folded.get(name.toLowerCase());
        if (meant !== undefined) (misspelt ??= new Map()).set(meant, name);
        return reader.skip();
      }
      try {
        if (values[position] !== undefined) throw new Misfit('it occurs twice.');
        values[position] = fields[position]!.read(reader);
      } catch (error) {
        throw within(error, fields[position]!.key);
      }
    });
    for (const [position, given] of misspelt ?? []) {
      if (values[position] !== undefined) continue;
      const { key, name } = fields[position]!;
      throw within(new Misfit(`it came as ${quote(given)}, but its name here is ${quote(name)}.`), key);
    }
    return values;
  };
}

/** The room that is left inside an array or an object. */
export function inside(room: number): number {
  if (room > 0) return room - 1;
  throw new Misfit('it is nested deeper than maxDepth. JSON has no references, so a value cannot hold itself.');
}

const ESCAPED_BY_WCF = /[/\x85\u2028\u2029\ud800-\udfff\ufffe\uffff]/g;

/** A JSON string, in WCF's form with WCF's escapes. */
export function writeString(text: string, form: JsonForm): string {
  const json = JSON.stringify(text);
  if (form === 'plain') return json;
  return json.replace(ESCAPED_BY_WCF, (unit) =>
    unit === '/' ? '\\/' : `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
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
  const [, name = '', namespace = ''] = /^([^:]*):?(.*)$/s.exec(hint)!;
  return { name, namespace: namespace.replace(/^[#\\]/, (mark) => (mark === '#' ? DATA_CONTRACT_NAMESPACE : '')) };
}
