import { ServiceModelError } from '../errors.js';
import { readContentXml, thenRead, trimWhitespace, type XmlWriter } from '../xml/index.js';
import type { Content } from './codec.js';
import { Misfit } from './values/misfit.js';
import { check } from './values/primitives.js';

/** Checks and copies a value that is XML text. */
export function writeXml(writer: XmlWriter, value: unknown): void {
  try {
    writer.writeXml(check.string(value));
  } catch (cause) {
    if (!(cause instanceof ServiceModelError) || cause.code !== 'INVALID_XML') throw cause;
    throw new Misfit(`it is not well-formed XML. ${cause.message}`, { cause });
  }
}

/** `t.xml`: whatever the element holds. */
export const xmlContent: Content = {
  write: writeXml,
  read(reader) {
    reader.readStartElement();
    return thenRead(
      () => readContentXml(reader, { keepsLayout: true }),
      (xml) => {
        reader.readEndElement();
        return trimWhitespace(xml);
      },
    );
  },
};

/** Bytes that are held whole, as the value of a `t.stream`. */
export async function* streamOf(bytes: Uint8Array): AsyncIterable<Uint8Array> {
  if (bytes.length > 0) yield bytes;
}

/** `t.stream` in a message that is held whole. */
export const streamContent: Content = {
  write: (writer, value) => writer.writeBytes(check.bytes(value)),
  read: (reader) => streamOf(reader.readBytes()),
};
