import { array, dictionary, keyValuePair } from './collections.js';
import type { DataSet, DataTable } from './data-set.js';
import type { PrimitiveName, PrimitiveType, QualifiedName, SpecialType } from './data-type.js';
import { oneOf } from './inheritance.js';
import type { UntypedMessage } from './message.js';
import {
  DATA_CONTRACT_NAMESPACE,
  MESSAGE_NAMESPACE,
  SCHEMA_NAMESPACE,
  SERIALIZATION_NAMESPACE,
  SYSTEM_NAMESPACE,
} from './names.js';
import { lazy, nullable, optional, validated } from './wrappers.js';

/** The value of `t.dateTimeOffset`: an instant, and the offset from UTC of the clock that showed it. */
export interface DateTimeOffset {
  dateTime: Date;
  offsetMinutes: number;
}

function struct<T>(primitive: PrimitiveName, name: string = primitive, namespace = SCHEMA_NAMESPACE): PrimitiveType<T> {
  return Object.freeze({ kind: 'primitive', primitive, name, namespace, isValueType: true });
}

function reference<T>(primitive: PrimitiveName, name: string): PrimitiveType<T> {
  return Object.freeze({ ...struct<T>(primitive, name), isValueType: false });
}

function special<Kind extends string, T>(kind: Kind, name: string, namespace: string): SpecialType<Kind, T> {
  return Object.freeze({ kind, name, namespace, isValueType: false });
}

/** The descriptors of .NET's built-in types, and the ways to combine descriptors. */
export const t = Object.freeze({
  /** `bool`. */
  boolean: struct<boolean>('boolean'),
  /** 0 to 255. */
  byte: struct<number>('byte', 'unsignedByte'),
  /** -128 to 127. */
  sbyte: struct<number>('sbyte', 'byte'),
  /** A signed 16-bit integer. */
  short: struct<number>('short'),
  /** An unsigned 16-bit integer. */
  ushort: struct<number>('ushort', 'unsignedShort'),
  /** A signed 32-bit integer. */
  int: struct<number>('int'),
  /** An unsigned 32-bit integer. */
  uint: struct<number>('uint', 'unsignedInt'),
  /** A signed 64-bit integer. */
  long: struct<bigint>('long'),
  /** An unsigned 64-bit integer. */
  ulong: struct<bigint>('ulong', 'unsignedLong'),
  /** A 32-bit floating-point number. */
  float: struct<number>('float'),
  /** A 64-bit floating-point number. */
  double: struct<number>('double'),
  /** An exact number as text, with its scale kept: `'1.50'`. */
  decimal: struct<string>('decimal'),
  /** Never null. A .NET string that may be null is `t.nullable(t.string)`. */
  string: reference<string>('string', 'string'),
  /** One UTF-16 code unit. */
  char: struct<string>('char', 'char', SERIALIZATION_NAMESPACE),
  /** `'0f8fad5b-d9cb-469f-a165-70867728950e'`. */
  guid: struct<string>('guid', 'guid', SERIALIZATION_NAMESPACE),
  /** An absolute or relative URI. */
  uri: reference<string>('uri', 'anyURI'),
  /** `XmlQualifiedName`. */
  qname: reference<QualifiedName>('qname', 'QName'),
  /** One with no zone is read as UTC. A value sent on unchanged keeps its ticks and its kind. */
  dateTime: struct<Date>('dateTime'),
  /** `DateTime` as its exact text: `'2024-02-29T13:14:15.1234567'`. */
  dateTimeText: struct<string>('dateTimeText', 'dateTime'),
  /** An instant and an offset from UTC. */
  dateTimeOffset: struct<DateTimeOffset>('dateTimeOffset', 'DateTimeOffset', SYSTEM_NAMESPACE),
  /** `'2024-02-29'`. */
  dateOnly: struct<string>('dateOnly', 'dateOnly', SERIALIZATION_NAMESPACE),
  /** `'13:14:15.5'`. */
  timeOnly: struct<string>('timeOnly', 'timeOnly', SERIALIZATION_NAMESPACE),
  /** Milliseconds. `TimeSpan.MinValue` and `MaxValue` are `-Infinity` and `Infinity`. */
  timeSpan: struct<number>('timeSpan', 'duration', SERIALIZATION_NAMESPACE),
  /** `byte[]`. */
  bytes: reference<Uint8Array>('bytes', 'base64Binary'),
  /** `Stream`. It must be alone in the body of its message. */
  stream: special<'stream', AsyncIterable<Uint8Array>>('stream', 'StreamBody', MESSAGE_NAMESPACE),
  /** `object`: null, a primitive, or a value of a known type. */
  any: special<'any', unknown>('any', 'anyType', SCHEMA_NAMESPACE),
  /** `XmlElement` or `XElement`, as XML text. */
  xml: special<'xml', string>('xml', 'XmlElement', `${DATA_CONTRACT_NAMESPACE}System.Xml`),
  /** `DataSet`. */
  dataSet: special<'dataSet', DataSet>('dataSet', 'DataSet', `${SYSTEM_NAMESPACE}.Data`),
  /** `DataTable`. */
  dataTable: special<'dataTable', DataTable>('dataTable', 'DataTable', `${SYSTEM_NAMESPACE}.Data`),
  /** WCF's `Message`. As the only parameter, or as the result, it stands for the whole message. */
  message: Object.freeze({ kind: 'message' }) as UntypedMessage,

  /** An array, `List<T>` or any other collection. The options are those of `[CollectionDataContract]`. */
  array,
  /** `Dictionary<K, V>`, as a `Map`. The options are those of `[CollectionDataContract]`. */
  dictionary,
  /** `KeyValuePair<K, V>`, as `{ key, value }`. */
  keyValuePair,
  /** Also allows `null`: `int?`, or a string, list or class that may be null. */
  nullable,
  /** Also allows `undefined`, which leaves the element out. An absent element is read as `undefined`. */
  optional,
  /** Refers to a descriptor that is defined later, or to the one being defined. */
  lazy,
  /** A base and its known subtypes, as a union that `$type` tells apart: `t.oneOf(Payment, Card, Voucher)`. */
  oneOf,
  /** Adds a zod, valibot or other Standard Schema validator, which a host runs before the handler. */
  validated,
});
