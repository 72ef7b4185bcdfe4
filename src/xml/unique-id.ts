/** Where each of the 16 wire bytes stands in a GUID's text. The first three fields are little-endian. */
const DIGITS_AT = [6, 4, 2, 0, 11, 9, 16, 14, 19, 21, 24, 26, 28, 30, 32, 34];
const URN = /^urn:uuid:[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}$/;
const SCHEME = 'urn:uuid:';
const HEX = '0123456789abcdef';
const codes = Array.from(`${SCHEME}00000000-0000-0000-0000-000000000000`, (character) => character.charCodeAt(0));

/** A `urn:uuid:` id as its 16 wire bytes, read as four little-endian int32. */
export class UniqueId {
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly d: number;

  constructor(a: number, b: number, c: number, d: number) {
    this.a = a | 0;
    this.b = b | 0;
    this.c = c | 0;
    this.d = d | 0;
  }

  /** Undefined unless `text` is `urn:uuid:` and a lower-case GUID: any other id must be echoed as it came. */
  static parse(text: string): UniqueId | undefined {
    if (!URN.test(text)) return undefined;
    const digit = (at: number): number => {
      const code = text.charCodeAt(SCHEME.length + at);
      return code <= 0x39 ? code - 0x30 : code - 0x57;
    };
    const word = (first: number): number => {
      let value = 0;
      for (let index = first + 3; index >= first; index--) {
        value = (value << 8) | (digit(DIGITS_AT[index]!) << 4) | digit(DIGITS_AT[index]! + 1);
      }
      return value;
    };
    return new UniqueId(word(0), word(4), word(8), word(12));
  }

  equals(other: UniqueId): boolean {
    return this.a === other.a && this.b === other.b && this.c === other.c && this.d === other.d;
  }

  /** The GUID alone. */
  toGuid(): string {
    return this.toString().slice(SCHEME.length);
  }

  toString(): string {
    for (let index = 0; index < 16; index++) {
      const word = index < 4 ? this.a : index < 8 ? this.b : index < 12 ? this.c : this.d;
      const byte = word >>> ((index & 3) * 8);
      const at = SCHEME.length + DIGITS_AT[index]!;
      codes[at] = HEX.charCodeAt((byte >>> 4) & 15);
      codes[at + 1] = HEX.charCodeAt(byte & 15);
    }
    return String.fromCharCode.apply(null, codes);
  }
}
