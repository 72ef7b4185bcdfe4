import { unwrap, type DataType, type DataMember, type XmlMember } from '../../../src/contract/data-type.js';
import type { OperationDescription, SerializerSettings } from '../../../src/contract/description.js';
import { isObjectType } from '../../../src/contract/inheritance.js';
import { actualTypeOf } from '../../../src/contract/known-types.js';
import { sampleArguments } from '../../../src/metadata/samples/index.js';

type Member = DataMember | XmlMember | { readonly key: string; readonly type: DataType };

/** Sample arguments without the members that may be left out, and with null for the objects within that allow it. */
export function shortArguments(operation: OperationDescription): unknown[] {
  const { settings } = operation.request;
  const inputs = operation.params.filter(({ direction }) => direction !== 'out');
  return sampleArguments(operation).map((value, at) => {
    const { type } = inputs[at]!;
    if (type.kind === 'message') return value;
    if (type.kind !== 'messageContract') return shorten(type, value, settings);
    const headers = Object.entries(type.headers).map(([key, part]) => ({ key, type: part.type }));
    const body = Object.entries(type.body).map(([key, part]) => [
      key,
      shorten(part.type, Reflect.get(value as object, key), settings),
    ]);
    return { ...shortenMembers(headers, value as object, settings), ...Object.fromEntries(body) };
  });
}

function shorten(declared: DataType, value: unknown, settings: SerializerSettings): unknown {
  const { type } = unwrap(declared);
  if (typeof value !== 'object' || value === null) return value;
  if (type.kind === 'array') return (value as unknown[]).map((item) => shorten(type.item, item, settings));
  const actual = isObjectType(type) ? actualTypeOf(value, type, settings) : undefined;
  return actual && isObjectType(actual) ? shortenMembers(actual.members, value, settings) : value;
}

function shortenMembers(members: readonly Member[], object: object, settings: SerializerSettings): object {
  const byKey = new Map(members.map((member) => [member.key, member]));
  const entries = Object.entries(object).map(([key, value]) => {
    const member = byKey.get(key);
    return [key, member ? shortenMember(member, value, settings) : value];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function shortenMember(member: Member, value: unknown, settings: SerializerSettings): unknown {
  if ('alternatives' in member) {
    const chosen = (each: unknown): object => shortenMembers(member.alternatives, each as object, settings);
    return member.repeated ? (value as unknown[]).map(chosen) : member.optional ? undefined : chosen(value);
  }
  if (!('type' in member)) return value;
  if ('repeated' in member && member.repeated) {
    return (value as unknown[]).map((item) => shorten(member.type, item, settings));
  }
  const { type, optional, nullable } = unwrap(member.type);
  if (optional) return undefined;
  return nullable && type.kind !== 'primitive' ? null : shorten(member.type, value, settings);
}
