// The vocabulary of .NET Message Framing (MC-NMF).
import type { TransferMode } from '../../src/channel/settings.js';

/** The first byte of each record. */
export const RecordType = {
  version: 0x00,
  mode: 0x01,
  via: 0x02,
  knownEncoding: 0x03,
  extensibleEncoding: 0x04,
  unsizedEnvelope: 0x05,
  sizedEnvelope: 0x06,
  end: 0x07,
  fault: 0x08,
  upgradeRequest: 0x09,
  upgradeResponse: 0x0a,
  preambleAck: 0x0b,
  preambleEnd: 0x0c,
} as const;

/** The longest form of a size. */
export const MAX_VARINT_BYTES = 5;

/** The name of a record type. */
export type RecordName = keyof typeof RecordType;

/** A record as it is read. An unsized envelope comes as its start, any number of `chunk`s, and `lastChunk`. */
export type FramingRecord =
  | { readonly type: 'version'; readonly major: number; readonly minor: number }
  | { readonly type: 'mode'; readonly mode: number }
  | { readonly type: 'via' | 'encoding' | 'fault' | 'upgradeRequest'; readonly text: string }
  | { readonly type: 'sizedEnvelope' | 'chunk'; readonly bytes: Buffer }
  | { readonly type: 'unsizedEnvelope' | 'lastChunk' | 'end' | 'upgradeResponse' | 'preambleAck' | 'preambleEnd' };

/** The content types that a known encoding record stands for, by its byte. */
export const KNOWN_ENCODINGS: readonly string[] = [
  'text/xml; charset=utf-8',
  'text/xml; charset=utf16',
  'text/xml; charset=unicodeFFFE',
  'application/soap+xml; charset=utf-8',
  'application/soap+xml; charset=utf16',
  'application/soap+xml; charset=unicodeFFFE',
  'multipart/related',
  'application/soap+msbin1',
  'application/soap+msbinsession1',
];

/** A set of record types, one bit each. */
export type RecordSet = number;

/** The set of the named record types. */
export function recordSet(...names: RecordName[]): RecordSet {
  return names.reduce((set, name) => set | (1 << RecordType[name]), 0);
}

/** The names in a set. */
export function namesIn(set: RecordSet): RecordName[] {
  return (Object.keys(RecordType) as RecordName[]).filter((name) => set & (1 << RecordType[name]));
}

/** The mode record's byte: duplex (2) for buffered transfer, singleton unsized (1) for every streamed mode. */
export function framingModeOf(transferMode: TransferMode): number {
  return transferMode === 'buffered' ? 2 : 1;
}

/** The port of an address that names none. */
export const DEFAULT_PORT = 808;
