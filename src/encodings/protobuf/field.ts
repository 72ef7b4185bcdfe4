import { unwrap } from '../../contract/data-type.js';
import { absentCost } from '../../serialization/memory-cost.js';
import { absentValue, isDefaultValue } from '../../serialization/values/defaults.js';
import { Misfit } from '../../serialization/values/misfit.js';
import { concealing } from '../../serialization/values/secrets.js';
import type { Codec, Compiler, Field, FieldDeclaration, Occurrences } from './codec.js';
import { compileCollection } from './collections.js';
import { EMPTY_FIELDS, isCollection, NULL_FIELDS } from './layout.js';
import type { ProtoReader } from './reader.js';
import { tagOf, VARINT, wrongWireType } from './wire.js';
import type { ProtoWriter } from './writer.js';

function single(number: number, codec: Codec): Occurrences {
  const tag = tagOf(number, codec.wireType);
  return {
    tag,
    codec,
    write(writer, value) {
      writer.uint32(tag);
      codec.write(writer, value);
      return true;
    },
    read(reader, sent, earlier) {
      if (sent !== tag) throw wrongWireType(sent, codec.wireType);
      if (earlier !== undefined) throw new Misfit('it occurs twice.');
      return codec.read(reader);
    },
  };
}

/** Compiles a field, with the rules for values that are null, empty or absent. */
export function compileField(declaration: FieldDeclaration, compiler: Compiler): Field {
  const { key, step, number, type: declared, isRequired = false, emitDefaultValue = true } = declaration;
  const { type, nullable, optional } = unwrap(declared);
  const { isExact } = compiler.dialect;
  const occurrences = isCollection(type)
    ? compileCollection(type, declaration, compiler)
    : single(number, compiler.codec(type));
  const { tag, empty, read } = occurrences;
  // A secret has no short cut past the functions that conceal its errors.
  const codec = declaration.secret ? undefined : occurrences.codec;
  const mustCome = isExact && isRequired;
  const omitsDefault = isExact && !emitDefaultValue;
  const omitsZero = !isExact && !isRequired && hasImplicitZero(declaration);
  // protobuf-net leaves an empty string out of a map. We write it, since its other dictionaries would read null.
  const defaultsToEmpty = !isExact && declaration.inMap && type.kind === 'primitive' && type.primitive === 'string';

  function mark(writer: ProtoWriter, list: number): void {
    if (!isExact) return;
    writer.uint32(tagOf(list, VARINT));
    writer.uint32(number);
  }

  function write(writer: ProtoWriter, value: unknown): void {
    if (optional && value === undefined) return;
    if ((omitsDefault || omitsZero) && isDefaultValue(declared, value)) {
      if (!isRequired) return;
      throw new Misfit('it is required, but emitDefaultValue: false leaves out the value that it has.');
    }
    if (nullable && (value === null || value === undefined)) mark(writer, NULL_FIELDS);
    else if (!occurrences.write(writer, value)) mark(writer, EMPTY_FIELDS);
  }

  /** The default, once it is known to be a primitive. */
  let constant: unknown;

  function absent(reader: ProtoReader): unknown {
    if (mustCome) throw new Misfit('it is required, but absent.');
    if (defaultsToEmpty) return '';
    const value = constant !== undefined ? constant : empty && !nullable && !optional ? empty() : absentValue(declared);
    if (typeof value !== 'object' || value === null) constant = value;
    reader.chargeExpansion(absentCost(value));
    return value;
  }

  const isPlain = codec !== undefined && !nullable && !optional && !omitsDefault && !omitsZero;
  return {
    key,
    step,
    number,
    type: declared,
    checkMissing: declaration.checkMissing,
    tag,
    codec,
    empty,
    isAny: type.kind === 'any',
    isPlain,
    staysAbsent: optional && !mustCome && !defaultsToEmpty,
    write: concealing(declaration, write),
    read: concealing(declaration, read),
    absent,
  };
}

/** protobuf-net leaves out a member that is zero, unless it is a DateTime or a struct. */
function hasImplicitZero({ step, type: declared }: FieldDeclaration): boolean {
  const { type } = unwrap(declared);
  return step !== undefined && (type.kind === 'enum' || (type.kind === 'primitive' && type.name !== 'dateTime'));
}
