import type { DataContract } from '../../contract/data-type.js';
import { derivesFrom } from '../../contract/inheritance.js';
import { cached } from '../../serialization/cached.js';
import { compilerOf as xmlCompilerOf } from '../../serialization/compiler.js';
import { CYCLE_CHECK_DEPTH } from '../../serialization/references.js';
import { knownTypesOf } from '../../serialization/values/known-types.js';
import { Misfit } from '../../serialization/values/misfit.js';
import { checkObject } from '../../serialization/values/primitives.js';
import { resumeWith } from '../../xml/index.js';
import type { Codec, Compiler, Dialect } from './codec.js';
import { FieldSet, type Members, type Owner } from './field-set.js';
import { lineageOf, membersOf, SUBTYPE_FIELD, subtypesOf } from './layout.js';
import type { ProtoReader } from './reader.js';
import { unrolled } from './unrolled.js';
import { DELIMITED, tagOf, VARINT } from './wire.js';
import type { ProtoWriter } from './writer.js';

/** One contract of a family: the message that holds its own members, and a field for each of its subtypes. */
interface Level {
  readonly type: DataContract;
  /** Its tag in the message of its base. */
  readonly tag: number;
  readonly members: Members;
  readonly create: () => Owner;
  readonly subtypes: ReadonlyMap<number, DataContract>;
}

/** Where the message of a level lies. */
interface Span {
  readonly level: Level;
  readonly start: number;
  readonly end: number;
}

/** Each contract has a key of its own for unknown fields, since each has its own numbers, and each dialect its forms. */
const unknownKeysOf = /* @__PURE__ */ cached((_: Dialect) =>
  cached((type: DataContract) => Symbol(`unknown fields of ${type.name}`)),
);

const tagInBase = (type: DataContract): number => tagOf(type.fieldNumber ?? 0, DELIMITED);

/** The declared type counts as known, even if `knownTypes` lacks it. */
function compileLevel(type: DataContract, declared: DataContract, compiler: Compiler): Level {
  const subtypes = subtypesOf(type, [...compiler.settings.knownTypes, declared]).filter(
    ({ fieldNumber }) => fieldNumber,
  );
  const fields = new FieldSet(membersOf(type).map(compiler.field), {
    subtypes: subtypes.map(({ fieldNumber }) => fieldNumber!),
    unknownKey: type.extensionData ? unknownKeysOf(compiler.dialect)(type) : undefined,
  });
  return {
    type,
    tag: tagInBase(type),
    members: type.extensionData ? fields : unrolled(fields),
    // The same as in XML, so that a service sees one shape whatever the encoding.
    create: xmlCompilerOf(compiler.settings).content(type).create as () => Owner,
    subtypes: new Map(subtypes.map((subtype) => [tagInBase(subtype), subtype])),
  };
}

function leave(reader: ProtoReader, outerEnd: number, owner: Owner): Owner {
  reader.leave(outerEnd);
  return owner;
}

/** A function of its own, so that `read` stays small enough for the engine to inline. */
function leavingLater(thrown: unknown, reader: ProtoReader, outerEnd: number, owner: Owner): unknown {
  return resumeWith(thrown, () => leave(reader, outerEnd, owner));
}

/** Reads the members of each level from `at` on, and leaves the object. */
function readLevels(reader: ProtoReader, owner: Owner, spans: readonly Span[], at: number, outerEnd: number): Owner {
  try {
    while (at < spans.length) {
      const { level, start, end } = spans[at++]!;
      reader.position = start;
      reader.end = end;
      level.members.read(reader, owner);
    }
  } catch (thrown) {
    throw resumeWith(thrown, readLevels.bind(undefined, reader, owner, spans, at, outerEnd));
  }
  reader.position = spans[0]!.end;
  return leave(reader, outerEnd, owner);
}

