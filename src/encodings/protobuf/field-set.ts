import { unwrap } from '../../contract/data-type.js';
import { OBJECT_COST } from '../../serialization/memory-cost.js';
import { recall, release } from '../../serialization/values/held.js';
import { Misfit, within } from '../../serialization/values/misfit.js';
import { report, resumeWith } from '../../xml/index.js';
import type { Field } from './codec.js';
import { EMPTY_FIELDS, NULL_FIELDS, SUBTYPE_FIELD } from './layout.js';
import type { ProtoReader } from './reader.js';
import { VARINT, wrongWireType } from './wire.js';
import type { ProtoWriter } from './writer.js';

/** An object, or the array of a message's values. */
export type Owner = Record<string | number | symbol, unknown>;

/** Writes the fields of a message from an owner, and reads them into one, up to the message's end. */
export interface Members {
  write(writer: ProtoWriter, owner: Owner): void;
  read(reader: ProtoReader, owner: Owner): void;
}

/** What the message of a data contract may have besides its members. */
export interface OtherFields {
  /** The numbers of its subtypes, which are read elsewhere. */
  readonly subtypes: readonly number[];
  /** Where an owner keeps the fields that its contract lacks, if it does. */
  readonly unknownKey?: symbol | undefined;
}

/** Adds a field to the path of an error that is on its way out. */
export function withinField(error: unknown, field: Field | undefined, owner?: unknown): unknown {
  return field?.step === undefined ? error : within(error, field.step, owner);
}

/** The fields of one message, which may come in any order. */
export class FieldSet implements Members {
  readonly fields: readonly Field[];
  readonly #positions: Map<number, number>;
  /** The position after the last field whose absence means something. */
  readonly #defaultsEnd: number;
  readonly #subtypes: readonly number[];
  readonly #unknownKey: symbol | undefined;

  constructor(fields: readonly Field[], { subtypes, unknownKey }: OtherFields = { subtypes: [] }) {
    this.fields = fields;
    this.#positions = new Map(fields.map(({ number }, position) => [number, position]));
    this.#defaultsEnd = fields.findLastIndex(({ staysAbsent }) => !staysAbsent) + 1;
    this.#subtypes = subtypes;
    this.#unknownKey = unknownKey;
  }

  write(writer: ProtoWriter, owner: Owner): void {
    for (const field of this.fields) {
      try {
        const value = owner[field.key];
        if (value === undefined) field.checkMissing?.(owner);
        field.write(writer, field.isAny ? recall(value, owner, field.key) : value);
      } catch (error) {
        throw withinField(error, field, owner);
      }
    }
    const kept = this.#unknownKey && (owner[this.#unknownKey] as Uint8Array[] | undefined);
    if (kept) for (const bytes of kept) writer.raw(bytes);
  }

