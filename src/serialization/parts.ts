import type { MessageDescription } from '../contract/description.js';
import { readWhile, resumeWith, thenRead, type XmlName, type XmlReader, type XmlWriter } from '../xml/index.js';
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
  /** The reader is before the body's first child, and is left before the body's end. It may pause. */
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

  /** Reads the parts that `values` does not have yet, for as long as they come in order. */
  function readParts(
    reader: XmlReader,
    onRenamed: OnRenamed | undefined,
    shared: ReadScope | undefined,
    values: unknown[],
  ): unknown[] {
    let part: Part | undefined;
    try {
      while ((part = parts[values.length]) && reader.isStartElement(part.name)) values.push(part.read(reader, shared));
    } catch (thrown) {
      throw resumeWith(within(thrown, part!.key), (value) => readParts(reader, onRenamed, shared, [...values, value]));
    }
    return !part && !reader.isStartElement() ? values : readOthers(reader, onRenamed, shared, values);
  }

  function readOthers(
    reader: XmlReader,
    onRenamed: OnRenamed | undefined,
    shared: ReadScope | undefined,
    values: unknown[],
  ): unknown[] {
    const renaming = onRenamed && new Renaming(parts, values);
    let stranger: Error | undefined;
    function onStranger(): void {
      if (renaming) return renaming.readStranger(reader, shared);
      if (isReply && parts[0] && values.length === 0 && reader.namespace !== SOAP_RPC_NAMESPACE) {
        stranger ??= unexpectedNode(reader, parts[0].name);
      }
      reader.skipOrPause();
    }
    function finish(): unknown[] {
      if (onRenamed) renaming!.finish(onRenamed);
      // A reply that holds only what we do not know has its result under another name, and 0 would be a lie.
      if (stranger && values.length === 0) throw within(stranger, parts[0]!.key);
      return parts.map((each, position) => (values[position] === undefined ? absentField(each) : values[position]));
    }
    return thenRead(() => fields.read(reader, shared, values, values.length, onStranger), finish);
  }

  function readWrapped(reader: XmlReader, options: ReadOptions | undefined, shared: ReadScope | undefined): unknown[] {
    if (!reader.isStartElement(wrapper)) throw unexpectedNode(reader, wrapper!);
    reader.readStartElement();
    let values: unknown[];
    try {
      // The members of a message contract are sorted by name, so their positions say nothing.
      values = readParts(reader, messageContract === undefined ? options?.onRenamed : undefined, shared, []);
    } catch (thrown) {
      throw resumeWith(thrown, leaveWrapper.bind(undefined, reader));
    }
    return leaveWrapper(reader, values);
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
        return wrapper ? readWrapped(reader, options, shared) : readParts(reader, undefined, shared, []);
      } catch (error) {
        throw explain(error, 'read', undefined, whole);
      }
    },
  };
}

/** Passes the end of the wrapper and the elements that follow it, and gives `values`. */
function leaveWrapper(reader: XmlReader, values: unknown[]): unknown[] {
  endOfChildren(reader);
  return reader.isStartElement() ? skipSiblings(reader, values) : values;
}

function skipSiblings(reader: XmlReader, values: unknown[]): unknown[] {
  const skipAll = (): void =>
    readWhile(
      reader,
      () => reader.isStartElement(),
      () => reader.skipOrPause(),
    );
  return thenRead(skipAll, () => values);
}
