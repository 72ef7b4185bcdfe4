import type { DataType, PrimitiveName } from '../../../src/contract/data-type.js';
import { unwrap } from '../../../src/contract/data-type.js';
import { defaultTextOf } from '../../../src/contract/default-text.js';
import { SCHEMA_NAMESPACE } from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import { ClrException } from '../../../src/serialization/serializable-contract.js';
import { xml } from '../../../src/contract/xml.js';
import type { Code, Item } from './code.js';
import { call, onlyInTypeScript, quote, propertyName } from './code.js';
import type { Declarations } from './declarations.js';

/** What generated code may import from the library. Types are marked, and no declaration may take one of these names. */
export const LIBRARY_NAMES = [
  ...['bodyMember', 'dataContract', 'enumContract', 'fault', 'header', 'member', 'messageContract', 'operation'],
  ...['param', 'serializableContract', 'serviceContract', 't', 'xml'],
  ...[
    'Abstract',
    'Choice',
    'ClrException',
    'DataContract',
    'DataSet',
    'DataTable',
    'DataType',
    'DateTimeOffset',
    'Infer',
    'Message',
  ],
  ...['MessageContract', 'NoMethods', 'QualifiedName', 'XmlType'],
];

const PRIMITIVE_TYPES: Record<PrimitiveName, string> = {
  boolean: 'boolean',
  byte: 'number',
  sbyte: 'number',
  short: 'number',
  ushort: 'number',
  int: 'number',
  uint: 'number',
  float: 'number',
  double: 'number',
  timeSpan: 'number',
  long: 'bigint',
  ulong: 'bigint',
  decimal: 'string',
  string: 'string',
  char: 'string',
  guid: 'string',
  uri: 'string',
  dateTimeText: 'string',
  dateOnly: 'string',
  timeOnly: 'string',
  dateTime: 'Date',
  dateTimeOffset: 'DateTimeOffset',
  qname: 'QualifiedName',
  bytes: 'Uint8Array',
};

const SPECIAL_TYPES = {
  any: 'unknown',
  xml: 'string',
  stream: 'AsyncIterable<Uint8Array>',
  dataSet: 'DataSet',
  dataTable: 'DataTable',
};

/** Writes descriptors and their TypeScript types where they are used, and notes what that needs imported. */
export class Expressions {
  readonly declarations: Declarations;
  readonly #isLenient: boolean;
  readonly #used = new Set<string>();
  readonly #printed: Set<DataType>;
  readonly #reused: ReadonlySet<DataType>;

  /** With `isLenient`, types are wider than their descriptors say, as the values of lenient reading are. */
  constructor(declarations: Declarations, isLenient: boolean) {
    this.#isLenient = isLenient;
    this.declarations = declarations;
    this.#reused = new Set(declarations.imported.map(({ type }) => type));
    this.#printed = new Set(this.#reused);
  }

