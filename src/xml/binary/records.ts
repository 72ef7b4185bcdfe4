// The record types of MC-NBFX.
import type { ArrayItemType } from '../values.js';

/** Ends an element. */
export const END_ELEMENT = 0x01;
/** A comment. */
export const COMMENT = 0x02;
/** Many elements of one name, with packed values. */
export const ARRAY = 0x03;

// Each of these three begins four forms: add WITH_PREFIX, WITH_DICTIONARY, both or neither.
/** An attribute. */
export const ATTRIBUTE = 0x04;
/** A namespace declaration. */
export const XMLNS = 0x08;
/** The start of an element. */
export const ELEMENT = 0x40;
/** Added when a prefix follows. */
export const WITH_PREFIX = 1;
/** Added when the name is a dictionary id. */
export const WITH_DICTIONARY = 2;

// Each of these begins 26 forms with a dictionary name, for the prefixes a to z, and then 26 with an inline name.
/** An attribute with the prefix `a`. */
export const LETTER_ATTRIBUTE = 0x0c;
/** An element with the prefix `a`. */
export const LETTER_ELEMENT = 0x44;
/** The highest record that starts an element. */
export const LAST_ELEMENT = 0x77;

// Text records. Add WITH_END for the form that also ends the element.
/** Added to a text record that also ends its element. */
export const WITH_END = 1;
/** `0` */
export const ZERO = 0x80;
/** `1` */
export const ONE = 0x82;
/** `false` */
export const FALSE = 0x84;
/** `true` */
export const TRUE = 0x86;
/** A signed byte. */
export const INT8 = 0x88;
/** A signed 16-bit integer. */
export const INT16 = 0x8a;
/** A signed 32-bit integer. */
export const INT32 = 0x8c;
/** A signed 64-bit integer. */
export const INT64 = 0x8e;
/** A 32-bit float. */
export const FLOAT = 0x90;
/** A 64-bit float. */
export const DOUBLE = 0x92;
/** .NET's 16-byte decimal. */
export const DECIMAL = 0x94;
/** Ticks from the year 1, and a kind. */
export const DATE_TIME = 0x96;
/** Begins values that read as joined by spaces. */
export const START_LIST = 0xa4;
/** Ends them. */
export const END_LIST = 0xa6;
/** The empty string. */
export const EMPTY = 0xa8;
/** A string by its dictionary id. */
export const DICTIONARY = 0xaa;
/** A `urn:uuid:` as 16 bytes. */
export const UNIQUE_ID = 0xac;
/** Signed ticks. */
export const TIME_SPAN = 0xae;
/** A GUID as 16 bytes. */
export const GUID = 0xb0;
/** An unsigned 64-bit integer. */
export const UINT64 = 0xb2;
/** A byte that is 0 or 1. */
export const BOOL = 0xb4;
/** A prefix's letter and a dictionary id. */
export const QNAME = 0xbc;

// Text records with a length of 8 bits. Add 2 for 16 bits and 4 for 32.
/** UTF-8 text. */
export const CHARS = 0x98;
/** Bytes, which read as base64. */
export const BYTES = 0x9e;
/** UTF-16LE text. */
export const UTF16 = 0xb6;

/** Whether `record` is one of the six forms of CHARS, BYTES or UTF16. */
export function isOfFamily(record: number, family: number): boolean {
  return record >= family && record < family + 6;
}

/** The record of each item type in an array. */
export const ITEM_RECORDS: Readonly<Record<ArrayItemType, number>> = {
  boolean: BOOL + WITH_END,
  int32: INT32 + WITH_END,
  int64: INT64 + WITH_END,
  float: FLOAT + WITH_END,
  double: DOUBLE + WITH_END,
  decimal: DECIMAL + WITH_END,
  dateTime: DATE_TIME + WITH_END,
};

/** The bytes of one item, for each record that an array may hold. */
export const ITEM_SIZES: ReadonlyMap<number, number> = new Map(
  (
    [
      [BOOL, 1],
      [INT16, 2],
      [INT32, 4],
      [FLOAT, 4],
      [INT64, 8],
      [DOUBLE, 8],
      [DATE_TIME, 8],
      [TIME_SPAN, 8],
      [DECIMAL, 16],
      [GUID, 16],
    ] as const
  ).map(([record, size]) => [record + WITH_END, size]),
);
