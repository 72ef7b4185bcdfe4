import type { CoreType, DataType, PrimitiveName } from '../../contract/data-type.js';
import type { SerializerSettings } from '../../contract/description.js';
import type { CheckMissing } from '../../serialization/values/missing.js';
import type { ProtoReader } from './reader.js';
import type { WireType } from './wire.js';
import type { ProtoWriter } from './writer.js';

/** The protobuf form of one value that is neither null nor a collection: all that follows its tag. */
export interface Codec {
  readonly wireType: WireType;
  write(writer: ProtoWriter, value: unknown): void;
  /** It may pause, unless the value is a primitive or an enum. */
  read(reader: ProtoReader): unknown;
}

/** The codec of a primitive. */
export interface PrimitiveCodec extends Codec {
  /** Its type in a .proto file. */
  readonly protoType: string;
}

/** A place for a value in a message: a member, a parameter, or the key or value of an entry. */
export interface FieldDeclaration {
  /** Its property, or its position in an array of values. */
  readonly key: string | number;
  /** Its name in the path of an error, if it has one. */
  readonly step: string | undefined;
  readonly number: number;
  readonly type: DataType;
  readonly isRequired?: boolean;
  readonly emitDefaultValue?: boolean;
  readonly secret?: boolean;
  /** It is the key or the value in a member of a contract that protobuf-net takes for a `map`. */
  readonly inMap?: boolean;
  /** Called with an owner in which it is undefined, to throw if that looks like a mistake. */
  readonly checkMissing?: CheckMissing | undefined;
}

/** How the values of a field that are not null are written and read. */
export interface Occurrences {
  /** The tag that it is written with. */
  readonly tag: number;
  /** Present if a value is exactly the tag and this, once. */
  readonly codec?: Codec;
  /** Makes the value of a collection with no items. */
  readonly empty?: () => unknown;
  /** Writes tags too. False if it wrote nothing. */
  write(writer: ProtoWriter, value: unknown): boolean;
  /** Reads what follows one tag. `earlier` is what the tags before it came to. */
  read(reader: ProtoReader, tag: number, earlier: unknown): unknown;
}

/** A compiled field. Its functions throw misfits, to which the caller adds `step`. */
export interface Field extends FieldDeclaration, Omit<Occurrences, 'write'> {
  /** The values of a `t.any` pass through `release` and `recall`. */
  readonly isAny: boolean;
  /** Every value is written by `codec`. */
  readonly isPlain: boolean;
  /** `absent` gives undefined, so it need not be asked. */
  readonly staysAbsent: boolean;
  write(writer: ProtoWriter, value: unknown): void;
  /** The value when no tag came. */
  absent(reader: ProtoReader): unknown;
}

/** What differs between our own encoding and protobuf-net. */
export interface Dialect {
  readonly primitives: Readonly<Partial<Record<PrimitiveName, PrimitiveCodec>>>;
  /**
   * Every value arrives as it was sent. Otherwise, as in protobuf-net, zeros are left out, lists are not packed, an
   * empty list looks like null, and no list holds null.
   */
  readonly isExact: boolean;
}

/** Compiles the descriptors of one service, each of them once. */
export interface Compiler {
  readonly dialect: Dialect;
  readonly settings: SerializerSettings;
  codec(type: CoreType): Codec;
  field(declaration: FieldDeclaration): Field;
}
