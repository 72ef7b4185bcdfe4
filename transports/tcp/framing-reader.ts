import type { BufferBudget } from '../../src/channel/transport.js';
import { ByteBuffer } from '../../src/packet/gathering.js';
import { FramingError, type FaultName } from './faults.js';
import {
  KNOWN_ENCODINGS,
  MAX_VARINT_BYTES,
  namesIn,
  RecordType,
  type FramingRecord,
  type RecordSet,
} from './records.js';

const NOTHING = Buffer.alloc(0);

/** What the next byte is: a record's type, part of a size, of a record's payload, or of an unsized envelope's chunk. */
type State = 'type' | 'size' | 'payload' | 'chunk';

/** The records that carry a string, with the limits that .NET puts on them. */
const stringRecords: Record<
  number,
  { type: 'via' | 'encoding' | 'fault' | 'upgradeRequest'; maxBytes: number; fault: FaultName }
> = {
  [RecordType.via]: { type: 'via', maxBytes: 2048, fault: 'ViaTooLong' },
  [RecordType.extensibleEncoding]: { type: 'encoding', maxBytes: 256, fault: 'ContentTypeTooLong' },
  [RecordType.fault]: { type: 'fault', maxBytes: 256, fault: 'InvalidRecordSequence' },
  [RecordType.upgradeRequest]: { type: 'upgradeRequest', maxBytes: 256, fault: 'UpgradeInvalid' },
};

/** A record that may not come at this point, or a byte that starts no record. */
export class UnexpectedRecordError extends FramingError {
  readonly byte: number;

  constructor(byte: number, expected: RecordSet) {
    const name = byte < 32 ? namesIn(1 << byte)[0] : undefined;
    const found = name ? `a ${name} record` : `the byte 0x${byte.toString(16).padStart(2, '0')}`;
    super('InvalidRecordSequence', `The peer sent ${found} in place of ${namesIn(expected).join(' or ')}.`);
    this.byte = byte;
  }
}

/** The most that an envelope may hold, and the option that says so. */
export interface EnvelopeLimit {
  readonly bytes: number;
  readonly option: 'maxMessageBytes' | 'maxStreamBytes';
  readonly budget?: BufferBudget | undefined;
}

/** Turns bytes into MC-NMF records, the same however they are split. It is of no use after it has thrown. */
export class FramingReader {
  /** `next` stopped short of its input, because the budget has no room for more of a message. It may be asked again. */
  lacksRoom = false;
  #limit: EnvelopeLimit = { bytes: 0, option: 'maxMessageBytes' };
  #input: Buffer = NOTHING;
  #at = 0;
  #state: State = 'type';
  #recordType = 0;
  /** Of the payload; or what is left of the chunk; or as much of either as has been read. */
  #size = 0;
  #sizeBytes = 0;
  #unsizedBytes = 0;
  #partial: ByteBuffer | undefined;

  /** How much input `next` has not looked at. */
  get inputBytes(): number {
    return this.#input.length - this.#at;
  }

  /** Whether a record has begun and not ended. */
  get isInsideRecord(): boolean {
    return this.#state !== 'type';
  }

  /** Until this is called, no envelope is small enough. */
  allowEnvelopes(limit: EnvelopeLimit): void {
    this.#limit = limit;
  }

  /** Adds input. Records may share its memory. */
  feed(bytes: Buffer): void {
    this.#input = this.inputBytes > 0 ? Buffer.concat([this.takeInput(), bytes]) : bytes;
    this.#at = 0;
  }

  /** Hands over the unread input, which after an upgrade belongs to another protocol. */
  takeInput(): Buffer {
    const rest = this.#input.subarray(this.#at);
    this.#dropInput();
    return rest;
  }

  /** Lets go of all input and of an incomplete record. */
  discard(): void {
    this.#dropInput();
    this.#partial?.discard();
  }

  /** The next record, or nothing until more is fed. A record outside `expected` is refused at its first byte. */
  next(expected: RecordSet): FramingRecord | undefined {
    this.lacksRoom = false;
    while (this.#at < this.#input.length) {
      const record = this.#step(expected);
      if (record || this.lacksRoom) return record;
    }
    // An idle connection must not hold on to its last read.
    this.#dropInput();
    return undefined;
  }

