// Parts of a message as XML text: headers, fault details and untyped bodies.
import {
  createBoundedTextWriter,
  createTextReader,
  createTextWriter,
  OutputFull,
  type XmlReader,
  type XmlWriter,
} from '../xml/index.js';

/** The binding's limits were applied when the message arrived. */
const ALREADY_CHECKED = { maxDepth: Infinity, maxMessageBytes: Infinity };

/** A reader of one element that was cut from a message. */
export function openFragment(xml: string): XmlReader {
  return createTextReader(xml, ALREADY_CHECKED);
}

/** What `write` writes. */
export function writeXmlText(write: (writer: XmlWriter) => void): string {
  const writer = createTextWriter();
  write(writer);
  return new TextDecoder().decode(writer.finish());
}

/** What `write` writes, unless that is more than `maxBytes`. It is then stopped soon after. */
export function writeXmlTextWithin(maxBytes: number, write: (writer: XmlWriter) => void): string | undefined {
  const writer = createBoundedTextWriter(maxBytes);
  try {
    write(writer);
    const bytes = writer.finish();
    return bytes.length > maxBytes ? undefined : new TextDecoder().decode(bytes);
  } catch (error) {
    if (error instanceof OutputFull) return undefined;
    throw error;
  }
}
