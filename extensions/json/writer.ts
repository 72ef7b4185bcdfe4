// Values as JSON, with nothing lost that JSON has no word for.
import {
  check,
  checkArray,
  checkItems,
  checkMap,
  checkObject,
  concealing,
  expandedName,
  explain,
  EXTENSION_DATA,
  genericTypeOf,
  Held,
  isBytes,
  isObjectType,
  isUnboundedInteger,
  keysOf,
  knownTypesOf,
  Misfit,
  patternText,
  recall,
  STRUCT,
  unwrap,
  within,
  type CoreType,
  type DictionaryType,
  type KnownTypes,
  type MessageDescription,
  type ObjectType,
  type SerializerSettings,
  type Step,
  type UnknownMember,
} from '../../src/extension-surface.js';
import { t, type DataSet, type DataTable, type DataType, type MessageHeader } from '../../src/index.js';
import { EXTENSION_PROPERTY, extensionPacker } from './extension-data.js';
import { ABSENT, groupOf, isValueShape, MESSAGE, propertiesOf, type Property, type Shape } from './properties.js';
import { memberOf, NUMBERS, primitiveToJson } from './scalars.js';
import { checkTables, DATA_SET, SCHEMA, schemaOf, tableOf } from './tables.js';
import { mayStandFor, STRUCT_MEMBERS, tagOfType } from './type-tags.js';
import { pointerTo, type Json } from './tree.js';

type JsonObject = Record<string, Json>;
type Owner = Record<string, unknown>;

/** Writes one JSON document. Each `pointer` says where in it a value goes. */
export class JsonWriter {
  readonly #settings: SerializerSettings;
  readonly #known: KnownTypes;
  readonly #genericTypeOf: typeof genericTypeOf | undefined;
  readonly #written = new Map<unknown, { readonly type: CoreType; readonly pointer: string }[]>();
  readonly #afterwards: (() => void)[] = [];
  readonly #pack = extensionPacker();

  /** In the style `'rpcEncoded'`, a `t.any` may hold arrays, Maps and objects of no known type. */
  constructor(settings: SerializerSettings, style?: MessageDescription['style']) {
    this.#genericTypeOf = style === 'rpcEncoded' ? genericTypeOf : undefined;
    this.#settings = settings;
    this.#known = knownTypesOf(settings);
  }

  /** The whole document. The key of `root` starts the path of an error. */
  write(root: Property, value: unknown): Json {
    const { nullable, optional } = allowances(root.type);
    if (value === undefined && nullable && optional) return { [ABSENT]: true };
    try {
      const json = concealing(root, () => this.#value(root.type, value, '#'))();
      for (const finish of this.#afterwards) finish();
      return json;
    } catch (error) {
      throw explain(error, 'write', root.key);
    }
  }

  #value(shape: Shape, value: unknown, pointer: string): Json {
    if (shape.kind === 'messageContract') return this.#value(groupOf(shape), value, pointer);
    if (shape.kind === 'message') return this.#value(MESSAGE, withTypedHeaders(checkObject(value)), pointer);
    if (!isValueShape(shape)) {
      const owner = checkObject(value);
      if (shape.kind === 'group') return this.#object(shape.properties, owner, pointer);
      return this.#object([chosenAmong(shape.properties, owner)], owner, pointer);
    }
    const { type: declared, nullable, optional } = unwrap(shape);
    if (value === null ? nullable : value === undefined && (nullable || optional)) return null;
    if (declared.kind === 'any') return this.#any(this.#known.heldIn(value, this.#genericTypeOf), pointer);
    const type = isObjectType(declared) ? this.#known.subtypeOf(checkObject(value), declared) : declared;
    return this.#reference(type, value, pointer) ?? this.#content(type, declared, value, pointer);
  }

  /** A "$ref" for an object that has been written already. Otherwise it notes where this one goes. */
  #reference(type: CoreType, value: unknown, pointer: string): Json | undefined {
    if (typeof value !== 'object' || type.isValueType || type.kind === 'list') return undefined;
    const isSharedOnWire = this.#settings.preserveObjectReferences || ('isReference' in type && type.isReference);
    if (!isSharedOnWire && !holdsValues(type, value!)) return undefined;
    const places = this.#written.get(value);
    const first = places?.find((place) => mayStandFor(place.type, type));
    if (first && isObjectType(type) && type.members.some(({ key }) => key === '$ref')) {
      throw new Misfit('it occurs twice, but its member "$ref" would be taken for a reference.');
    }
    if (first) return { $ref: first.pointer };
    this.#written.set(value, [...(places ?? []), { type, pointer }]);
    return undefined;
  }