/** The protobuf form of a data contract. It is compiled on first use, which also ends recursion. */
export function objectCodec(declared: DataContract, compiler: Compiler): Codec {
  const compile = (): Codec => Object.assign(codec, compileObject(declared, compiler));
  const codec: Codec = {
    wireType: DELIMITED,
    write: (writer, value) => compile().write(writer, value),
    read: (reader) => compile().read(reader),
  };
  return codec;
}

function compileObject(declared: DataContract, compiler: Compiler): Codec {
  const known = knownTypesOf(compiler.settings);
  const levelOf = cached((type: DataContract) => compileLevel(type, declared, compiler));
  const lineages = cached((type: DataContract) => lineageOf(type).map(levelOf));
  const ancestry = lineages(declared);
  const { members, create, subtypes } = levelOf(declared);
  const isRoot = !declared.base && !declared.isAbstract;

  function writeAny(writer: ProtoWriter, owner: Owner, type: DataContract): void {
    if (type.isAbstract) throw new Misfit(`${type.name} is abstract, so the value needs the $type of a subtype.`);
    const lineage = lineages(type);
    const stranger = lineage.find((level, at) => at >= ancestry.length && !lineage[at - 1]!.subtypes.has(level.tag));
    if (stranger) throw new Misfit(`protobuf needs ${stranger.type.name} to be a known type with a fieldNumber.`);
    if (writer.depth < CYCLE_CHECK_DEPTH) writeLevels(writer, owner, lineage, 0);
    else writer.withoutCycle(owner, () => writeLevels(writer, owner, lineage, 0));
  }

  /** A subtype's message goes before its base's members, as protobuf-net puts it. */
  function writeLevels(writer: ProtoWriter, owner: Owner, lineage: readonly Level[], at: number): void {
    const mark = writer.begin();
    const subtype = lineage[at + 1];
    if (subtype) {
      writer.uint32(subtype.tag);
      writeLevels(writer, owner, lineage, at + 1);
      if (compiler.dialect.isExact) {
        writer.uint32(tagOf(SUBTYPE_FIELD, VARINT));
        writer.uint32(subtype.type.fieldNumber!);
      }
    }
    lineage[at]!.members.write(writer, owner);
    writer.end(mark);
  }

  /** The type must be known before the object is made, and a subtype's field may come anywhere. */
  function findLevels(reader: ProtoReader, level: Level, spans: Span[]): Span[] {
    const outer = reader.enter();
    const at = spans.push({ level, start: reader.position, end: reader.end });
    while (reader.position < reader.end) {
      const tag = reader.uint32();
      const subtype = level.subtypes.get(tag);
      if (!subtype) reader.skip(tag);
      else if (spans.length > at) throw new Misfit(`it is more than one subtype of ${level.type.name}.`);
      else findLevels(reader, levelOf(subtype), spans);
    }
    reader.leave(outer);
    return spans;
  }

  function readAny(reader: ProtoReader): Owner {
    const outer = reader.end;
    const spans = findLevels(reader, ancestry[0]!, []);
    const { type, create } = spans.at(-1)!.level;
    if (!derivesFrom(type, declared)) throw new Misfit(`its type ${type.name} does not derive from ${declared.name}.`);
    if (type.isAbstract) throw new Misfit(`${type.name} is abstract, but the message holds no known subtype.`);
    reader.depth++;
    return readLevels(reader, create(), spans, 0, outer);
  }

  return {
    wireType: DELIMITED,
    write(writer, value) {
      const owner = checkObject(value);
      const type = known.subtypeOf(owner, declared) as DataContract;
      if (!isRoot || type !== declared || writer.depth >= CYCLE_CHECK_DEPTH) return writeAny(writer, owner, type);
      const mark = writer.begin();
      members.write(writer, owner);
      writer.end(mark);
    },
    read(reader) {
      if (!isRoot || subtypes.size > 0) return readAny(reader);
      const outer = reader.enter();
      const owner = create();
      try {
        members.read(reader, owner);
      } catch (thrown) {
        throw leavingLater(thrown, reader, outer, owner);
      }
      return leave(reader, outer, owner);
    },
  };
}
