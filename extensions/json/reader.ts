// JSON as the values that descriptors describe.
import {
  cached,
  check,
  compilerOf,
  EXTENSION_DATA,
  formatPath,
  Held,
  hold,
  isObjectType,
  isUnboundedInteger,
  keysOf,
  knownTypesOf,
  Misfit,
  patternText,
  quote,
  recall,
  refuseCollidingKeys,
  release,
  streamOf,
  STRUCT,
  unwrap,
  type CoreType,
  type DictionaryType,
  type KnownTypes,
  type ObjectType,
  type PrimitiveName,
  type SerializerSettings,
} from '../../src/extension-surface.js';
import { ServiceModelError, t, type DataTable, type QualifiedName } from '../../src/index.js';
import { EXTENSION_PROPERTY, extensionUnpacker } from './extension-data.js';
import { ABSENT, groupOf, isValueShape, MESSAGE, propertiesOf, type Property, type Shape } from './properties.js';
import { memberOf, NUMBERS, primitiveFromJson } from './scalars.js';
import { checkTables, COLUMNS, DATA_SET, keepSchema, tableOf } from './tables.js';
import { mayStandFor, STRUCT_MEMBERS, typeOfTag } from './type-tags.js';
import { nodeAt, type Node } from './tree.js';

type Owner = Record<string | symbol, unknown>;

/** The primitives whose values have properties. */
const PROPERTIES: Partial<Record<PrimitiveName, readonly Property[]>> = {
  qname: ['name', 'namespace'].map((key) => ({ key, type: t.string })),
  dateTimeOffset: [
    { key: 'dateTime', type: t.dateTime },
    { key: 'offsetMinutes', type: t.int },
  ],
};
const NUMBER = /^-?\d+(\.\d+)?([eE][+-]?\d+)?$/;
/** Of the names that an error lists. */
const MAX_LISTED = 200;
/** Each costs time though it takes no text, so many columns and many empty rows would multiply. */
const MAX_ABSENT_CELLS = 10_000_000;

/** A table's rows may have any number of cells, so each list of properties is indexed once. */
const indexOf = /* @__PURE__ */ cached((properties: readonly Property[]) => ({
  positions: new Map(properties.map(({ key }, position) => [key, position])),
  due: [...properties.keys()].filter((position) => !properties[position]!.optional),
}));

/** Reads one JSON document. The protected members are where the command takes more than `fromJson` does. */
export class JsonReader {
  protected readonly known: KnownTypes;
  /** A dictionary may repeat a key, and a "$ref" that names nothing is one of its entries. */
  protected readonly takesAnyKey: boolean = false;
  readonly #settings: SerializerSettings;
  readonly #root: Node;
  /** The objects that a "$ref" may name. */
  readonly #objects = new Map<Node | undefined, Held>();
  readonly #afterwards: (() => void)[] = [];
  readonly #unpack: ReturnType<typeof extensionUnpacker>;
  #absentCells = 0;

  constructor(root: Node, settings: SerializerSettings) {
    this.#root = root;
    this.#settings = settings;
    this.known = knownTypesOf(settings);
    this.#unpack = extensionUnpacker(this.known);
  }

