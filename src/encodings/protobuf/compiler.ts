import type { CoreType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import type { MessagePart, MessageDescription, SerializerSettings } from '../../contract/description.js';
import { t } from '../../contract/t.js';
import { cached } from '../../serialization/cached.js';
import { streamOf } from '../../serialization/special.js';
import { absentElement } from '../../serialization/values/absence.js';
import { plainDefault } from '../../serialization/values/defaults.js';
import { explain } from '../../serialization/values/misfit.js';
import { resumeWith } from '../../xml/index.js';
import type { Codec, Compiler, Dialect, Field } from './codec.js';
import { embeddedXml } from './embedded-xml.js';
import { compileField } from './field.js';
import { FieldSet, type Owner } from './field-set.js';
import { hasReferences, partsOf } from './layout.js';
import { objectCodec } from './object.js';
import { enumCodec, exactPrimitives, primitiveCodec } from './primitives.js';
import type { ProtoReader } from './reader.js';
import { unrolled } from './unrolled.js';
import type { ProtoWriter } from './writer.js';

let exact: Dialect | undefined;

/** The dialect of `encoding: 'protobuf'`. */
export function exactDialect(): Dialect {
  return (exact ??= { primitives: exactPrimitives(), isExact: true });
}

function compileCodec(type: CoreType, compiler: Compiler): Codec {
  if (type.kind === 'dataContract') return objectCodec(type, compiler);
  if (type.kind === 'enum') return enumCodec(type, compiler.dialect);
  if (type.kind === 'stream') {
    const bytes = compiler.codec(t.bytes);
    return { ...bytes, read: (reader) => streamOf(bytes.read(reader) as Uint8Array) };
  }
  return (type.kind === 'primitive' && primitiveCodec(type, compiler.dialect)) || embeddedXml(type, compiler.settings);
}

const compilers = /* @__PURE__ */ cached((settings: SerializerSettings) =>
  cached((dialect: Dialect): Compiler => {
    const compiler: Compiler = {
      dialect,
      settings,
      codec: cached((type: CoreType) => compileCodec(type, compiler)),
      field: (declaration) => compileField(declaration, compiler),
    };
    return compiler;
  }),
);

/** The compiler that all messages of a service share. */
export function compilerOf(settings: SerializerSettings, dialect: Dialect): Compiler {
  return compilers(settings)(dialect);
}

/** Writes and reads the parts of a message, as the fields of one protobuf message without its length. */
export interface ValuesSerializer {
  write(writer: ProtoWriter, values: readonly unknown[]): void;
  read(reader: ProtoReader): unknown[];
}

/** protobuf leaves out a zero, but not a date or a GUID. For a part that did not come, none is made up. */
function asPart(field: Field, { isRequired }: MessagePart): Field {
  const { type, optional } = unwrap(field.type);
  const isRefused = type.kind === 'primitive' && type.primitive !== 'char' && plainDefault(field.type) === undefined;
  if (optional || !isRefused) return field;
  return { ...field, absent: (reader) => absentElement(reader, field.type, String(field.step), isRequired) };
}

function compileValues(description: MessageDescription): ValuesSerializer | null {
  if (hasReferences(description)) return null;
  const fields = partsOf(description)
    .map(compilerOf(description.settings, exactDialect()).field)
    .map((field, position) => asPart(field, description.parts[position]!));
  const members = unrolled(new FieldSet(fields));
  const whole = description.wrapper?.name ?? 'the body';
  const absent = fields.map((): unknown => undefined);
  return {
    write(writer, values) {
      try {
        members.write(writer, values as unknown as Owner);
      } catch (error) {
        throw explain(error, 'write', undefined, whole);
      }
    },
    read(reader) {
      const values = absent.slice();
      try {
        members.read(reader, values as unknown as Owner);
      } catch (thrown) {
        throw resumeWith(explain(thrown, 'read', undefined, whole), () => values);
      }
      return values;
    },
  };
}

/** The serializer of a message's values, compiled once. Null if they travel as XML. */
export const valuesSerializer: (description: MessageDescription) => ValuesSerializer | null =
  /* @__PURE__ */ cached(compileValues);