  #content(type: CoreType, declared: CoreType, value: unknown, pointer: string): Json {
    switch (type.kind) {
      case 'primitive':
        return isUnboundedInteger(type) ? patternText(type)!.format(value) : primitiveToJson(type.primitive, value);
      case 'enum':
        return type.flags ? checkItems(value, (key) => memberOf(type, key).key) : memberOf(type, value).key;
      case 'array':
      case 'list':
        return this.#items(type.item, value, pointer);
      case 'dictionary':
        return this.#dictionary(type, checkMap(value), pointer);
      case 'dataContract':
      case 'xmlType':
        return this.#instance(type, declared, checkObject(value), pointer);
      case 'xml':
        return check.string(value);
      case 'stream':
        if (isBytes(value)) return primitiveToJson('bytes', value);
        throw new Misfit('a stream cannot be waited for here. Read it, and put its bytes in its place.');
      case 'dataSet':
      case 'dataTable': {
        checkTables(value, type.kind);
        const table = value as DataSet | DataTable;
        const shape = 'tables' in table ? DATA_SET : tableOf(table.columns);
        return this.#value(shape, { ...table, [SCHEMA]: schemaOf(table) }, pointer);
      }
      case 'any':
        return {};
    }
  }

  #any({ $type: type, value }: Held, pointer: string): Json {
    if (value === null) return null;
    if (isObjectType(type)) return this.#reference(type, value, pointer) ?? this.#content(type, t.any, value, pointer);
    if (type.kind === 'any' && type !== t.any) return this.#struct(type, checkObject(value), pointer);
    if (type.kind === 'any' || tellsItsType(type, value)) return this.#content(type, type, value, pointer);
    const inner = pointerTo(pointer, 'value');
    const reference = this.#reference(type, value, inner);
    return reference ?? { $type: this.#tag(type, t.any), value: this.#content(type, type, value, inner) };
  }

  /** A struct that came with a name of its own keeps it in `type`. */
  #struct({ name, namespace }: CoreType, struct: Owner, pointer: string): Json {
    const members = new Map(Object.entries(struct).map(([key, each]) => [key, recall(each, struct, key)]));
    const value = this.#dictionary(STRUCT_MEMBERS, members, pointerTo(pointer, 'value'));
    const isNamed = name !== STRUCT.name || namespace !== STRUCT.namespace;
    return { $type: this.#tag(STRUCT, t.any), ...(isNamed && { type: { name, namespace } }), value };
  }

  #tag(type: CoreType, declared: CoreType): string {
    const tag = tagOfType(type, declared, this.#known);
    if (tag !== undefined) return tag;
    throw new Misfit(`its type ${expandedName(type)} is not known, so it could not be read again.`);
  }

  #instance(type: ObjectType, declared: CoreType, owner: Owner, pointer: string): Json {
    if (type.isAbstract) throw new Misfit(`${type.name} is abstract, so the value needs the $type of a subtype.`);
    const members = this.#object(propertiesOf(type), owner, pointer);
    const json = type === declared && !type.base ? members : { $type: this.#tag(type, declared), ...members };
    const unknown = (owner as { [EXTENSION_DATA]?: readonly UnknownMember[] })[EXTENSION_DATA];
    if (unknown && type.kind === 'dataContract' && type.extensionData) {
      const kept = (): Owner => ({ [EXTENSION_PROPERTY.key]: unknown.map(this.#pack) });
      this.#afterwards.push(() => Object.assign(json, this.#object([EXTENSION_PROPERTY], kept(), pointer)));
    }
    return json;
  }

  #object(properties: readonly Property[], owner: Owner, pointer: string): JsonObject {
    const entries: [string, Json][] = [];
    for (const property of properties) {
      const { key, type, repeated } = property;
      // A row that lacks the cell "toString" must not be given the inherited function.
      const value = key in Object.prototype && !Object.hasOwn(owner, key) ? undefined : owner[key];
      const write = (): void => {
        if (value === undefined) property.checkMissing?.(owner);
        if (value === undefined && (property.optional || (!repeated && allowances(type).optional))) return;
        const at = pointerTo(pointer, key);
        const given = recall(value, owner, key);
        entries.push([key, repeated ? this.#items(type, value ?? [], at) : this.#value(type, given, at)]);
      };
      step(key, concealing(property, write));
    }
    // Unlike assigning, this makes "__proto__" an ordinary property.
    return Object.fromEntries(entries);
  }

  #items(item: Shape, value: unknown, pointer: string): Json[] {
    const items = checkArray(value);
    return Array.from(items, (each, index) =>
      step(index, () => this.#value(item, recall(each, items, index), pointerTo(pointer, index))),
    );
  }

  #dictionary(type: DictionaryType, map: ReadonlyMap<unknown, unknown>, pointer: string): Json {
    const asObject = hasNamesAsKeys(type, map);
    const entries = Array.from(map, ([key, value], index) =>
      step({ key }, (): [Json, Json] => {
        if (key === null || key === undefined) throw new Misfit('the key of a dictionary cannot be null.');
        const pair = pointerTo(pointer, index);
        const name = this.#value(type.key, recall(key, keysOf(map), key), pointerTo(pair, 0));
        const at = asObject ? pointerTo(pointer, name as string) : pointerTo(pair, 1);
        return [name, this.#value(type.value, recall(value, map, key), at)];
      }),
    );
    return asObject ? (Object.fromEntries(entries) as JsonObject) : entries;
  }
}

function step<Result>(name: Step, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    throw within(error, name);
  }
}

function allowances(shape: Shape): { readonly nullable?: boolean; readonly optional?: boolean } {
  return isValueShape(shape) ? unwrap(shape) : {};
}

/** Only such a value can be part of a cycle, or be large when it is copied. */
function holdsValues(type: DataType, value: object): boolean {
  if (type.kind === 'array') return checkArray(value).length > 0;
  if (type.kind === 'dictionary') return checkMap(value).size > 0;
  return isObjectType(type) && type.members.length > 0;
}

/** Whether the bare JSON of a value in a `t.any` is read as this very type. */
function tellsItsType(type: CoreType, value: unknown): boolean {
  if (type === t.double) return Number.isFinite(value) && !Number.isInteger(value);
  return type === t.string || type === t.boolean || (type === t.int && !Object.is(value, -0));
}

/** Whether a dictionary can be an object: its keys are strings, and an object would keep them as they are. */
function hasNamesAsKeys({ key }: DictionaryType, map: ReadonlyMap<unknown, unknown>): boolean {
  const { type } = unwrap(key);
  const others = [...NUMBERS, 'long', 'ulong', 'boolean', 'dateTime', 'dateTimeOffset', 'bytes', 'qname'];
  if (type.kind === 'enum' ? type.flags : type.kind !== 'primitive' || others.includes(type.primitive)) return false;
  const keys = [...map.keys()];
  if (
    keys.some((each) => typeof each !== 'string') ||
    (keys.length === 1 && ['$ref', ABSENT].includes(keys[0] as string))
  )
    return false;
  // An object puts the names that look like indexes first.
  return Object.keys(Object.fromEntries(map)).every((name, index) => name === keys[index]);
}

function chosenAmong(alternatives: readonly Property[], owner: Owner): Property {
  const keys = Object.keys(owner).filter((key) => owner[key] !== undefined);
  const chosen = keys.length === 1 && alternatives.find(({ key }) => key === keys[0]);
  if (chosen) return chosen;
  throw new Misfit(`a choice needs exactly one of: ${alternatives.map(({ key }) => key).join(', ')}.`);
}

/** A header's descriptor has no JSON, so its value is made to name it. */
function withTypedHeaders(message: Owner): Owner {
  const withType = (header: MessageHeader): object =>
    'xml' in checkObject(header) || !('type' in header && header.type)
      ? header
      : { ...header, value: new Held(unwrap(header.type).type, header.value ?? null) };
  if (message.headers === undefined) return message;
  return { ...message, headers: (checkArray(message.headers) as MessageHeader[]).map(withType) };
}