  /** The value of the whole document. The key of `root` starts the path of an error. */
  read(root: Property): unknown {
    const node = this.#root;
    const isOptional = isValueShape(root.type) && unwrap(root.type).optional;
    if (isOptional && soleProperty(node, ABSENT)?.type === 'boolean') return undefined;
    const value = this.#unwrapped(this.#property(root, node, root.key));
    for (const finish of this.#afterwards) finish();
    return value;
  }

  /** The error for a node. `problem` continues a sentence that starts with the path. */
  protected invalid(_node: Node, path: string, problem: string): ServiceModelError {
    return new ServiceModelError('INVALID_VALUE', `${path} ${problem}.`);
  }

  /** The position of the property that a name stands for. */
  protected positionOf(properties: readonly Property[], name: string): number | undefined {
    return indexOf(properties).positions.get(name);
  }

  /** The value of a property that is left out, and may not be. It throws if there is none. */
  protected absent({ type, repeated }: Property): unknown {
    if (repeated) return [];
    if (isValueShape(type) && unwrap(type).nullable) return null;
    throw new Misfit('it is required.');
  }

  /** The empty object to read members into: the same as when they come as XML. */
  protected create(type: ObjectType): Owner {
    return compilerOf(this.#settings).content(type).create!() as Owner;
  }

  /** What to put at `key` of `owner`. The type of a value in a `t.any` is remembered beside it. */
  protected placed(value: unknown, owner: object, key: unknown): unknown {
    return release(value, owner, key);
  }

  /** An array in a `t.any` that does not name its type. */
  protected untaggedArray(node: Node, path: string): unknown {
    throw this.invalid(node, path, 'must name its type: { "$type": "{namespace}name", "value": [] }');
  }

  /** An object in a `t.any` that does not name its type. */
  protected untaggedObject(node: Node, path: string): unknown {
    throw this.invalid(node, path, 'needs a "$type"');
  }

  /** The value of a `t.stream`. */
  protected stream(node: Node, path: string): AsyncIterable<Uint8Array> {
    return streamOf(this.primitive('bytes', node, path) as Uint8Array);
  }

  /** The value of a `t.message`. */
  protected message(node: Node, path: string): unknown {
    const message = this.#value(MESSAGE, node, path) as { headers?: Owner[] };
    for (const header of message.headers ?? []) {
      if (header.value === undefined || header.value === null || typeof header.value === 'string') continue;
      const { $type: type, value } = this.known.heldIn(header.value);
      Object.assign(header, { type, value });
    }
    return message;
  }

  /** The text of a node that is neither an array nor an object. */
  protected text(node: Node, path: string, wanted: string): string {
    if ('text' in node) return node.text;
    throw this.invalid(node, path, `must be ${wanted}, not ${'kind' in node ? node.kind : `an ${node.type}`}`);
  }

  #property(property: Property, node: Node, path: string): unknown {
    const { type, repeated, secret } = property;
    try {
      return repeated ? this.#items(type, node, path, []) : this.#value(type, node, path);
    } catch (error) {
      if (!secret || !(error instanceof ServiceModelError)) throw error;
      throw this.invalid(node, path, 'does not fit its type. It is secret, so no more is said');
    }
  }

  #value(shape: Shape, node: Node, path: string): unknown {
    if (shape.kind === 'message') return this.message(node, path);
    if (shape.kind === 'messageContract') return this.#value(groupOf(shape), node, path);
    if (!isValueShape(shape)) {
      if (shape.kind === 'group') return this.#group(shape.properties, node, path);
      return this.#choice(shape.properties, node, path);
    }
    const { type, nullable, optional } = unwrap(shape);
    if (node.type === 'null') {
      if (nullable || optional) return nullable ? null : undefined;
      throw this.invalid(node, path, 'is null, which its type does not allow');
    }
    try {
      return this.#referent(type, node, path) ?? this.#content(type, node, path);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      const inner = formatPath([path, ...error.steps.toReversed()]);
      throw this.invalid(node, inner, `does not fit: ${error.message.replace(/\.$/, '')}`);
    }
  }

