import type { CoreType, DataType, PrimitiveName } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { MIN_EPOCH_MS, parseDateTime, repairable, type XmlDateTime } from '../../xml/index.js';
import { MIN_DATE_TIME, toDate } from './date-time.js';
import { bitsOfFlags } from './enums.js';
import { Misfit, within } from './misfit.js';
import { check, checkObject } from './primitives.js';

const CONSTANT_DEFAULTS: Partial<Record<PrimitiveName, unknown>> = {
  boolean: false,
  byte: 0,
  sbyte: 0,
  short: 0,
  ushort: 0,
  int: 0,
  uint: 0,
  long: 0n,
  ulong: 0n,
  float: 0,
  double: 0,
  decimal: '0',
  char: '\0',
  guid: '00000000-0000-0000-0000-000000000000',
  dateTimeText: '0001-01-01T00:00:00',
  dateOnly: '0001-01-01',
  timeOnly: '00:00:00',
  timeSpan: 0,
};

/** What stands for a value that the peer left out: .NET's default. Throws a misfit where the type has none. */
export function absentValue(wrapped: DataType): unknown {
  const { type, nullable, optional } = unwrap(wrapped);
  if (optional) return undefined;
  if (nullable) return null;
  const value = type.isValueType ? defaultOf(type) : undefined;
  if (value !== undefined) return value;
  throw repairable(new Misfit('it is absent, and its type has no default.'));
}

/** The default of a type if that is null, 0 or false. Any other, such as the year 1, would pass for real data. */
export function plainDefault(wrapped: DataType): unknown {
  const { type, nullable } = unwrap(wrapped);
  if (nullable) return null;
  const value = type.kind === 'primitive' ? CONSTANT_DEFAULTS[type.primitive] : undefined;
  return typeof value === 'string' && value !== '0' ? undefined : value;
}

function defaultOf(type: CoreType): unknown {
  switch (type.kind) {
    case 'primitive':
      if (type.primitive === 'dateTime') return toDate(MIN_DATE_TIME);
      if (type.primitive === 'dateTimeOffset') return { dateTime: new Date(MIN_EPOCH_MS), offsetMinutes: 0 };
      return CONSTANT_DEFAULTS[type.primitive];
    case 'enum':
      return type.flags ? [] : type.members.find(({ value }) => value === 0n)?.key;
    case 'dataContract': {
      const struct = (type.create?.() ?? {}) as Record<string, unknown>;
      for (const { key, type: memberType } of type.members) {
        try {
          const value = absentValue(memberType);
          if (value !== undefined) struct[key] = value;
        } catch (error) {
          throw within(error, key);
        }
      }
      return struct;
    }
    default:
      return undefined;
  }
}

/** Whether `emitDefaultValue: false` leaves a value out. It may throw the misfit of a wrong one. */
export function isDefaultValue(wrapped: DataType, value: unknown): boolean {
  const { type, nullable, optional } = unwrap(wrapped);
  if (value === null || value === undefined) return nullable || (optional && value === undefined);
  if (nullable || optional || !type.isValueType) return false;
  switch (type.kind) {
    case 'primitive':
      return isDefaultPrimitive(type.primitive, value);
    case 'enum':
      return type.flags ? bitsOfFlags(type, value) === 0n : value === defaultOf(type);
    case 'dataContract':
      return type.members.every((member) => isDefaultValue(member.type, checkObject(value)[member.key]));
    default:
      return false;
  }
}

function isDefaultPrimitive(primitive: PrimitiveName, value: unknown): boolean {
  const isMin = ({ epochMs, ticks }: XmlDateTime): boolean => epochMs === MIN_EPOCH_MS && ticks === 0;
  switch (primitive) {
    case 'decimal':
      return Number(check.decimal(value)) === 0;
    case 'dateTime':
      return isMin(check.dateTime(value));
    case 'dateTimeText':
      return isMin(parseDateTime(check.dateTimeText(value))!);
    case 'dateTimeOffset':
      return isMin(check.dateTimeOffset(value).dateTime);
    case 'timeSpan':
      return check.timeSpan(value) === 0n;
    default:
      return check[primitive](value) === CONSTANT_DEFAULTS[primitive];
  }
}
