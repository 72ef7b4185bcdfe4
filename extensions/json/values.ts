import {
  cached,
  hasKind,
  isDataType,
  kindOf,
  refuseUnknownOptions,
  serializerSettings,
  type ParamType,
  type SerializerSettings,
} from '../../src/extension-surface.js';
import { ServiceModelError, type DataType, type Infer, type TypeResolver } from '../../src/index.js';
import { groupOf, type Property } from './properties.js';
import { JsonReader } from './reader.js';
import { nodeOf, type Json } from './tree.js';
import { JsonWriter } from './writer.js';

/** What a service contract would say about its values. `contract.description.settings` is such an object. */
export interface JsonOptions {
  /** Subtypes and the types of `t.any` values, beside those that the descriptor itself names. */
  readonly knownTypes?: readonly DataType[] | undefined;
  readonly resolver?: TypeResolver | undefined;
  /** Bytes and empty collections that occur twice stay one object too. */
  readonly preserveObjectReferences?: boolean | undefined;
}

type BytesForStream<T> = T extends AsyncIterable<Uint8Array> ? Uint8Array : T;

/** A value with bytes in place of its stream, if it is or has one. */
export type Buffered<T> =
  T extends AsyncIterable<Uint8Array>
    ? Uint8Array
    : [Extract<T[keyof T], AsyncIterable<Uint8Array>>] extends [never]
      ? T
      : { [Key in keyof T]: BytesForStream<T[Key]> };

const NO_OPTIONS: JsonOptions = {};

const settingsOf = /* @__PURE__ */ cached((options: JsonOptions) =>
  cached((type: ParamType): SerializerSettings => {
    const parts = type.kind === 'messageContract' ? groupOf(type).properties.map((part) => part.type) : [type];
    return serializerSettings(parts.filter(isDataType), options);
  }),
);

function describe(user: string, type: ParamType, options: JsonOptions): [Property, SerializerSettings] {
  if (!isDataType(type) && !hasKind(type, 'messageContract') && !hasKind(type, 'message')) {
    throw new ServiceModelError('INVALID_CONTRACT', `${user} takes a descriptor first, not ${kindOf(type)}.`);
  }
  refuseUnknownOptions(user, options, ['knownTypes', 'resolver', 'preserveObjectReferences']);
  return [{ key: 'value', type }, settingsOf(options)(type)];
}

/** A value as data that `JSON.stringify` can write, with nothing lost. */
export function toJson<Type extends ParamType>(
  type: Type,
  value: NoInfer<Buffered<Infer<Type>>>,
  options: JsonOptions = NO_OPTIONS,
): Json {
  const [root, settings] = describe('toJson', type, options);
  return new JsonWriter(settings).write(root, value);
}

/** The reverse of `toJson`. It takes what `JSON.parse` gave, and checks it against the descriptor. */
export function fromJson<Type extends ParamType>(
  type: Type,
  json: unknown,
  options: JsonOptions = NO_OPTIONS,
): Infer<Type> {
  const [root, settings] = describe('fromJson', type, options);
  return readJson(root, json, settings) as Infer<Type>;
}

/** Reads plain data as the value of `root`. */
export function readJson(root: Property, json: unknown, settings: SerializerSettings): unknown {
  try {
    return new JsonReader(nodeOf(json), settings).read(root);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new ServiceModelError('INVALID_VALUE', `${root.key} is nested too deeply, or holds itself.`, {
      cause: error,
    });
  }
}
