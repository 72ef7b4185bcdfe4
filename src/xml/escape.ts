// What .NET's text writer escapes. It writes the characters that XML forbids as references, and reads them back.
/* eslint-disable no-control-regex */
import { stringOfCodes } from './base64.js';
import type { XmlReader } from './reader.js';

const IN_TEXT = /[<>&\0-\x08\x0b-\x1f\ufffe\uffff]/g;
const IN_ATTRIBUTE = /[<>&"\0-\x1f\ufffe\uffff]/g;
const IN_CANONICAL_ATTRIBUTE = /[<&"\0-\x1f\ufffe\uffff]/g;
const ENTITIES: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', '"': '&quot;' };
/** `replace` calls a function for each match, so from this length on a plain loop is used. */
const LONG_TEXT = 256;
/** Long text is escaped in slices of this length. */
const SLICE = 8192;
const MAX_REFERENCE_LENGTH = '&#xFFFF;'.length;
/** Only characters below this, and the last two, are ever escaped. */
const FIRST_PLAIN = 0x40;
const LAST_TWO = 0xfffe;
/** The work of an added character. 16 MiB of nothing but `&lt;` just fits, and of nothing but `>` does not. */
const GROWTH_COST = 5;

/** Escapes text. `onGrowth` is told how many characters that adds, as it goes, and may throw to stop it. */
type Escape = (text: string, onGrowth?: (characters: number) => void) => string;

type Payer = Pick<XmlReader, 'chargeExpansion' | 'chargeWork'>;

let scratch: Uint16Array | undefined;

function reference(character: string): string {
  return ENTITIES[character] ?? `&#x${character.charCodeAt(0).toString(16).toUpperCase()};`;
}

function escaperOf(pattern: RegExp): Escape {
  const written: (number[] | undefined)[] = new Array(FIRST_PLAIN + 2);
  const codesOf = (code: number): number[] =>
    Array.from(String.fromCharCode(code).replace(pattern, reference), (character) => character.charCodeAt(0));

  function escapeSlice(text: string): string {
    if (text.length < LONG_TEXT) return text.replace(pattern, reference);
    const codes = (scratch ??= new Uint16Array(SLICE * MAX_REFERENCE_LENGTH));
    let length = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code >= FIRST_PLAIN && code < LAST_TWO) {
        codes[length++] = code;
        continue;
      }
      const escaped = (written[code < FIRST_PLAIN ? code : FIRST_PLAIN + code - LAST_TWO] ??= codesOf(code));
      for (let index = 0; index < escaped.length; index++) codes[length++] = escaped[index]!;
    }
    return stringOfCodes(codes.subarray(0, length));
  }

  return (text, onGrowth) => {
    if (text.search(pattern) < 0) return text;
    let escaped = '';
    for (let at = 0; at < text.length; at += SLICE) {
      const slice = text.slice(at, at + SLICE);
      const longer = escapeSlice(slice);
      onGrowth?.(longer.length - slice.length);
      escaped += longer;
    }
    return escaped;
  };
}

const inText = /* @__PURE__ */ escaperOf(IN_TEXT);
const inAttribute = /* @__PURE__ */ escaperOf(IN_ATTRIBUTE);
const inCanonicalAttribute = /* @__PURE__ */ escaperOf(IN_CANONICAL_ATTRIBUTE);

/** For the content of an element. */
export function escapeText(text: string): string {
  return inText(text);
}

/** For a value in double quotes. */
export function escapeAttribute(text: string): string {
  return inAttribute(text);
}

/** Escapes what was read from `reader`, and charges it for the growth: one byte can become eight characters. */
export function escapeCharged(reader: Payer, text: string, place: 'text' | 'attribute'): string {
  return (place === 'text' ? inText : inAttribute)(text, (growth) => charge(reader, growth));
}

/** For canonical XML, which leaves `>` as it is in an attribute. */
export function escapeCanonicalAttribute(text: string, reader?: Payer): string {
  return inCanonicalAttribute(text, reader && ((growth) => charge(reader, growth)));
}

function charge(reader: Payer, growth: number): void {
  reader.chargeExpansion(growth);
  reader.chargeWork(growth * GROWTH_COST);
}
