// Parts of a message as XML text: headers, fault details and untyped bodies.
import { createTextReader, createTextWriter, type XmlReader, type XmlWriter } from '../xml/index.js';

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
