import type { ArrayType, DictionaryType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { cached } from '../../serialization/cached.js';
import { OBJECT_COST } from '../../serialization/memory-cost.js';
import { refuseCollidingKeys } from '../../serialization/values/colliding-keys.js';
import { recall, release } from '../../serialization/values/held.js';
import { emptyListOf, fitted } from '../../serialization/values/lists.js';
import { Misfit, within } from '../../serialization/values/misfit.js';
import { checkArray, checkMap } from '../../serialization/values/primitives.js';
import { Pause, resumeWith, rethrowAs, thenRead } from '../../xml/index.js';
import type { Codec, Compiler, FieldDeclaration, Occurrences } from './codec.js';
import { FieldSet } from './field-set.js';
import { boxOf, entryOf } from './layout.js';
import type { ProtoReader } from './reader.js';
import { DELIMITED, tagOf, wrongWireType } from './wire.js';

/** From this many bytes, a packed list is counted first, so that its array need not grow. */
const LONG_PACKED_BYTES = 65_536;
/** A packed list may pause after this many items, which is a power of two. */
const ITEMS_PER_PAUSE = 256;

/** A list or a dictionary as a repeated field. */
export function compileCollection(
  type: ArrayType | DictionaryType,
  declaration: FieldDeclaration,
  compiler: Compiler,
): Occurrences {
  return type.kind === 'array' ? list(type, declaration.number, compiler) : dictionary(type, declaration, compiler);
}

function withoutNull(codec: Codec): Codec {
  return {
    wireType: codec.wireType,
    write(writer, value) {
      if (value === null || value === undefined) throw new Misfit('protobuf-net cannot send a list that holds null.');
      codec.write(writer, value);
    },
    read: (reader) => codec.read(reader),
  };
}

function itemCodec({ item }: ArrayType, compiler: Compiler): Codec {
  const box = boxOf(item, compiler.dialect);
  const { type, nullable, optional } = unwrap(item);
  if (!box) return nullable || optional ? withoutNull(compiler.codec(type)) : compiler.codec(type);
  // A list of `t.any` remembers its items' types by its identity, so it cannot be replaced.
  const mayFit = type.kind === 'array' && unwrap(type.item).type.kind !== 'any';
  // On first use, since a list may hold lists of its own type.
  let fields: FieldSet | undefined;
  const compiled = (): FieldSet => (fields ??= new FieldSet([compiler.field(box)]));
  function leaveBox(reader: ProtoReader, outerEnd: number, found: unknown[]): unknown {
    const value = compiled().valueAt(reader, found, 0);
    reader.leave(outerEnd);
    return mayFit && value ? fitted(value as unknown[]) : value;
  }
  return {
    wireType: DELIMITED,
    write(writer, value) {
      const mark = writer.begin();
      compiled().fields[0]!.write(writer, value);
      writer.end(mark);
    },
    read(reader) {
      const outer = reader.enter();
      try {
        return leaveBox(reader, outer, compiled().gather(reader, [undefined]));
      } catch (thrown) {
        throw resumeWith(thrown, leaveBox.bind(undefined, reader, outer));
      }
    },
  };
}

function append(reader: ProtoReader, items: unknown[], item: unknown): unknown[] {
  reader.countValues(1);
  reader.arrayGrew(items.push(item));
  return items;
}

/** What to throw on, for an error or a pause that came out of the next item of a list. */
function interruptedItem(thrown: unknown, reader: ProtoReader, items: unknown[]): unknown {
  return resumeWith(within(thrown, items.length), (item) => append(reader, items, release(item, items, items.length)));
}

function list(type: ArrayType, number: number, compiler: Compiler): Occurrences {
  const codec = itemCodec(type, compiler);
  const item = unwrap(type.item).type;
  const empty = emptyListOf(type.item);
  const isAny = item.kind === 'any';
  const isCostly = item.kind === 'primitive' && item.primitive === 'bytes';
  const itemTag = tagOf(number, codec.wireType);
  const packedTag = tagOf(number, DELIMITED);
  const isPacked = compiler.dialect.isExact && itemTag !== packedTag;

  /** Reads what follows a tag that is not an item's, which must be a packed run of them. */
  function readRun(reader: ProtoReader, tag: number, items: unknown[]): unknown[] {
    if (tag !== packedTag) throw wrongWireType(tag, codec.wireType);
    const outer = reader.enter();
    const isLong = items.length === 0 && reader.end - reader.position >= LONG_PACKED_BYTES;
    return isLong ? readLongPacked(reader, items, outer) : readPacked(reader, items, items.length, outer);
  }

  function readLongPacked(reader: ProtoReader, items: unknown[], outerEnd: number): unknown[] {
    const count = reader.countPacked(codec.wireType);
    return thenRead(
      () => reader.pauseToLengthen(count),
      () => {
        reader.lengthen(items, count);
        return readPacked(reader, items, 0, outerEnd);
      },
    );
  }

  /** Reads the rest of a packed list into `items`, from `index` on. */
  function readPacked(reader: ProtoReader, items: unknown[], index: number, outerEnd: number): unknown[] {
    try {
      while (reader.position < reader.end) {
        const item = codec.read(reader);
        reader.countValues(1);
        if (index < items.length) items[index] = item;
        else reader.arrayGrew(items.push(item));
        if ((++index & (ITEMS_PER_PAUSE - 1)) === 0) reader.pauseIfDue();
      }
    } catch (thrown) {
      throw resumeWith(within(thrown, index), readPacked.bind(undefined, reader, items, index, outerEnd));
    }
    reader.leave(outerEnd);
    return items;
  }

  return {
    tag: isPacked ? packedTag : itemTag,
    empty: () => [],
    write(writer, value) {
      const items = checkArray(value);
      if (items.length === 0) return false;
      if (isPacked) writer.uint32(packedTag);
      const mark = isPacked ? writer.begin() : 0;
      let index = 0;
      try {
        for (; index < items.length; index++) {
          if (!isPacked) writer.uint32(itemTag);
          codec.write(writer, isAny ? recall(items[index], items, index) : items[index]);
        }
      } catch (error) {
        throw within(error, index, items);
      }
      if (isPacked) writer.end(mark);
      return true;
    },
    read(reader, tag, earlier) {
      const items = (earlier ?? empty.slice()) as unknown[];
      if (tag !== itemTag) return readRun(reader, tag, items);
      try {
        if (isCostly) reader.chargeExpansion(OBJECT_COST);
        const item = codec.read(reader);
        return append(reader, items, isAny ? release(item, items, items.length) : item);
      } catch (thrown) {
        throw interruptedItem(thrown, reader, items);
      }
    },
  };
}

/** Remembers the types of a Map's `t.any` keys, since the Map itself remembers those of its values. */
const keysOf = /* @__PURE__ */ cached<object, object>(() => ({}));

function dictionary(type: DictionaryType, { number, step }: FieldDeclaration, compiler: Compiler): Occurrences {
  const tag = tagOf(number, DELIMITED);
  let fields: FieldSet | undefined;
  const compiled = (): FieldSet => (fields ??= new FieldSet(entryOf(type, step !== undefined).map(compiler.field)));
  const nullKey = (): Misfit => new Misfit('the key of a dictionary cannot be null.');

  /** Reads the rest of an entry into `found`, and adds it to `map`. `outerEnd` is given if it has been entered. */
  function readEntry(reader: ProtoReader, map: Map<unknown, unknown>, found: unknown[], outerEnd?: number): unknown {
    const entry = compiled();
    try {
      outerEnd ??= reader.enter();
      entry.gather(reader, found);
      reader.leave(outerEnd);
      found[0] = entry.valueAt(reader, found, 0);
      const key = entry.fields[0]!.isAny ? release(found[0], keysOf(map), release(found[0])) : found[0];
      if (key === null || key === undefined) throw nullKey();
      refuseCollidingKeys(map, key);
      if (map.has(key)) throw new Misfit('the dictionary has this key twice.');
      reader.tableGrew(map.set(key, release(entry.valueAt(reader, found, 1), map, key)).size);
      return map;
    } catch (thrown) {
      const located = withinEntry(thrown, map, found);
      throw resumeWith(located, readEntry.bind(undefined, reader, map, found, outerEnd));
    }
  }

  return {
    tag,
    empty: () => new Map(),
    write(writer, given) {
      const map = checkMap(given);
      const [keys, values] = compiled().fields;
      for (const [key, value] of map) {
        try {
          if (key === null || key === undefined) throw nullKey();
          writer.uint32(tag);
          const mark = writer.begin();
          keys!.write(writer, keys!.isAny ? recall(key, keysOf(map), key) : key);
          values!.write(writer, values!.isAny ? recall(value, map, key) : value);
          writer.end(mark);
        } catch (error) {
          throw within(error, { key }, map);
        }
      }
      return map.size > 0;
    },
    read(reader, sent, earlier) {
      if (sent !== tag) throw wrongWireType(sent, DELIMITED);
      return readEntry(reader, (earlier ?? new Map()) as Map<unknown, unknown>, [undefined, undefined]);
    },
  };
}

/** Adds an entry to the path of an error: by its key, if that has been read by the time of the error. */
function withinEntry(thrown: unknown, map: Map<unknown, unknown>, found: readonly unknown[]): unknown {
  if (thrown instanceof Pause) return rethrowAs(thrown, (later) => withinEntry(later, map, found));
  return within(thrown, found[0] === undefined ? map.size : { key: release(found[0]) });
}