  #dropInput(): void {
    this.#input = NOTHING;
    this.#at = 0;
  }

  #step(expected: RecordSet): FramingRecord | undefined {
    switch (this.#state) {
      case 'type':
        return this.#readType(expected);
      case 'size':
        return this.#readSize();
      case 'payload':
        return this.#readPayload();
      case 'chunk':
        return this.#readChunk();
    }
  }

  #enter(state: State, size = 0): undefined {
    this.#state = state;
    this.#size = size;
    this.#sizeBytes = 0;
  }

  #readType(expected: RecordSet): FramingRecord | undefined {
    const type = (this.#recordType = this.#input[this.#at++]!);
    if (type > RecordType.preambleEnd || !(expected & (1 << type))) throw new UnexpectedRecordError(type, expected);
    switch (type) {
      case RecordType.version:
        return this.#enter('payload', 2);
      case RecordType.mode:
      case RecordType.knownEncoding:
        return this.#enter('payload', 1);
      case RecordType.unsizedEnvelope:
        this.#unsizedBytes = 0;
        this.#enter('size');
        return { type: 'unsizedEnvelope' };
      case RecordType.end:
        return { type: 'end' };
      case RecordType.upgradeResponse:
        return { type: 'upgradeResponse' };
      case RecordType.preambleAck:
        return { type: 'preambleAck' };
      case RecordType.preambleEnd:
        return { type: 'preambleEnd' };
      default:
        return this.#enter('size');
    }
  }

  #readSize(): FramingRecord | undefined {
    const byte = this.#input[this.#at++]!;
    if (this.#sizeBytes === MAX_VARINT_BYTES - 1 && byte > 0x07) throw malformed('a size of more than 31 bits');
    const size = (this.#size |= (byte & 0x7f) << (7 * this.#sizeBytes++));
    if (byte & 0x80) return undefined;

    if (this.#recordType === RecordType.unsizedEnvelope) {
      this.#judgeEnvelope((this.#unsizedBytes += size));
      this.#enter(size === 0 ? 'type' : 'chunk', size);
      return size === 0 ? { type: 'lastChunk' } : undefined;
    }
    if (size === 0) throw malformed(`an empty ${namesIn(1 << this.#recordType)[0]} record`);
    if (this.#recordType === RecordType.sizedEnvelope) {
      this.#judgeEnvelope(size);
    } else {
      const { type, maxBytes, fault } = stringRecords[this.#recordType]!;
      if (size > maxBytes)
        throw new FramingError(fault, `The peer's ${type} has ${size} bytes, of ${maxBytes} allowed.`);
    }
    return this.#enter('payload', size);
  }

  #judgeEnvelope(size: number): void {
    const { bytes, option } = this.#limit;
    if (size <= bytes) return;
    const message = `An incoming message of at least ${size} bytes is over the limit of ${bytes}. Raise ${option}.`;
    throw new FramingError('MaxMessageSizeExceededFault', message);
  }

  #take(most: number): Buffer {
    const start = this.#at;
    this.#at = Math.min(start + most, this.#input.length);
    return this.#input.subarray(start, this.#at);
  }

  #readChunk(): FramingRecord {
    const bytes = this.#take(this.#size);
    if ((this.#size -= bytes.length) === 0) this.#enter('size');
    return { type: 'chunk', bytes };
  }

  #readPayload(): FramingRecord | undefined {
    const isEnvelope = this.#recordType === RecordType.sizedEnvelope;
    let bytes = this.#take(this.#size - (this.#partial?.length ?? 0));
    if (bytes.length < this.#size) {
      this.#partial ??= new ByteBuffer(isEnvelope ? this.#limit.budget : undefined);
      this.lacksRoom = !this.#partial.tryAdd(bytes, this.#size);
      if (this.lacksRoom) this.#at -= bytes.length;
      if (this.#partial.length < this.#size) return undefined;
      const whole = this.#partial.take();
      bytes = Buffer.from(whole.buffer, whole.byteOffset, whole.length);
      this.#partial = undefined;
    }
    this.#enter('type');
    return isEnvelope ? { type: 'sizedEnvelope', bytes } : describe(this.#recordType, bytes);
  }
}

function describe(recordType: number, payload: Buffer): FramingRecord {
  const first = payload[0]!;
  if (recordType === RecordType.version) return { type: 'version', major: first, minor: payload[1]! };
  if (recordType === RecordType.mode) return { type: 'mode', mode: first };
  if (recordType !== RecordType.knownEncoding)
    return { type: stringRecords[recordType]!.type, text: payload.toString() };
  const text = KNOWN_ENCODINGS[first];
  if (text === undefined) throw new FramingError('ContentTypeInvalid', `The peer named the unknown encoding ${first}.`);
  return { type: 'encoding', text };
}

function malformed(what: string): FramingError {
  return new FramingError('InvalidRecordSequence', `The peer sent ${what}.`);
}
