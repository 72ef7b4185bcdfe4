import type { ArrayType, DataType, DictionaryType, PrimitiveName } from '../contract/data-type.js';
import { unwrap } from '../contract/data-type.js';
import { resumeWith, xmlName } from '../xml/index.js';
import type { ArrayItemType, XmlDateTime, XmlName, XmlReader, XmlWriter } from '../xml/index.js';
import { cached } from './cached.js';
import { isOnElement, unexpectedNode } from './children.js';
import type { Compiler, Content, Write } from './codec.js';
import { OBJECT_COST } from './memory-cost.js';
import { childNamespace, xmlNameOf } from './names.js';
import { type ReadScope, SIZE, type WriteScope } from './references.js';
import { refuseCollidingKeys } from './values/colliding-keys.js';
import { toDate } from './values/date-time.js';
import { recall, release } from './values/held.js';
import { emptyListOf, fitted } from './values/lists.js';
import { Misfit, within } from './values/misfit.js';
import { check, checkArray, checkEach, checkItems, checkMap } from './values/primitives.js';

/** The primitives that binary XML packs into one record. */
const PACKED: Partial<Record<PrimitiveName, ArrayItemType>> = {
  boolean: 'boolean',
  int: 'int32',
  long: 'int64',
  float: 'float',
  double: 'double',
  decimal: 'decimal',
  dateTime: 'dateTime',
};

/** Those whose values are sent as they are, so that checking them needs no second array. */
const SENT_AS_GIVEN: readonly (ArrayItemType | undefined)[] = ['boolean', 'int32', 'int64', 'double'];

/** Writes what precedes the items of a collection. */
function opener(type: ArrayType | DictionaryType, items: readonly DataType[], compiler: Compiler) {
  const own = type.namespace === '' ? undefined : xmlNameOf(type).namespaceSymbol;
  const inner = items.flatMap((item) => childNamespace(item, type.namespace) ?? []);
  return (writer: XmlWriter, size: number): void => {
    if (size > 0) {
      if (own) writer.declareNamespace(own);
      for (let index = 0; index < inner.length; index++) writer.declareNamespace(inner[index]!);
    }
    if (compiler.preserveObjectReferences) writer.writeAttribute(SIZE, String(size), 'z');
  };
}

/** .NET skips a stranger among the items, and so turns a wrong namespace into an empty list. */
function endOfItems<T>(reader: XmlReader, name: XmlName, collection: T): T {
  if (reader.moveToContent() !== 'endElement') throw unexpectedNode(reader, name);
  reader.readEndElement();
  return collection;
}

/** Writes and reads a run of sibling elements with one name. */
export interface Items {
  readonly write: Write;
  /** Reads for as long as the reader is on an item: into a new array, or onto the end of `into`. */
  read(reader: XmlReader, scope: ReadScope, into?: unknown[]): unknown[];
}

/** Compiles a run of elements called `name`. `isAlone` says that their parent holds nothing else. */
export function compileItems(name: XmlName, itemType: DataType, compiler: Compiler, isAlone = false): Items {
  const { write, read, isAny, prefix } = compiler.slot(itemType);
  const { type, nullable } = unwrap(itemType);
  const primitive = type.kind === 'primitive' ? type.primitive : undefined;
  const isCostly = type.kind === 'dictionary' || primitive === 'bytes';
  const packed = primitive && PACKED[primitive];
  const checkPacked = SENT_AS_GIVEN.includes(packed) ? checkEach : checkItems;
  const empty = emptyListOf(itemType);

  function writeEach(writer: XmlWriter, value: unknown, scope: WriteScope): void {
    const items = checkArray(value);
    let index = 0;
    try {
      for (; index < items.length; index++) {
        writer.startElement(name, prefix);
        write(writer, isAny ? recall(items[index], items, index) : items[index], scope);
        writer.endElement();
      }
    } catch (error) {
      throw within(error, index, items);
    }
  }

  function writePacked(writer: XmlWriter, items: unknown): void {
    const checked = checkPacked(items, check[primitive!] as (item: unknown) => unknown);
    if (checked.length > 0) writer.writeArray(name, packed!, checked as never[]);
  }

  /** Unless `isGiven`, `items` is ours, and another array may be returned in its place. */
  function readOnto(reader: XmlReader, scope: ReadScope, items: unknown[], isGiven: boolean): unknown[] {
    const mayPause = reader.slice !== undefined;
    try {
      while (reader.isStartElement(name) || (isAlone && isOnElement(reader, name))) {
        if (mayPause) reader.pauseIfDue();
        if (isCostly) scope.charge(OBJECT_COST);
        const run = packed && reader.readArray(name, packed);
        if (!run) items.push(isAny ? release(read(reader, scope), items, items.length) : read(reader, scope));
        else if (!isGiven && items.length === 0 && packed !== 'dateTime') items = run;
        else for (const item of run) items.push(packed === 'dateTime' ? toDate(item as XmlDateTime) : item);
      }
    } catch (thrown) {
      throw resumeWith(within(thrown, items.length), resumption(reader, scope, items, isGiven));
    }
    // The types of `t.any` items are remembered by their array.
    return isGiven || isAny ? items : fitted(items);
  }

  const resumption = (reader: XmlReader, scope: ReadScope, items: unknown[], isGiven: boolean) => (item: unknown) => {
    // There is none if the pause came between two items.
    if (item !== undefined) items.push(release(item, items, items.length));
    return readOnto(reader, scope, items, isGiven);
  };

  return {
    write: packed && !nullable && !compiler.dialect.namesEveryType ? writePacked : writeEach,
    read: (reader, scope, into) => readOnto(reader, scope, into ?? empty.slice(), into !== undefined),
  };
}

