import type { CoreType, DataType } from '../contract/data-type.js';
import { unwrap } from '../contract/data-type.js';
import { expandedName, SERIALIZATION_NAMESPACE } from '../contract/names.js';
import {
  ExcerptingReader,
  quote,
  resumeWith,
  xmlName,
  type Excerpt,
  type XmlReader,
  type XmlWriter,
} from '../xml/index.js';
import { isAssignable } from './values/known-types.js';
import { Cycle, Misfit } from './values/misfit.js';

/** `z:Id`. */
export const ID = /* @__PURE__ */ xmlName('Id', SERIALIZATION_NAMESPACE);
/** `z:Ref`. */
export const REF = /* @__PURE__ */ xmlName('Ref', SERIALIZATION_NAMESPACE);
/** `z:Size`. */
export const SIZE = /* @__PURE__ */ xmlName('Size', SERIALIZATION_NAMESPACE);

/** Above this depth nobody looks for cycles, so ordinary values do not pay for it. */
export const CYCLE_CHECK_DEPTH = 24;

/** Whether a value of this type is sent once, however often it occurs. */
export function isShared(type: CoreType, settings: { readonly preserveObjectReferences: boolean }): boolean {
  return settings.preserveObjectReferences ? !type.isValueType : 'isReference' in type && type.isReference;
}

/** A reader of XML that was copied from a message, and so has been held to the binding's limits already. */
export function readerOf(xml: string): ExcerptingReader {
  const quotas = { maxDepth: Number.MAX_SAFE_INTEGER, maxMessageBytes: Math.max(xml.length * 3, 2 ** 24) };
  return new ExcerptingReader(xml, quotas).begin();
}

/** What has been written of one parameter, header or detail. As in WCF, references do not reach beyond it. */
export class WriteScope {
  private readonly preserve: boolean;
  private count = 0;
  private prefixes = 0;
  private ids: Map<unknown, Map<unknown, string>> | undefined = undefined;
  private open: Set<unknown> | undefined = undefined;

  constructor(preserveObjectReferences: boolean) {
    this.preserve = preserveObjectReferences;
  }

  /**
   * Writes `z:Ref` and returns true for a value that was written before with this `form`; otherwise writes `z:Id`.
   * Equal strings count as one, since JavaScript cannot tell them apart.
   */
  writeReference(writer: XmlWriter, value: unknown, form: unknown): boolean {
    const byForm = (this.ids ??= new Map());
    let ids = byForm.get(form);
    if (!ids) byForm.set(form, (ids = new Map()));
    const id = ids.get(value);
    if (id === undefined) {
      ids.set(value, this.writeId(writer));
      return false;
    }
    writer.writeAttribute(REF, id, 'z');
    if (this.preserve) writer.writeNil();
    return true;
  }

  /** Writes a new `z:Id`. */
  writeId(writer: XmlWriter): string {
    const id = this.preserve ? String(++this.count) : `i${++this.count}`;
    writer.writeAttribute(ID, id, 'z');
    return id;
  }

  /** A prefix that nothing else in the part has. */
  newPrefix(): string {
    return `q${++this.prefixes}`;
  }

  /** Runs `write` unless `value` is being written already. */
  withoutCycle(value: unknown, write: () => void): void {
    const open = (this.open ??= new Set());
    if (open.has(value)) throw new Cycle();
    open.add(value);
    write();
    open.delete(value);
  }
}

/** A value that has a `z:Id`. */
export interface Referent {
  readonly type: CoreType;
  value: unknown;
  /** How long it would be with its references written out; 0 while it is being read. */
  size: number;
}

/** What has been read of one parameter, header or detail. */
export class ReadScope {
  referents: Map<string, Referent> | undefined = undefined;
  /** Objects that were passed over, whose types only a reference to them will tell. */
  unread: Map<string, Excerpt> | undefined = undefined;
  /** The sizes of all references followed so far. */
  private expansion = 0;
  private readonly message: XmlReader;

