// Primitives and enums as text, which is how a URI holds them and how JSON holds many.
import {
  bitsOfFlags,
  cached,
  check,
  checkedDecimal,
  flagsOfBits,
  membersOfBits,
  Misfit,
  notInEnum,
  primitiveText,
  type CoreType,
  type EnumMember,
  type PrimitiveName,
  type TextForm,
} from '../../src/extension-surface.js';
import type { EnumContract } from '../../src/index.js';
import { memberOf } from '../json/scalars.js';
import { splitOnce } from './uri-template.js';

export type { TextForm };

/** `TimeSpan.ToString()`. */
const CLOCK_SPAN = /^(-?)(?:(\d+)\.)?([01]?\d|2[0-3]):([0-5]?\d)(?::([0-5]?\d(?:\.\d+)?))?$/;

/** A decimal that is in .NET's own form, and too short to be out of range. */
const SHORT_DECIMAL = /^(?:0|-?[1-9]\d{0,13})(?:\.\d{1,14})?$/;

/** The text of a primitive. It differs from XML's where WCF's does. */
export function textOfPrimitive(primitive: PrimitiveName): TextForm {
  if (primitive === 'char') return { format: check.char, parse: check.char };
  if (primitive === 'qname') return { format: formatQName, parse: parseQName };
  const { format, parse } = primitiveText(primitive);
  switch (primitive) {
    case 'boolean':
      return { format, parse: (text) => parse(text.toLowerCase()) };
    case 'decimal':
      return {
        format: (value) => checkedDecimal(format(value)),
        parse: (text) => (SHORT_DECIMAL.test(text) ? text : checkedDecimal(parse(text) as string)),
      };
    case 'timeSpan':
      return { format, parse: (text) => parse(text.replace(CLOCK_SPAN, '$1P0$2DT$3H$4M0$5S')) };
    default:
      return { format, parse };
  }
}

function formatQName(value: unknown): string {
  const { name, namespace } = check.qname(value);
  return name === '' ? '' : `${name}:${namespace}`;
}

function parseQName(text: string): unknown {
  const [name, namespace = ''] = splitOnce(text, ':');
  return check.qname({ name, namespace });
}

/** The number of an enum's value. */
export function bitsOf(type: EnumContract, value: unknown): bigint {
  return type.flags ? bitsOfFlags(type, value) : memberOf(type, value).value;
}

/** An enum's value from its number, or from names as `Enum.Parse` takes them. Wire names are taken too. */
export function parseEnum(type: EnumContract, words: readonly string[]): unknown {
  return enumOfBits(
    type,
    words.reduce((all, word) => all | bitsOfWord(type, word), 0n),
  );
}

/** The reverse of `bitsOf`. */
export function enumOfBits(type: EnumContract, bits: bigint): unknown {
  const value = type.flags ? flagsOfBits(type, bits) : type.members.find((member) => member.value === bits)?.key;
  if (value !== undefined && bitsOf(type, value) === bits) return value;
  throw new Misfit(`${bits} is not in the enum ${type.name}.`);
}

const indexOf = /* @__PURE__ */ cached(({ members }: EnumContract) => {
  // Of two members with one word, the first is meant.
  const by = (wordOf: (member: EnumMember) => string): Map<string, EnumMember> =>
    new Map(members.toReversed().map((member) => [wordOf(member), member]));
  return {
    byKey: by(({ key }) => key),
    byName: by(({ name }) => name),
    byLowerKey: by(({ key }) => key.toLowerCase()),
  };
});

/** The number that one word of an enum's text stands for. */
export function bitsOfWord(type: EnumContract, word: string): bigint {
  if (/^-?\d{1,20}$/.test(word)) return BigInt(word);
  const { byKey, byName, byLowerKey } = indexOf(type);
  const member = byKey.get(word) ?? byName.get(word) ?? byLowerKey.get(word.toLowerCase());
  if (member) return member.value;
  throw notInEnum(type, word, 'key');
}

/** How a type stands in a URI, as with WCF's QueryStringConverter; nothing if it cannot. */
export function uriTextOf(type: CoreType): TextForm | undefined {
  if (type.kind === 'primitive') return textOfPrimitive(type.primitive);
  if (type.kind !== 'enum') return undefined;
  return {
    format(value) {
      const members = type.flags ? membersOfBits(type, bitsOfFlags(type, value)) : [memberOf(type, value)];
      return members.map(({ key }) => key).join(', ') || '0';
    },
    parse: (text) =>
      parseEnum(
        type,
        (type.flags ? text.split(',') : [text]).map((word) => word.trim()),
      ),
  };
}