  /** `found` has the values that have been read already. */
  read(reader: ProtoReader, owner: Owner, found: unknown[] = []): void {
    try {
      this.gather(reader, found, owner);
    } catch (thrown) {
      throw resumeWith(thrown, this.#store.bind(this, reader, owner, found));
    }
    this.#store(reader, owner, found);
  }

  /** Reads each field into its position of `found`, where the absent ones stay undefined. */
  gather(reader: ProtoReader, found: unknown[] = [], owner?: Owner): unknown[] {
    let position: number | undefined;
    try {
      while (reader.position < reader.end) {
        position = undefined;
        reader.pauseIfDue();
        const start = reader.position;
        const tag = reader.uint32();
        position = this.#positions.get(tag >>> 3);
        if (position === undefined) this.#readOther(reader, tag, start, found, owner);
        else found[position] = this.fields[position]!.read(reader, tag, found[position]);
      }
    } catch (thrown) {
      throw this.interrupted(thrown, found, position, this.gather.bind(this, reader, found, owner));
    }
    return found;
  }

  /**
   * What to throw on, for an error or a pause that came out of the field at `position`, or from between two fields.
   * After a pause, the field's value goes into `found`, and `readRest` takes the others.
   */
  interrupted(thrown: unknown, found: unknown[], position: number | undefined, readRest: () => unknown): unknown {
    if (position === undefined) return resumeWith(thrown, () => readRest());
    return resumeWith(withinField(thrown, this.fields[position]), (value) => {
      found[position] = value;
      return readRest();
    });
  }

  /** What `gather` found for a field, or else what its absence means. */
  valueAt(reader: ProtoReader, found: readonly unknown[], position: number): unknown {
    try {
      return found[position] === undefined ? this.fields[position]!.absent(reader) : found[position];
    } catch (error) {
      throw withinField(error, this.fields[position]);
    }
  }

  /** Whether a tag that is not quite a field's own is still about a field, or about a subtype. */
  knows(tag: number): boolean {
    const number = tag >>> 3;
    return (number >= SUBTYPE_FIELD && number <= EMPTY_FIELDS) || this.#positions.has(number);
  }

  /**
   * Follows a field that was skipped. If it was the last, and none is known, the value is all defaults. That is only
   * reported: a newer peer leaves out the fields that are zero, and so may rightly send none of ours.
   */
  skipped(reader: ProtoReader, tag: number, found: readonly unknown[]): void {
    const [first] = this.fields;
    if (first?.step === undefined || reader.position < reader.end || this.#subtypes.includes(tag >>> 3)) return;
    if (found.some((value) => value !== undefined)) return;
    const problem = `only unknown fields came, such as number ${tag >>> 3}, so this and the others have their defaults.`;
    report(reader, 'field', problem, String(first.step));
  }

  /** In the contract's order whatever the peer's was, so that all values have one shape. */
  #store(reader: ProtoReader, owner: Owner, found: unknown[]): void {
    const end = Math.max(found.length, this.#defaultsEnd);
    for (let position = 0; position < end; position++) {
      if (found[position] === undefined && this.fields[position]!.staysAbsent) continue;
      const { key } = this.fields[position]!;
      const value = release(this.valueAt(reader, found, position), owner, key);
      if (value !== undefined) owner[key] = value;
    }
  }

  /** Reads what follows a tag that is no field's. The tag began at `start`. */
  #readOther(reader: ProtoReader, tag: number, start: number, found: unknown[], owner: Owner | undefined): void {
    const number = tag >>> 3;
    if (number === SUBTYPE_FIELD) return this.#checkSubtype(reader, tag);
    if (number !== NULL_FIELDS && number !== EMPTY_FIELDS) reader.skip(tag);
    else if (this.#readMark(reader, tag, found)) return;
    this.#keep(reader, start, number, owner);
    this.skipped(reader, tag, found);
  }

  #checkSubtype(reader: ProtoReader, tag: number): void {
    if ((tag & 7) !== VARINT) throw wrongWireType(tag, VARINT);
    const number = reader.uint32();
    if (this.#subtypes.includes(number)) return;
    throw new Misfit(`it is a subtype with the fieldNumber ${number}, which is not known here.`);
  }

  /** Reads that a field is null or empty. False if it is none of ours. */
  #readMark(reader: ProtoReader, tag: number, found: unknown[]): boolean {
    if ((tag & 7) !== VARINT) throw wrongWireType(tag, VARINT);
    const position = this.#positions.get(reader.uint32());
    if (position === undefined) return false;
    const field = this.fields[position]!;
    const refuse = (problem: string): never => {
      throw withinField(new Misfit(problem), field);
    };
    if (found[position] !== undefined) refuse('it occurs twice.');
    if (tag >>> 3 === EMPTY_FIELDS) found[position] = field.empty?.() ?? refuse('it is an empty list, but not here.');
    else if (unwrap(field.type).nullable) found[position] = null;
    else refuse('it is nil, which its type does not allow.');
    return true;
  }

  #keep(reader: ProtoReader, start: number, number: number, owner: Owner | undefined): void {
    if (!owner || !this.#unknownKey || this.#subtypes.includes(number)) return;
    reader.chargeExpansion(OBJECT_COST);
    const bytes = new Uint8Array(reader.bytes.subarray(start, reader.position));
    ((owner[this.#unknownKey] ??= []) as Uint8Array[]).push(bytes);
  }
}
