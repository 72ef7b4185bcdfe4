import type { MessageDescription } from '../contract/description.js';
import type { XmlName, XmlReader, XmlWriter } from '../xml/index.js';
import { endOfChildren, unexpectedNode } from './children.js';
import type { Part } from './element.js';
import { absentField, FieldReader } from './fields.js';
import { xmlNameOf } from './names.js';
import type { ReadScope } from './references.js';
import { Renaming, type OnRenamed } from './renaming.js';
import { explain, within } from './values/misfit.js';

/** Where SOAP 1.2 has the element that names an rpc reply's result. */
const SOAP_RPC_NAMESPACE = 'http://www.w3.org/2003/05/soap-rpc';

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

/** Writes and reads the compiled `parts` of a message, inside its wrapper or bare. */
export function partsSerializer(
  description: MessageDescription,
  parts: readonly Part[],
  startWrapper = (writer: XmlWriter, name: XmlName): void => writer.startElement(name),
): PartsSerializer {
  const { isReply = false, messageContract } = description;
  const wrapper = description.wrapper && xmlNameOf(description.wrapper);
  // Parameters in another letter case are a matter of renaming.
  const fields = new FieldReader(parts, { refusesOtherCase: isReply || messageContract !== undefined });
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
    let stranger: Error | undefined;
    fields.read(reader, shared, values, values.length, () => {
      if (renaming) return renaming.readStranger(reader, shared);
      if (isReply && parts[0] && values.length === 0 && reader.namespace !== SOAP_RPC_NAMESPACE) {
        stranger ??= unexpectedNode(reader, parts[0].name);
      }
      reader.skip();
    });
    if (onRenamed) renaming!.finish(onRenamed);
    // A reply that holds only what we do not know has its result under another name, and 0 would be a lie.
    if (stranger && values.length === 0) throw within(stranger, parts[0]!.key);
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
        // The members of a message contract are sorted by name, so their positions say nothing.
        const values = readParts(reader, messageContract === undefined ? options?.onRenamed : undefined, shared);
        endOfChildren(reader);
        while (reader.isStartElement()) reader.skip();
        return values;
      } catch (error) {
        throw explain(error, 'read', undefined, whole);
      }
    },
  };
}