  /** The library's names that have been used. */
  get usedNames(): string[] {
    return LIBRARY_NAMES.filter((name) => this.#used.has(name));
  }

  /** Whether a type has been used that came after ES2016, the target of older `tsc --init` settings. */
  get needsEs2020(): boolean {
    return this.#used.has(SPECIAL_TYPES.stream) || this.#used.has('BigInt');
  }

  /** Returns `name`, having noted that it or the object that it starts with needs importing. */
  use(name: string): string {
    this.#used.add(name.split('.')[0]!);
    return name;
  }

  /** A call of one of the library's functions. */
  call(name: string, ...args: (Code | undefined)[]): Code {
    return call(this.use(name), ...args);
  }

  /** From here on, `type` can be named without `t.lazy`. */
  markPrinted(type: DataType): void {
    this.#printed.add(type);
  }

  /** Whether `type` comes from another module. */
  isReused(type: DataType): boolean {
    return this.#reused.has(type) || type === ClrException;
  }

  /** A descriptor: its name, or its definition if it has none. */
  descriptor(type: DataType): Code {
    const name = this.declarations.identifierOf(type);
    if (name !== undefined) return this.#printed.has(type) ? name : this.call('t.lazy', `() => ${name}`);
    return this.definition(type);
  }

  /** The descriptor of a parameter or a result, whose type an operation's must match exactly. */
  valueDescriptor(type: DataType): Code {
    if (!this.#isLenient || type.kind === 'stream') return this.descriptor(type);
    return [this.descriptor(type), onlyInTypeScript(` as ${this.use('DataType')}<${this.valueType(type)}>`)];
  }

  /** The expression that makes a descriptor which has no members. */
  definition(type: DataType, options?: Code): Code {
    if (type === ClrException) return this.use('ClrException');
    switch (type.kind) {
      case 'primitive': {
        if (type === xml.swaRef) return this.use('xml.swaRef');
        if (type === xml.dataHandler) return this.use('xml.dataHandler');
        const isXmlOnly = type.namespace === SCHEMA_NAMESPACE && type.name !== t[type.primitive].name;
        return this.use(isXmlOnly ? `xml.${type.name}` : `t.${type.primitive}`);
      }
      case 'alias':
        if (!('defaultText' in type)) return this.descriptor(type.type);
        return this.call('xml.withDefault', this.descriptor(type.type), quote(defaultTextOf(type)!));
      case 'nullable':
      case 'optional':
        return this.call(`t.${type.kind}`, this.descriptor(type.type));
      case 'array':
        return this.call('t.array', this.descriptor(type.item), options);
      case 'list':
        return this.call('xml.list', this.descriptor(type.item));
      case 'dictionary':
        return this.call('t.dictionary', this.descriptor(type.key), this.descriptor(type.value), options);
      default:
        return this.use(`t.${type.kind}`);
    }
  }

  /** The TypeScript type of a descriptor's values. */
  type(type: DataType): string {
    const name = this.declarations.identifierOf(type);
    if (name === undefined) return this.structure(type);
    const own = this.isReused(type) ? `${this.use('Infer')}<typeof ${name}>` : name;
    if (!this.#isLenient || type.kind !== 'enum') return own;
    // Unlike a plain `string`, this lets an editor still offer the known values.
    return type.flags ? `(${own}[number] | (string & {}))[]` : `${own} | (string & {})`;
  }

  /** The TypeScript type of a member, an item, a parameter or a result. */
  valueType(wrapped: DataType): string {
    if (!this.#isLenient) return this.type(wrapped);
    const { type, nullable, optional } = unwrap(wrapped);
    return nullable || optional || type.kind === 'stream' ? this.type(wrapped) : `${this.type(wrapped)} | null`;
  }

  /** The TypeScript type of a descriptor which has no members, spelt out. */
  structure(type: DataType): string {
    if (type === ClrException) return this.use('ClrException');
    switch (type.kind) {
      case 'primitive':
        return this.use(PRIMITIVE_TYPES[type.primitive]);
      case 'alias':
        return this.type(type.type);
      case 'nullable':
        return `${this.type(type.type)} | null`;
      case 'optional':
        return `${this.type(type.type)} | undefined`;
      case 'array':
      case 'list':
        return this.arrayOf(type.item);
      case 'dictionary':
        return `Map<${this.type(type.key)}, ${this.valueType(type.value)}>`;
      default:
        return this.use(SPECIAL_TYPES[type.kind as keyof typeof SPECIAL_TYPES]);
    }
  }

  /** `T[]`. */
  arrayOf(item: DataType): string {
    const type = this.valueType(item);
    return item.kind === 'nullable' || this.#isLenient ? `(${type})[]` : `${type}[]`;
  }

  /** A property of an interface. */
  property(key: string, type: DataType, comment: string | undefined): Item {
    // An optional one says `| undefined` too, which exactOptionalPropertyTypes does not imply.
    return { code: `${propertyName(key)}${type.kind === 'optional' ? '?' : ''}: ${this.valueType(type)}`, comment };
  }
}