/** The XML form of a list. */
export function arrayContent(type: ArrayType, compiler: Compiler): Content {
  const name = xmlName(type.itemName, type.namespace);
  const open = opener(type, [type.item], compiler);
  const items = compileItems(name, type.item, compiler, true);
  return {
    create: () => [],
    write(writer, value, scope) {
      open(writer, checkArray(value).length);
      items.write(writer, value, scope);
    },
    read(reader, scope, into) {
      reader.readStartElement();
      try {
        return endOfItems(reader, name, items.read(reader, scope, into));
      } catch (thrown) {
        throw resumeWith(thrown, endOfItems.bind(undefined, reader, name));
      }
    },
  };
}

/** Remembers the types of a Map's `t.any` keys, since the Map itself remembers those of its values. */
export const keysOf = /* @__PURE__ */ cached<object, object>(() => ({}));

/** The XML form of a dictionary. */
export function dictionaryContent(type: DictionaryType, compiler: Compiler): Content {
  const entryName = xmlName(type.itemName, type.namespace);
  const keyName = xmlName(type.keyName, type.namespace);
  const valueName = xmlName(type.valueName, type.namespace);
  const open = opener(type, [type.key, type.value], compiler);
  const keys = compiler.slot(type.key);
  const values = compiler.slot(type.value);
  const nullKey = (): Misfit => new Misfit('the key of a dictionary cannot be null.');

  function readEntries(reader: XmlReader, scope: ReadScope, map: Map<unknown, unknown>): Map<unknown, unknown> {
    try {
      while (isOnElement(reader, entryName)) {
        reader.pauseIfDue();
        reader.readStartElement();
        readEntry(reader, scope, map, undefined, undefined);
      }
    } catch (thrown) {
      throw resumeWith(thrown, readEntries.bind(undefined, reader, scope, map));
    }
    return endOfItems(reader, entryName, map);
  }

  /** Reads whichever of `key` and `value` is still undefined, and the end of the entry. */
  function readEntry(reader: XmlReader, scope: ReadScope, map: Map<unknown, unknown>, key: unknown, value: unknown) {
    let isOnKey = false;
    try {
      while (key === undefined || value === undefined) {
        if ((isOnKey = key === undefined && isOnElement(reader, keyName))) key = keys.read(reader, scope);
        else if (value === undefined && isOnElement(reader, valueName)) value = values.read(reader, scope);
        else throw unexpectedNode(reader, key === undefined ? keyName : valueName);
      }
      reader.readEndElement();
      if (keys.isAny) key = release(key, keysOf(map), release(key));
      if (key === null) throw nullKey();
      refuseCollidingKeys(map, key);
      if (map.has(key)) throw new Misfit('the dictionary has this key twice.');
      map.set(key, values.isAny ? release(value, map, key) : value);
    } catch (thrown) {
      const located = within(thrown, key === undefined ? map.size : { key: release(key) });
      throw resumeWith(located, resumption(reader, scope, map, isOnKey, isOnKey ? value : key));
    }
  }

  function resumption(reader: XmlReader, scope: ReadScope, map: Map<unknown, unknown>, isKey: boolean, other: unknown) {
    return (read: unknown): void => readEntry(reader, scope, map, isKey ? read : other, isKey ? other : read);
  }

  return {
    create: () => new Map(),
    write(writer, given, scope) {
      const map = checkMap(given);
      open(writer, map.size);
      for (const [key, value] of map) {
        try {
          if (key === null || key === undefined) throw nullKey();
          writer.startElement(entryName);
          writer.startElement(keyName, keys.prefix);
          keys.write(writer, keys.isAny ? recall(key, keysOf(map), key) : key, scope);
          writer.endElement();
          writer.startElement(valueName, values.prefix);
          values.write(writer, values.isAny ? recall(value, map, key) : value, scope);
          writer.endElement();
          writer.endElement();
        } catch (error) {
          throw within(error, { key }, map);
        }
      }
    },
    read(reader, scope, map: Map<unknown, unknown> = new Map()) {
      reader.readStartElement();
      return readEntries(reader, scope, map);
    },
  };
}
