// The record types of MC-NBFX.
import type { ArrayItemType } from '../values.js';

export const END_ELEMENT = 0x01;
export const COMMENT = 0x02;
export const ARRAY = 0x03;

// Each of these three begins four forms: add WITH_PREFIX, WITH_DICTIONARY, both or neither.
export const ATTRIBUTE = 0x04;
export const XMLNS = 0x08;
export const ELEMENT = 0x40;
export const WITH_PREFIX = 1;
export const WITH_DICTIONARY = 2;

// Each of these begins 26 forms with a dictionary name, for the prefixes a to z, and then 26 with an inline name.
export const LETTER_ATTRIBUTE = 0x0c;
export const LETTER_ELEMENT = 0x44;
export const LAST_ELEMENT = 0x77;

// Text records. Add WITH_END for the form that also ends the element.
export const WITH_END = 1;
export const ZERO = 0x80;
export const ONE = 0x82;
export const FALSE = 0x84;
export const TRUE = 0x86;
export const INT8 = 0x88;
export const INT16 = 0x8a;
export const INT32 = 0x8c;
export const INT64 = 0x8e;
export const FLOAT = 0x90;
export const DOUBLE = 0x92;
export const DECIMAL = 0x94;
export const DATE_TIME = 0x96;
export const START_LIST = 0xa4;
export const END_LIST = 0xa6;
export const EMPTY = 0xa8;
export const DICTIONARY = 0xaa;
export const UNIQUE_ID = 0xac;
export const TIME_SPAN = 0xae;
export const GUID = 0xb0;
export const UINT64 = 0xb2;
export const BOOL = 0xb4;
export const QNAME = 0xbc;

// Text records with a length of 8 bits. Add 2 for 16 bits and 4 for 32.
export const CHARS = 0x98;
export const BYTES = 0x9e;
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
