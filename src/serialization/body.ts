import type { MessageDescription } from '../contract/description.js';
import type { XmlReader, XmlWriter } from '../xml/index.js';
import { endOfChildren, unexpectedNode } from './children.js';
import { cached } from './compiler.js';
import { compilePart, type Part } from './element.js';
import { absentField, FieldReader } from './fields.js';
import { xmlNameOf } from './names.js';
import { ReadScope } from './references.js';
import { Renaming, type OnRenamed } from './renaming.js';
import { explain, within } from './values/misfit.js';

/** How a body is read. */
export interface ReadOptions {
  /** Accepts parts that the peer named differently, if their count and positions agree, and is told when it did. */
  readonly onRenamed?: OnRenamed | undefined;
}

/** Writes and reads what a SOAP body holds: the wrapper and the parts. */
export interface BodySerializer {
  /** `values` has one entry for each part. Any that follow are ignored. */
  write(writer: XmlWriter, values: readonly unknown[]): void;
  /** The reader is before the body's first child, and is left before the body's end. */
  read(reader: XmlReader, options?: ReadOptions): unknown[];
}

function compileBody(description: MessageDescription): BodySerializer {
  const parts = description.parts.map((part) => compilePart(part, description.settings));
  const fields = new FieldReader(parts);
  const wrapper = description.wrapper && xmlNameOf(description.wrapper);
  const whole = wrapper?.localName ?? 'the body';

  function readParts(reader: XmlReader, onRenamed: OnRenamed | undefined): unknown[] {
    const values: unknown[] = [];
    let part: Part | undefined;
    try {
      while ((part = parts[values.length]) && reader.isStartElement(part.name)) values.push(part.read(reader));
    } catch (error) {
      throw within(error, part!.key);
    }
    if (!part && !reader.isStartElement()) return values;

    const renaming = onRenamed && new Renaming(parts, values);
    const onStranger = renaming ? () => renaming.readStranger(reader) : () => reader.skip();
    fields.read(reader, new ReadScope(), values, values.length, onStranger);
    if (onRenamed) renaming!.finish(onRenamed);
    return parts.map((each, position) => (values[position] === undefined ? absentField(each) : values[position]));
  }

  return {
    write(writer, values) {
      if (wrapper) writer.startElement(wrapper);
      for (let position = 0; position < parts.length; position++) {
        try {
          parts[position]!.write(writer, values[position]);
        } catch (error) {
          throw explain(error, 'write', parts[position]!.key);
        }
      }
      if (wrapper) writer.endElement();
    },
    read(reader, options) {
      try {
        if (!wrapper) return readParts(reader, undefined);
        if (!reader.isStartElement(wrapper)) throw unexpectedNode(reader, wrapper);
        reader.readStartElement();
        const values = readParts(reader, options?.onRenamed);
        endOfChildren(reader);
        while (reader.isStartElement()) reader.skip();
        return values;
      } catch (error) {
        throw explain(error, 'read', undefined, whole);
      }
    },
  };
}

/** The serializer of a message's body. It is compiled once for each description. */
export const bodySerializer: (description: MessageDescription) => BodySerializer = /* @__PURE__ */ cached(compileBody);
