import type { XmlName, XmlReader, XmlWriter } from '../xml/index.js';
import { endOfChildren, unexpectedNode } from './children.js';
import type { Part } from './element.js';
import { absentField, FieldReader } from './fields.js';
import type { ReadScope } from './references.js';
import { Renaming, type OnRenamed } from './renaming.js';
import { explain, within } from './values/misfit.js';

/** How a body is read. */
export interface ReadOptions {
  /** Accepts parts that the peer named differently, if their count and positions agree, and is told when it did. */
  readonly onRenamed?: OnRenamed | undefined;
}

/** Writes and reads what a SOAP body holds: the wrapper and the parts. */
export interface BodySerializer {
  /** `values` has one entry for each part. Any that follow are ignored. Only rpc/encoded needs `envelope`. */
  write(writer: XmlWriter, values: readonly unknown[], envelope?: 'soap11' | 'soap12'): void;
  /** The reader is before the body's first child, and is left before the body's end. */
  read(reader: XmlReader, options?: ReadOptions): unknown[];
}

/** A `BodySerializer` whose parts can be made to share their references. */
export interface PartsSerializer extends BodySerializer {
  read(reader: XmlReader, options?: ReadOptions, shared?: ReadScope): unknown[];
}

/** Writes and reads `parts` inside `wrapper`, or bare. */
export function partsSerializer(
  parts: readonly Part[],
  wrapper: XmlName | undefined,
  startWrapper = (writer: XmlWriter, name: XmlName): void => writer.startElement(name),
): PartsSerializer {
  const fields = new FieldReader(parts);
  const whole = wrapper?.localName ?? 'the body';

  function readParts(reader: XmlReader, onRenamed: OnRenamed | undefined, shared: ReadScope | undefined): unknown[] {
    const values: unknown[] = [];
    let part: Part | undefined;
    try {
      while ((part = parts[values.length]) && reader.isStartElement(part.name)) values.push(part.read(reader, shared));
    } catch (error) {
      throw within(error, part!.key);
    }
    if (!part && !reader.isStartElement()) return values;

    const renaming = onRenamed && new Renaming(parts, values);
    const onStranger = renaming ? () => renaming.readStranger(reader, shared) : () => reader.skip();
    fields.read(reader, shared, values, values.length, onStranger);
    if (onRenamed) renaming!.finish(onRenamed);
    return parts.map((each, position) => (values[position] === undefined ? absentField(each) : values[position]));
  }

  return {
    write(writer, values) {
      if (wrapper) startWrapper(writer, wrapper);
      for (let position = 0; position < parts.length; position++) {
        try {
          parts[position]!.write(writer, values[position]);
        } catch (error) {
          throw explain(error, 'write', parts[position]!.key);
        }
      }
      if (wrapper) writer.endElement();
    },
    read(reader, options, shared) {
      try {
        if (!wrapper) return readParts(reader, undefined, shared);
        if (!reader.isStartElement(wrapper)) throw unexpectedNode(reader, wrapper);
        reader.readStartElement();
        const values = readParts(reader, options?.onRenamed, shared);
        endOfChildren(reader);
        while (reader.isStartElement()) reader.skip();
        return values;
      } catch (error) {
        throw explain(error, 'read', undefined, whole);
      }
    },
  };
}
