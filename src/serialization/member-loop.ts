import { resumeWith, type XmlReader, type XmlWriter } from '../xml/index.js';
import type { Content, Write } from './codec.js';
import type { Field } from './fields.js';
import type { ReadScope, WriteScope } from './references.js';
import { release } from './values/held.js';
import { within } from './values/misfit.js';

/** The value of a data contract. */
export type Owner = Record<string, unknown>;

/** A compiled member of a data contract. */
export interface Member extends Field<ReadScope> {
  /** What `read` comes to for an element without attributes. */
  readonly content: Pick<Content, 'read'>;
  readonly isAny: boolean;
  /** Writes the whole element, or nothing. */
  readonly writeElement: (writer: XmlWriter, value: unknown, scope: WriteScope, owner: Owner) => void;
  /** Set if `writeElement` comes to no more than this between the element's tags, for any value but undefined. */
  readonly writeContent?: Write | undefined;
}

/** Reads the members from position `from` on, and the end of their parent, when they do not simply come in order. */
export type ReadRest = (reader: XmlReader, scope: ReadScope, owner: Owner, from: number) => Owner;

/** What to throw on, for an error or a pause that came out of the member at `position`. */
export type Interrupted = (
  thrown: unknown,
  reader: XmlReader,
  scope: ReadScope,
  owner: Owner,
  position: number,
) => unknown;

/** An error gets the member's key in its path. After a pause, `readRest` takes the other members. */
export function interruptionOf(members: readonly Member[], readRest: ReadRest): Interrupted {
  return (thrown, reader, scope, owner, position) => {
    const { key } = members[position]!;
    return resumeWith(within(thrown, key), (value) => {
      if (value !== undefined) owner[key] = release(value, owner, key);
      return readRest(reader, scope, owner, position + 1);
    });
  };
}

/** Writes one member of `owner`. */
export function writeMember({ key, writeElement }: Member, writer: XmlWriter, owner: Owner, scope: WriteScope): void {
  try {
    writeElement(writer, owner[key], scope, owner);
  } catch (error) {
    throw within(error, key, owner);
  }
}

/** Writes all members, and reads them for as long as they come in order. */
export function memberLoop(members: readonly Member[], create: () => Owner, readRest: ReadRest): Content {
  const interrupted = interruptionOf(members, readRest);
  return {
    write(writer, value, scope) {
      for (const member of members) writeMember(member, writer, value as Owner, scope);
    },
    read(reader, scope, owner: Owner = create()) {
      let position = 0;
      reader.readStartElement();
      for (const { key, name, read, isAny } of members) {
        if (!reader.isStartElement(name)) break;
        try {
          const value = read(reader, scope);
          if (value !== undefined) owner[key] = isAny ? release(value, owner, key) : value;
        } catch (thrown) {
          throw interrupted(thrown, reader, scope, owner, position);
        }
        position++;
      }
      if (position < members.length || reader.moveToContent() !== 'endElement')
        return readRest(reader, scope, owner, position);
      reader.readEndElement();
      return owner;
    },
  };
}
