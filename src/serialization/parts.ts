import { unwrap } from '../contract/data-type.js';
import type { MessageDescription, MessagePart } from '../contract/description.js';
import {
  readWhile,
  report,
  resumeWith,
  thenRead,
  type Reading,
  type XmlName,
  type XmlReader,
  type XmlWriter,
} from '../xml/index.js';
import {
  endOfChildren,
  isOnElement,
  moveToEndOfChildren,
  nothingKnown,
  reportStranger,
  unexpectedNode,
} from './children.js';
import type { SentName } from './children.js';
import type { Part } from './element.js';
import { FieldReader } from './fields.js';
import { xmlNameOf } from './names.js';
import type { ReadScope } from './references.js';
import { Renaming, type OnRenamed } from './renaming.js';
import { absentElement } from './values/absence.js';
import { explain, within } from './values/misfit.js';

/** Where SOAP 1.2 has the element that names an rpc reply's result. */
const SOAP_RPC_NAMESPACE = 'http://www.w3.org/2003/05/soap-rpc';

/** How a body is read. */
export interface ReadOptions {
  /** Accepts parts that the peer named differently, if their count and positions agree, and is told when it did. */
  readonly onRenamed?: OnRenamed | undefined;
  readonly reading?: Reading | undefined;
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
  const isRpc = description.style?.startsWith('rpc') === true;
  const hasRpcResult = isRpc && isReply && (parts.length === 1 || parts[0]?.key === 'result');
  const mayBeEmpty = isReply && parts.every(({ type }) => unwrap(type).optional);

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
    let stranger: SentName | undefined;
    /** What stands first in an rpc reply, under another name than the result's. */
    const renamed: unknown[] = [];
    function onStranger(): void {
      const { localName, namespace } = reader;
      if (namespace === SOAP_RPC_NAMESPACE) return reader.skipOrPause();
      // In SOAP's rpc the result is the first element, and its name means nothing.
      if (hasRpcResult && values.length + renamed.length === 0) {
        const position = parts.findIndex(({ name }) => name.localName.toLowerCase() === localName.toLowerCase());
        if (position < 1) return readResult(reader, shared, position < 0 ? renamed : values);
      }
      stranger ??= { localName, namespace };
      if (renaming) renaming.readStranger(reader, shared);
      else reader.skipOrPause();
    }
    function finish(): unknown[] {
      if (onRenamed) renaming!.finish(onRenamed);
      // An element that has the result's own name wins, wherever it stands.
      if (renamed.length > 0 && !(0 in values)) {
        values[0] = renamed[0];
        if (stranger) reportStranger(reader, stranger, parts[0]!.name.localName);
      }
      const lacking = parts.find((_, position) => !(position in values));
      if (!lacking) return values;
      moveToEndOfChildren(reader);
      if (stranger && values.length === 0) throw within(nothingKnown(stranger, lacking.name), lacking.key);
      if (stranger) reportStranger(reader, stranger, lacking.name.localName);
      return description.parts.map((part, position) => (position in values ? values[position] : absent(reader, part)));
    }
    return thenRead(() => fields.read(reader, shared, values, values.length, onStranger), finish);
  }

  function readResult(reader: XmlReader, shared: ReadScope | undefined, values: unknown[]): void {
    try {
      values[0] = parts[0]!.read(reader, shared);
    } catch (thrown) {
      throw resumeWith(within(thrown, parts[0]!.key), (value) => (values[0] = value));
    }
  }

  /** The name of an rpc wrapper means nothing either. A fault in the other version of SOAP is no wrapper. */
  function isOnRpcWrapper(reader: XmlReader): boolean {
    if (!isRpc || reader.nodeType !== 'element' || reader.localName === 'Fault') return false;
    // In a request, it may be that of another operation than the action has chosen.
    if (!isReply) report(reader, 'wrapper', `it was taken for the request of ${whole}, which its action names.`);
    return true;
  }

  function readWrapped(reader: XmlReader, options: ReadOptions | undefined, shared: ReadScope | undefined): unknown[] {
    // .NET takes an empty body for a reply that has nothing to say.
    if (mayBeEmpty && reader.moveToContent() === 'endElement') return parts.map(() => undefined);
    if (!isOnElement(reader, wrapper!) && !isOnRpcWrapper(reader)) throw unexpectedNode(reader, wrapper!);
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
        throw explain(error, 'read', undefined, whole, reader.reading);
      }
    },
  };
}

function absent(reader: XmlReader, { name, key = name, type, isRequired }: MessagePart): unknown {
  try {
    return absentElement(reader, type, name, isRequired);
  } catch (error) {
    throw within(error, key);
  }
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
