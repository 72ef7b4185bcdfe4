import type { EnumContract } from '../contract/data-type.js';
import { trimWhitespace, xmlSymbol, type XmlSymbol } from '../xml/index.js';
import type { Content } from './codec.js';
import { textContent } from './primitives.js';
import { type TextForm, wordsOf } from './text-form.js';
import { bitsOfFlags, flagsOfBits, membersOfBits, notInEnum } from './values/enums.js';
import { Misfit } from './values/misfit.js';

/** An enum has 64 bits at most, so more words than this only repeat themselves. */
const MAX_FLAGS = 4096;

/** Converts between the values of an enum and their text. */
export function enumText(type: EnumContract): TextForm {
  const byKey = new Map<unknown, string>(type.members.map(({ key, name }) => [key, name]));
  // A wire value with white space around it is found either way, and an exact match wins.
  const byName = new Map([
    ...type.members.map((member) => [trimWhitespace(member.name), member] as const),
    ...type.members.map((member) => [member.name, member] as const),
  ]);
  function memberNamed(name: string) {
    const member = byName.get(name) ?? byName.get(trimWhitespace(name));
    if (member) return member;
    throw notInEnum(type, name, 'name');
  }
  if (type.flags) {
    return {
      format: (value) =>
        membersOfBits(type, bitsOfFlags(type, value))
          .map(({ name }) => name)
          .join(' '),
      parse(text) {
        const nextWord = wordsOf(text);
        let bits = 0n;
        for (let count = 0, word; (word = nextWord()) !== undefined; bits |= memberNamed(word).value) {
          if (++count > MAX_FLAGS) throw new Misfit(`it names more than ${MAX_FLAGS} flags, which is a fixed limit.`);
        }
        return flagsOfBits(type, bits);
      },
    };
  }
  return {
    format(value) {
      const name = byKey.get(value);
      if (name === undefined) throw notInEnum(type, value, 'key');
      return name;
    },
    parse: (text) => memberNamed(text).key,
  };
}

/** The XML form of an enum. */
export function enumContent(type: EnumContract): Content {
  const { format, parse } = enumText(type);
  if (type.flags || type.members.some(({ name }) => name !== trimWhitespace(name))) {
    return textContent({ format, parse });
  }
  const symbols = new Map<unknown, XmlSymbol>(type.members.map(({ key, name }) => [key, xmlSymbol(name)]));
  return {
    write(writer, value) {
      const symbol = symbols.get(value);
      if (!symbol) throw notInEnum(type, value, 'key');
      writer.writeSymbol(symbol);
    },
    read: (reader) => parse(reader.readSymbol()),
  };
}
