// The protobuf message around a call's values. docs/protobuf.md describes it.
import type { MessageId } from '../../message/message.js';
import { Misfit } from '../../serialization/values/misfit.js';
import { UniqueId } from '../../xml/index.js';
import type { ProtoReader } from './reader.js';
import { DELIMITED, tagOf, VARINT } from './wire.js';
import type { ProtoWriter } from './writer.js';

/** The tags of the envelope's fields. */
export const TAGS = {
  action: /* @__PURE__ */ tagOf(1, DELIMITED),
  actionIndex: /* @__PURE__ */ tagOf(2, VARINT),
  to: /* @__PURE__ */ tagOf(3, DELIMITED),
  toIndex: /* @__PURE__ */ tagOf(4, VARINT),
  messageId: /* @__PURE__ */ tagOf(5, DELIMITED),
  messageIdText: /* @__PURE__ */ tagOf(6, DELIMITED),
  relatesTo: /* @__PURE__ */ tagOf(7, DELIMITED),
  relatesToText: /* @__PURE__ */ tagOf(8, DELIMITED),
  replyTo: /* @__PURE__ */ tagOf(9, DELIMITED),
  element: /* @__PURE__ */ tagOf(10, DELIMITED),
  soap: /* @__PURE__ */ tagOf(11, DELIMITED),
  values: /* @__PURE__ */ tagOf(12, DELIMITED),
} as const;

const MAX_STRINGS = 256;
const MAX_STRING_LENGTH = 512;
const ID_BYTES = 16;

/** The actions and addresses that one direction of a connection has carried. Both ends fill theirs by one rule. */
export class SessionStrings {
  readonly #strings: string[] = [];
  readonly #indexes = new Map<string, number>();

  indexOf(text: string): number | undefined {
    return this.#indexes.get(text);
  }

  at(index: number): string | undefined {
    return this.#strings[index];
  }

  /** Notes a string that has travelled in full. */
  add(text: string): void {
    if (this.#strings.length === MAX_STRINGS || text.length > MAX_STRING_LENGTH || this.#indexes.has(text)) return;
    this.#indexes.set(text, this.#strings.push(text) - 1);
  }
}

/** Writes a string's index if the peer has it, and otherwise the string. True if it was the string. */
export function writeRecurring(
  writer: ProtoWriter,
  tag: number,
  indexTag: number,
  text: string,
  strings: SessionStrings | undefined,
): boolean {
  const index = strings?.indexOf(text);
  writer.uint32(index === undefined ? tag : indexTag);
  if (index === undefined) writer.string(text);
  else writer.uint32(index);
  return index === undefined;
}

/** Reads a string that came in full, and notes it. */
export function readRecurring(reader: ProtoReader, strings: SessionStrings | undefined): string {
  const text = reader.recurringString();
  strings?.add(text);
  return text;
}

/** Reads the index of a string that came earlier. */
export function readIndexed(reader: ProtoReader, strings: SessionStrings | undefined): string {
  const index = reader.uint32();
  const text = strings?.at(index);
  if (text === undefined) throw new Misfit(`it refers to string ${index}, which this connection has not carried.`);
  return text;
}

/** Writes a UUID as its bytes, and any other id as text. */
export function writeId(writer: ProtoWriter, tag: number, textTag: number, id: MessageId): void {
  writer.uint32(typeof id === 'string' ? textTag : tag);
  if (typeof id === 'string') return writer.string(id);
  writer.uint32(ID_BYTES);
  writer.fixed32(id.a);
  writer.fixed32(id.b);
  writer.fixed32(id.c);
  writer.fixed32(id.d);
}

/** Reads an id that is a UUID. */
export function readId(reader: ProtoReader): UniqueId {
  if (reader.uint32() !== ID_BYTES) throw new Misfit(`it has an id that is not ${ID_BYTES} bytes long.`);
  return new UniqueId(reader.fixed32(), reader.fixed32(), reader.fixed32(), reader.fixed32());
}
