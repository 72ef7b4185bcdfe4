import { ServiceModelError } from '../errors.js';
import { isBytes, isDate, isMap } from './built-ins.js';
import { kindOf } from './checks.js';
import type { DataType, PrimitiveName } from './data-type.js';
import { isUnboundedInteger, unwrap } from './data-type.js';
import type { OperationDescription, SerializerSettings } from './description.js';
import type { ObjectType } from './inheritance.js';
import { isObjectType } from './inheritance.js';
import { actualTypeOf, memberValuesOf } from './known-types.js';
import type { Param, ParamType } from './operation.js';

type Test = (value: unknown) => boolean;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isRecord = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && !(isDate(value) || isMap(value) || isBytes(value));
const isNumber: Test = (value) => typeof value === 'number';
const isString: Test = (value) => typeof value === 'string';
const integer =
  (min: number, max: number): Test =>
  (value) =>
    Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
const text =
  (pattern: RegExp): Test =>
  (value) =>
    typeof value === 'string' && pattern.test(value);

const PRIMITIVES: Record<PrimitiveName, Test> = {
  boolean: (value) => typeof value === 'boolean',
  byte: integer(0, 0xff),
  sbyte: integer(-0x80, 0x7f),
  short: integer(-0x8000, 0x7fff),
  ushort: integer(0, 0xffff),
  int: integer(-0x8000_0000, 0x7fff_ffff),
  uint: integer(0, 0xffff_ffff),
  long: (value) => typeof value === 'bigint' && BigInt.asIntN(64, value) === value,
  ulong: (value) => typeof value === 'bigint' && BigInt.asUintN(64, value) === value,
  float: isNumber,
  double: isNumber,
  timeSpan: isNumber,
  decimal: text(/^[+-]?(\d+(\.\d*)?|\.\d+)$/),
  string: isString,
  uri: isString,
  char: text(/^.$/s),
  guid: text(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i),
  qname: (value) => isObject(value) && isString(value.name) && isString(value.namespace),
  dateTime: isDate,
  dateTimeText: text(/^\d{4}-\d\d-\d\dT/),
  dateTimeOffset: (value) => isObject(value) && isDate(value.dateTime),
  dateOnly: text(/^\d{4}-\d\d-\d\d$/),
  timeOnly: text(/^\d\d:\d\d/),
  bytes: isBytes,
};

/** Tells whether values could be sent with a descriptor. The serializer has the last word on the one that is chosen. */
class Matcher {
  readonly #settings: SerializerSettings;
  /** Ends the walk at a cycle. */
  readonly #open = new Set<object>();

  constructor(settings: SerializerSettings) {
    this.#settings = settings;
  }

  fitsParam(type: ParamType, value: unknown): boolean {
    if (type.kind === 'message') return isRecord(value) && isString(value.body);
    if (type.kind !== 'messageContract') return this.#fits(type, value);
    const members = Object.entries({ ...type.headers, ...type.body });
    return isRecord(value) && members.every(([key, member]) => this.#fits(member.type, value[key]));
  }

  #fits(wrapped: DataType, value: unknown): boolean {
    const { type, nullable, optional } = unwrap(wrapped);
    if (value === null) return nullable;
    if (value === undefined) return optional || nullable;
    switch (type.kind) {
      case 'primitive':
        return isUnboundedInteger(type) ? typeof value === 'bigint' : PRIMITIVES[type.primitive](value);
      case 'enum': {
        const isMember: Test = (each) => type.members.some(({ key }) => key === each);
        return type.flags ? Array.isArray(value) && value.every(isMember) : isMember(value);
      }
      case 'array':
      case 'list':
        return Array.isArray(value) && value.every((item) => this.#fits(type.item, item));
      case 'dictionary':
        return isMap(value) && [...value].every(([k, v]) => this.#fits(type.key, k) && this.#fits(type.value, v));
      case 'dataContract':
      case 'xmlType': {
        if (!isRecord(value)) return false;
        const actual = actualTypeOf(value, type, this.#settings);
        return actual !== undefined && (!isObjectType(actual) || this.#fitsObject(actual, value));
      }
      case 'xml':
        return text(/^\s*</)(value);
      case 'stream':
        return Symbol.asyncIterator in Object(value);
      case 'dataSet':
        return isRecord(value) && Array.isArray(value.tables);
      case 'dataTable':
        return isRecord(value) && Array.isArray(value.columns);
      case 'any':
        return true;
    }
  }

  #fitsObject(type: ObjectType, value: Record<string, unknown>): boolean {
    if ('class' in type && type.class && kindOf(value) !== 'object' && !(value instanceof type.class)) return false;
    // Where all members may be left out, any object would fit and be sent empty.
    const isForeign = type.members.length > 0 && !type.members.some(({ key }) => key in value);
    if (isForeign && value.$type === undefined && Object.keys(value).length > 0) return false;
    if (this.#open.has(value)) return true;
    this.#open.add(value);
    const fits = memberValuesOf(type, value).every((member) => this.#fits(member.type, member.value));
    if (!fits) this.#open.delete(value);
    return fits;
  }
}

function inputsOf(operation: OperationDescription): Param[] {
  return operation.params.filter(({ direction }) => direction !== 'out');
}

function typeNameOf(wrapped: ParamType): string {
  if (wrapped.kind === 'message') return 'message';
  if (wrapped.kind === 'messageContract') return wrapped.name;
  const { type, nullable } = unwrap(wrapped);
  const name =
    type.kind === 'primitive' ? type.primitive : type.kind === 'array' ? `${typeNameOf(type.item)}[]` : type.name;
  return nullable && type.kind !== 'any' ? `${name}?` : name;
}

function signatureOf(operation: OperationDescription): string {
  const params = inputsOf(operation).map(({ key, type }) => `${key}: ${typeNameOf(type)}`);
  return `${operation.key}.${operation.name}(${params.join(', ')})`;
}

/** Whether a value looks like one of `type`. */
export function fits(type: ParamType, value: unknown, settings: SerializerSettings): boolean {
  return new Matcher(settings).fitsParam(type, value);
}

/** Chooses among the overloads of one method by the number, order and types of the arguments. */
export function selectOverload(
  operations: readonly OperationDescription[],
  args: readonly unknown[],
): OperationDescription {
  const matches = operations.filter(
    (operation) =>
      operation.argumentCount === args.length &&
      inputsOf(operation).every(({ type }, index) => fits(type, args[index], operation.request.settings)),
  );
  if (matches.length === 1) return matches[0]!;

  const call = `${operations[0]?.key}(${args.map(kindOf).join(', ')})`;
  const message =
    matches.length === 0
      ? `No overload matches the call ${call}. The candidates are: ${operations.map(signatureOf).join('; ')}.`
      : `The call ${call} is ambiguous. Call one of these by its name: ${matches.map(signatureOf).join('; ')}.`;
  throw new ServiceModelError('INVALID_VALUE', message);
}
