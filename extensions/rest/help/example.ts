// Example values, which the help page sends through the real serializer.
import type { DataContract, DataType, PrimitiveName } from '../../../src/contract/data-type.js';
import { unwrap } from '../../../src/contract/data-type.js';
import { derivesFrom } from '../../../src/contract/inheritance.js';

function primitiveExample(primitive: PrimitiveName): unknown {
  const dateTime = new Date(1_700_000_000_000);
  const examples: Partial<Record<PrimitiveName, unknown>> = {
    boolean: true,
    long: 1n,
    ulong: 1n,
    float: 1.5,
    double: 1.5,
    decimal: '1.50',
    string: 'text',
    char: 'a',
    guid: '0f8fad5b-d9cb-469f-a165-70867728950e',
    uri: 'https://example.com/',
    qname: { name: 'name', namespace: 'urn:example' },
    dateTime,
    dateTimeText: dateTime.toISOString(),
    dateTimeOffset: { dateTime, offsetMinutes: 60 },
    dateOnly: '2023-11-14',
    timeOnly: '13:14:15',
    timeSpan: 5_400_000,
    bytes: Uint8Array.of(1, 2, 3),
  };
  return examples[primitive] ?? 1;
}

const DEEPEST = 5;

/** A value of this type. `around` holds the types that it stands in, so that recursion ends. */
export function exampleOf(wrapped: DataType, knownTypes: readonly DataType[], around: DataType[] = []): unknown {
  const { type, nullable, optional } = unwrap(wrapped);
  const endsAt = (inner: DataType): boolean => around.includes(unwrap(inner).type) || around.length >= DEEPEST;
  const inner = (each: DataType): unknown => exampleOf(each, knownTypes, [...around, type]);
  if ((nullable || optional) && endsAt(type)) return nullable ? null : undefined;
  switch (type.kind) {
    case 'primitive':
      return primitiveExample(type.primitive);
    case 'enum':
      return type.flags ? type.members.slice(-1).map(({ key }) => key) : type.members[0]?.key;
    case 'array':
      return endsAt(type.item) ? [] : [inner(type.item)];
    case 'dictionary':
      return new Map(endsAt(type.value) ? [] : [[inner(type.key), inner(type.value)]]);
    case 'dataContract': {
      const isConcrete = (each: DataType): each is DataContract =>
        each.kind === 'dataContract' && !each.isAbstract && derivesFrom(each, type);
      const actual = [type, ...knownTypes].find(isConcrete) ?? type;
      const members = actual.members.map(({ key, type: declared }) => [key, inner(declared)]);
      return { ...(actual !== type && { $type: actual.$type }), ...Object.fromEntries(members) };
    }
    default:
      return type.kind === 'stream' ? new Uint8Array(0) : 'anything';
  }
}