  /** The object that a node names, if it is a "$ref". */
  #referent(declared: CoreType, node: Node, path: string): unknown {
    const pointer = soleProperty(node, '$ref');
    if (pointer?.type !== 'string') return undefined;
    if (isObjectType(declared) && declared.members.some(({ key }) => key === '$ref')) return undefined;
    const found = this.#objects.get(nodeAt(this.#root, pointer.text));
    if (found && declared.kind === 'any') return this.known.inAny(found.$type, found.value);
    if (found && mayStandFor(found.$type, declared)) return found.value;
    if (!found && declared.kind === 'dictionary' && (this.takesAnyKey || !pointer.text.startsWith('#')))
      return undefined;
    const named = found ? `a value of another type, ${found.$type.name}` : 'no object that comes before it';
    throw this.invalid(node, path, `has the "$ref" ${quote(pointer.text)}, which names ${named}`);
  }

  #content(type: CoreType, node: Node, path: string): unknown {
    const keep = <Value>(value: Value): Value => {
      if (typeof value === 'object' && !type.isValueType) this.#objects.set(node, new Held(type, value));
      return value;
    };
    switch (type.kind) {
      case 'primitive':
        if (isUnboundedInteger(type)) return patternText(type)!.parse(this.text(node, path, 'a whole number'));
        return keep(this.primitive(type.primitive, node, path));
      case 'enum': {
        const keyOf = (each: Node): string => memberOf(type, this.text(each, path, 'the name of a member')).key;
        return type.flags ? this.#array(node, path).map(keyOf) : keyOf(node);
      }
      case 'array':
      case 'list':
        return this.#items(type.item, node, path, keep([]));
      case 'dictionary':
        return this.#dictionary(type, node, path, keep(new Map()));
      case 'dataContract':
      case 'xmlType':
        return this.#instance(this.#taggedType(type, node, path), node, path);
      case 'any':
        return this.#any(node, path);
      case 'xml':
        return this.text(node, path, 'XML in a string');
      case 'stream':
        return this.stream(node, path);
      case 'dataSet':
      case 'dataTable':
        return keep(this.#tables(type.kind, node, path));
    }
  }

  protected primitive(primitive: PrimitiveName, node: Node, path: string): unknown {
    const wrong = (wanted: string): never => {
      throw this.invalid(node, path, `must be ${wanted}`);
    };
    const properties = node.type === 'object' && PROPERTIES[primitive];
    const value = properties
      ? this.#group(properties, node, path)
      : primitiveFromJson(primitive, { type: node.type, text: this.text(node, path, `a ${primitive}`) }, wrong);
    check[primitive](value);
    return value;
  }

  #taggedType(declared: CoreType, node: Node, path: string): CoreType {
    const tag = this.#properties(node, path).get('$type');
    const name = tag && this.text(tag, `${path}.$type`, 'the name of a type');
    const type = name === undefined ? declared : typeOfTag(name, declared, this.known);
    if (!type) throw this.invalid(tag!, path, `has the unknown $type ${quote(name!)}`);
    if (type !== t.any && !(isObjectType(type) && type.isAbstract)) return type;
    throw this.invalid(node, path, `needs ${type.kind === 'any' ? 'a "$type"' : 'the "$type" of a subtype'}`);
  }

  #instance(actual: CoreType, node: Node, path: string): unknown {
    const type = actual as ObjectType;
    const owner = this.create(type);
    // A type that only a resolver knows cannot be found again by its $type.
    if (this.known.resolver) hold(type, owner);
    this.#objects.set(node, new Held(type, owner));
    const { key } = EXTENSION_PROPERTY;
    const extension = 'extensionData' in type && type.extensionData && this.#properties(node, path).get(key);
    const skipped = extension ? ['$type', key] : ['$type'];
    for (const [name, value] of this.#entries(propertiesOf(type), node, path, skipped)) {
      owner[name] = this.placed(value, owner, name);
    }
    if (extension) this.#afterwards.push(() => (owner[EXTENSION_DATA] = this.#extensionData(extension, path)));
    return owner;
  }

  #extensionData(node: Node, path: string): unknown {
    const kept = this.#property(EXTENSION_PROPERTY, node, `${path}.${EXTENSION_PROPERTY.key}`);
    return (kept as never[]).map(this.#unpack);
  }

  /** Nothing remembers the type of a message's part, so in a `t.any` the value itself has to keep it. */
  #group(properties: readonly Property[], node: Node, path: string): Owner {
    const entries = this.#entries(properties, node, path, ['$type']);
    // Unlike assigning, this makes "__proto__" an ordinary property.
    return Object.fromEntries(entries.map(([key, value]) => [key, this.#unwrapped(value)]));
  }

  #choice(alternatives: readonly Property[], node: Node, path: string): Owner {
    const [name, other] = this.#properties(node, path).keys();
    const position = name === undefined || other !== undefined ? undefined : this.positionOf(alternatives, name);
    if (position === undefined) throw this.invalid(node, path, `needs exactly one of: ${listOf(alternatives)}`);
    const chosen: Owner = {};
    for (const [key, value] of this.#entries([alternatives[position]!], node, path, [])) {
      chosen[key] = this.placed(value, chosen, key);
    }
    return chosen;
  }

  /** The keys and values of an object that has these properties and no others, bar the `skipped` names. */
  #entries(properties: readonly Property[], node: Node, path: string, skipped: string[]): [string, unknown][] {
    const given = new Map<number, Node>();
    for (const [name, child] of this.#properties(node, path)) {
      const position = this.positionOf(properties, name);
      if (position === undefined && skipped.includes(name)) continue;
      if (position === undefined)
        throw this.invalid(child, path, `has no ${quote(name)}. It takes: ${listOf(properties)}`);
      if (given.has(position)) throw this.invalid(child, path, `has "${properties[position]!.key}" twice`);
      given.set(position, child);
    }
    const valueOf = (property: Property, child: Node | undefined): unknown => {
      if (child) return this.#property(property, child, `${path}.${property.key}`);
      if (!property.repeated && isValueShape(property.type) && unwrap(property.type).optional) return undefined;
      try {
        return this.absent(property);
      } catch {
        throw this.invalid(node, path, `needs "${property.key}"`);
      }
    };
    return [...new Set([...indexOf(properties).due, ...given.keys()])]
      .sort((a, b) => a - b)
      .map((at): [string, unknown] => [properties[at]!.key, valueOf(properties[at]!, given.get(at))])
      .filter(([, value]) => value !== undefined);
  }

  #any(node: Node, path: string): unknown {
    if (node.type === 'array') return this.untaggedArray(node, path);
    if (node.type !== 'object') return scalarOf(node.type, this.text(node, path, 'JSON'));
    if (node.properties.size === 0) return {};
    if (!node.properties.has('$type')) return this.untaggedObject(node, path);
    const type = this.#taggedType(t.any, node, path);
    if (isObjectType(type)) return this.known.inAny(type, this.#instance(type, node, path));
    const inner = node.properties.get('value');
    if (!inner) throw this.invalid(node, path, 'needs "value"');
    if (type === STRUCT) return this.#struct(node.properties.get('type'), inner, path);
    return this.known.inAny(type, this.#value(type, inner, path));
  }

  #struct(name: Node | undefined, node: Node, path: string): unknown {
    const members = this.#dictionary(STRUCT_MEMBERS, node, path, new Map()) as Map<string, unknown>;
    const struct = Object.fromEntries(members);
    for (const [key, value] of members) release(recall(value, members, key), struct, key);
    return hold(
      name ? { ...STRUCT, ...(this.#value(t.qname, name, `${path}.type`) as QualifiedName) } : STRUCT,
      struct,
    );
  }

  /** The plain value, unless it would be taken for another type. */
  #unwrapped(value: unknown): unknown {
    return value instanceof Held && this.known.heldIn(value.value).$type === value.$type ? value.value : value;
  }

  #items(item: Shape, node: Node, path: string, items: unknown[]): unknown[] {
    for (const [index, each] of this.#array(node, path).entries()) {
      items.push(this.placed(this.#value(item, each, `${path}[${index}]`), items, index));
    }
    return items;
  }

  #dictionary(type: DictionaryType, node: Node, path: string, map: Map<unknown, unknown>): unknown {
    for (const [index, [name, value]] of this.#pairs(type, node, path).entries()) {
      const at = `${path}[${index}]`;
      const read = this.#value(type.key, name, at);
      const key = this.placed(read, keysOf(map), release(read));
      if (key === null || key === undefined) throw this.invalid(name, at, 'has null as its key');
      if (map.has(key) && !this.takesAnyKey) throw this.invalid(name, at, 'has the key of an earlier entry');
      refuseCollidingKeys(map, key);
      map.set(key, this.placed(this.#value(type.value, value, at), map, key));
    }
    return map;
  }

  #pairs({ key }: DictionaryType, node: Node, path: string): (readonly [Node, Node])[] {
    if (node.type === 'object') {
      const keyOf = (text: string, { line }: Node): Node => ({ type: typeOfName(unwrap(key).type, text), text, line });
      return Array.from(node.properties, ([name, value]) => [keyOf(name, value), value]);
    }
    return (node.type === 'array' ? node.items : [node]).map((pair) => {
      if (pair.type === 'array' && pair.items.length === 2) return pair.items as [Node, Node];
      throw this.invalid(pair, path, 'must be an object, or an array of [key, value]');
    });
  }

  #tables(kind: 'dataSet' | 'dataTable', node: Node, path: string): unknown {
    const given = kind === 'dataTable' && this.#properties(node, path).get(COLUMNS.key);
    const columns = given ? (this.#property(COLUMNS, given, `${path}.${COLUMNS.key}`) as DataTable['columns']) : [];
    const value = this.#group((kind === 'dataSet' ? DATA_SET : tableOf(columns)).properties, node, path);
    try {
      keepSchema(value);
    } catch {
      throw this.invalid(node, path, 'has a "$schema" that is not that of a DataSet');
    }
    for (const row of (value.rows ?? []) as object[]) {
      this.#absentCells += Math.max(0, columns.length - Object.keys(row).length);
    }
    if (this.#absentCells > MAX_ABSENT_CELLS) {
      throw this.invalid(node, path, `leaves out more than ${MAX_ABSENT_CELLS} cells. Write them as null`);
    }
    checkTables(value, kind);
    return value;
  }

  #array(node: Node, path: string): readonly Node[] {
    if (node.type === 'array') return node.items;
    throw this.invalid(node, path, 'must be an array');
  }

  #properties(node: Node, path: string): ReadonlyMap<string, Node> {
    if (node.type === 'object') return node.properties;
    throw this.invalid(node, path, 'must be an object');
  }
}

function soleProperty(node: Node, name: string): Node | undefined {
  return node.type === 'object' && node.properties.size === 1 ? node.properties.get(name) : undefined;
}

function listOf(properties: readonly Property[]): string {
  const keys = properties.slice(0, MAX_LISTED).map(({ key }) => key);
  return (keys.join(', ') || 'nothing') + (properties.length > MAX_LISTED ? ', …' : '');
}

/** What `JSON.parse` would give, but that a whole number too large for a double is a bigint. */
export function scalarOf(type: Node['type'], text: string): unknown {
  if (type === 'number') return /^-?\d{16,}$/.test(text) ? BigInt(text) : Number(text);
  return type === 'string' ? text : JSON.parse(text);
}

/** A property's name is always a string, whatever the key that it spells. */
function typeOfName(key: CoreType, name: string): 'string' | 'number' | 'boolean' {
  if (key.kind !== 'primitive') return 'string';
  if (key.primitive === 'boolean' && /^(true|false)$/.test(name)) return 'boolean';
  return NUMBERS.includes(key.primitive) && NUMBER.test(name) ? 'number' : 'string';
}