  constructor(message: XmlReader) {
    this.message = message;
  }

  /** Whether a reader is on a copy, whose ids were noted when it was made. */
  isCopy(reader: XmlReader): boolean {
    return reader !== this.message;
  }

  /** Counts against the limits of the message, also while a copy of some part of it is being read. */
  charge(characters: number): void {
    this.message.chargeExpansion(characters);
  }

  /** A reader on the object with this id, if it lay in an unknown member and has not been read since. */
  takeUnread(id: string): XmlReader | undefined {
    const excerpt = this.referents?.has(id) ? undefined : this.unread?.get(id);
    if (excerpt === undefined) return undefined;
    this.charge(excerpt.size);
    this.expansion += excerpt.size;
    return this.adopt(excerpt.open());
  }

  /** Makes the reader of a copy pause, report and find attachments as that of the message does. */
  adopt<Reader extends XmlReader>(copy: Reader): Reader {
    copy.slice = this.message.slice;
    copy.reading = this.message.reading;
    if (this.message.findAttachment) copy.findAttachment = this.message.findAttachment;
    return copy;
  }

  /** Whether a `z:Ref` had the object with this id read before the unknown member around it. */
  wasReadEarly(id: string | undefined): boolean {
    return this.unread !== undefined && id !== undefined && this.unread.has(id) && this.referents?.has(id) === true;
  }

  /** Reads an element with a `z:Id`. `target` is its value if that exists already, so that its parts can refer to it. */
  define(reader: XmlReader, id: string, type: CoreType, target: unknown, read: () => unknown): unknown {
    const referents = (this.referents ??= new Map());
    if (referents.has(id)) throw new Misfit(`the id ${quote(id)} is used twice.`);
    const referent: Referent = { type, value: target, size: 0 };
    referents.set(id, referent);
    const start = reader.position + this.expansion;
    const complete = (value: unknown): unknown => {
      referent.size = reader.position + this.expansion - start;
      return (referent.value = value);
    };
    try {
      return complete(read());
    } catch (thrown) {
      throw resumeWith(thrown, complete);
    }
  }

  /** What a `z:Ref` stands for. Unless it `staysShared`, sending it on makes a copy, which counts against the limit. */
  follow(id: string, declared: CoreType, staysShared: (type: CoreType) => boolean): Referent {
    const referent = this.referents?.get(id);
    if (referent?.value === undefined) throw new Misfit(`it refers to ${quote(id)}, which nothing before it defines.`);
    if (!isAssignable(referent.type, declared) && !isSameType(referent.type, declared)) {
      const [found, wanted] = [expandedName(referent.type), expandedName(declared)];
      const problem = found === wanted ? 'with another descriptor' : `and not a ${wanted}`;
      throw new Misfit(`it refers to ${quote(id)}, which is a ${found} ${problem}.`);
    }
    if (!staysShared(referent.type)) {
      this.charge(referent.size);
      this.expansion += referent.size;
    }
    return referent;
  }
}

/** Collections are declared in place, so one .NET type has many descriptors. */
function isSameType(sent: DataType, wanted: DataType): boolean {
  const [from, to] = [unwrap(sent), unwrap(wanted)];
  const [a, b] = [from.type, to.type];
  if (from.nullable && !to.nullable) return false;
  if (a.kind === 'array' && b.kind === 'array') return isSameType(a.item, b.item);
  if (a.kind === 'dictionary' && b.kind === 'dictionary')
    return isSameType(a.key, b.key) && isSameType(a.value, b.value);
  if (a.kind === 'primitive' && b.kind === 'primitive') return a.primitive === b.primitive;
  if (a === b || a.kind !== 'dataContract' || b.kind !== 'dataContract') return a === b;
  // So has each instance of a generic contract.
  const sameArguments = a.typeArguments.every((argument, index) => isSameType(argument, b.typeArguments[index]!));
  return a.typeArguments.length > 0 && expandedName(a) === expandedName(b) && sameArguments;
}
