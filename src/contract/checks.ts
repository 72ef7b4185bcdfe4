import { refuseUnknownOptions, ServiceModelError } from '../errors.js';
import type { DataType } from './data-type.js';

/** The error for a descriptor or contract that breaks a rule. */
export function invalidContract(message: string, options?: ErrorOptions): ServiceModelError {
  return new ServiceModelError('INVALID_CONTRACT', message, options);
}

/** Says what kind of thing a value is, without showing it: it may be a secret. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'array';
  if (typeof value !== 'object') return typeof value;
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  return typeof name === 'string' && name !== 'Object' && name !== '' ? name : 'object';
}

const TYPE_KINDS: Record<DataType['kind'], true> = {
  primitive: true,
  nullable: true,
  optional: true,
  alias: true,
  array: true,
  dictionary: true,
  enum: true,
  dataContract: true,
  xmlType: true,
  list: true,
  any: true,
  xml: true,
  stream: true,
  dataSet: true,
  dataTable: true,
};

/** Whether `value` is one of our definitions, of this kind. */
export function hasKind<Kind extends string>(value: unknown, kind: Kind): value is { readonly kind: Kind } {
  return (value as { kind?: unknown } | null | undefined)?.kind === kind;
}

/** Whether `value` is a descriptor. */
export function isDataType(value: unknown): value is DataType {
  const kind = (value as { kind?: unknown } | null | undefined)?.kind;
  return typeof kind === 'string' && Object.hasOwn(TYPE_KINDS, kind);
}

/** Refuses anything but a descriptor that can stand inside another. */
export function requireType(owner: string, value: unknown): DataType {
  if (isDataType(value) && value.kind !== 'stream') return value;
  if (isDataType(value) || hasKind(value, 'message') || hasKind(value, 'messageContract')) {
    throw invalidContract(`${owner} cannot be a stream or a whole message. Make that a parameter or a result.`);
  }
  const fix = value === undefined ? ' If it is defined further down, write t.lazy(() => TheType).' : '';
  throw invalidContract(`${owner} must be a descriptor such as t.string, not ${kindOf(value)}.${fix}`);
}

const isRecord = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);

const RULES = {
  name: ['a string that is not empty', (value) => typeof value === 'string' && value !== ''],
  string: ['a string', (value) => typeof value === 'string'],
  boolean: ['true or false', (value) => typeof value === 'boolean'],
  count: ['a whole number from 0', (value) => Number.isSafeInteger(value) && (value as number) >= 0],
  array: ['an array', (value) => Array.isArray(value)],
  record: ['an object', isRecord],
  function: ['a function', (value) => typeof value === 'function'],
  validator: [
    'a Standard Schema validator, such as one from zod or valibot',
    (value) => typeof Object(value)['~standard']?.validate === 'function',
  ],
  unchecked: ['', () => true],
} satisfies Record<string, [string, (value: unknown) => boolean]>;

/** What an option must be: a rule's name, or the list of its values. */
export type OptionRule = keyof typeof RULES | readonly string[];

/** Refuses options that are unknown, of the wrong type, or in `required` and missing. */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  rules: { readonly [Key in keyof Options]-?: OptionRule },
  required: readonly (keyof Options)[] = [],
): void {
  const refuseUnknown = (): void => refuseUnknownOptions(owner, options, Object.keys(rules), 'INVALID_CONTRACT');
  if (typeof options !== 'object' || options === null) refuseUnknown();
  for (const key in options) {
    if (options[key] === undefined) continue;
    if (Object.hasOwn(rules, key)) checkOption(owner, key, options[key], rules[key]);
    else refuseUnknown();
  }
  for (const key of required) checkOption(owner, String(key), options[key], rules[key]);
}

function checkOption(owner: string, key: string, value: unknown, rule: OptionRule): void {
  if (typeof rule === 'string' ? RULES[rule][1](value) : rule.includes(value as string)) return;
  const wanted = typeof rule === 'string' ? RULES[rule][0] : `one of '${rule.join("', '")}'`;
  const found = typeof value === 'string' || typeof value === 'number' ? JSON.stringify(value) : kindOf(value);
  throw invalidContract(`${owner}: "${key}" must be ${wanted}, not ${found}.`);
}

/** Names a definition in messages, before its options have been checked. */
export function ownerOf(what: string, options: { readonly name?: unknown } | undefined): string {
  return typeof options?.name === 'string' ? `${what} "${options.name}"` : what;
}

/** Whether a value's property of this name would be misread, by JavaScript or by us. */
export function isReservedMemberKey(key: string): boolean {
  return key === '__proto__' || key === '$type';
}

/** Whether JavaScript would call a method of this name by itself, on `await`, `JSON.stringify` and the like. */
export function isReservedOperationKey(key: string): boolean {
  return key === 'then' || key === 'toJSON' || key in Object.prototype;
}

/** The entries of an object of members or operations, refusing keys that would be misread. */
export function entriesOf<Value>(
  owner: string,
  record: Readonly<Record<string, Value>>,
  isReserved: (key: string) => boolean = isReservedMemberKey,
): [string, Value][] {
  const entries = Object.entries(record);
  // In an object literal, `__proto__: x` makes no entry: it sets the prototype.
  const prototype: unknown = Object.getPrototypeOf(record);
  const setsPrototype = Array.isArray(prototype) || Object.hasOwn(Object(prototype), 'kind');
  const reserved = setsPrototype ? '__proto__' : entries.find(([key]) => isReserved(key))?.[0];
  if (reserved === undefined) return entries;
  throw invalidContract(
    `${owner} cannot use the key "${reserved}", which has a meaning of its own. Choose another key, and keep the wire name with { name: '${reserved}' }.`,
  );
}

/** Refuses two items with the same identity. `explain` gives the message. */
export function refuseDuplicates<Item>(
  items: Iterable<Item>,
  identify: (item: Item) => string,
  explain: (first: Item, second: Item) => string,
): void {
  const seen = new Map<string, Item>();
  for (const item of items) {
    const identity = identify(item);
    if (seen.has(identity)) throw invalidContract(explain(seen.get(identity)!, item));
    seen.set(identity, item);
  }
}

/** Runs `compute` on first use, so that a descriptor can refer to one that is defined later. */
export function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => (result ??= { value: compute() }).value;
}
