// The names by which a .proto file means one of our primitives.
import type { ProtoScalar } from './model.js';

type Names = Readonly<Record<string, ProtoScalar['name']>>;

const BUILT_IN: Names = {
  bool: 'boolean',
  int32: 'int',
  uint32: 'uint',
  int64: 'long',
  uint64: 'ulong',
  float: 'float',
  double: 'double',
  string: 'string',
  bytes: 'bytes',
  'bcl.Decimal': 'decimal',
  'bcl.Guid': 'guid',
  'bcl.DateTime': 'dateTime',
  'bcl.TimeSpan': 'timeSpan',
};

/** For the items of `List_Int32`, which protobuf-net names and does not define. */
const DOTNET: Readonly<Record<string, string>> = {
  ...{ Boolean: 'bool', Single: 'float', Double: 'double', String: 'string', Int64: 'int64', UInt64: 'uint64' },
  ...{ SByte: 'int32', Int16: 'int32', Int32: 'int32', UInt16: 'uint32', UInt32: 'uint32', Char: 'uint32' },
  ...{ Decimal: 'bcl.Decimal', Guid: 'bcl.Guid', DateTime: 'bcl.DateTime', TimeSpan: 'bcl.TimeSpan' },
};

/** `protoFile` says in a comment which primitive a field holds. */
const NOTED = 'decimal guid uri dateTimeText dateOnly timeOnly char byte ushort uint dateTime dateTimeOffset'.split(
  ' ',
);

/** The scalar of a type's name, if it is one that we write. */
export function scalarOf(typeName: string): ProtoScalar | undefined {
  const written = typeName.replace(/^\./, '').replace(/^_?bcl_/, 'bcl.');
  if (!Object.hasOwn(BUILT_IN, written)) return undefined;
  return { kind: 'scalar', name: BUILT_IN[written]!, written, isGuess: written === 'uint32' };
}

/** The .proto name of one of .NET's own types. Any other name stays as it is. */
export function fromDotNetName(name: string): string {
  return Object.hasOwn(DOTNET, name) ? DOTNET[name]! : name;
}

/** The scalar that `protoFile` means by a type and the comment beside it, where the type alone does not say. */
export function notedScalarOf(written: string, note = ''): ProtoScalar | undefined {
  if (NOTED.includes(note)) return { kind: 'scalar', name: note as ProtoScalar['name'], written };
  if (note === 'XML') return { kind: 'scalar', name: 'xml', written };
  if (written === 'sint64') return { kind: 'scalar', name: 'timeSpan', written };
  return written === 'DateTime' ? { kind: 'scalar', name: 'dateTime', written, isGuess: true } : undefined;
}
