// Bytes in XML: base64, or a reference to an attachment of the message.
import type { PrimitiveType } from '../contract/data-type.js';
import { decodeBase64, encodeBase64, quote, trimWhitespace, xmlName } from '../xml/index.js';
import type { XmlReader, XmlWriter } from '../xml/index.js';
import type { Content } from './codec.js';
import { Misfit } from './values/misfit.js';
import { check } from './values/primitives.js';

/** The attribute by which an empty element refers to its attachment. */
export const HREF = /* @__PURE__ */ xmlName('href');

/** The bytes of the attachment that a URL names. */
export function attachmentAt(reader: XmlReader, href: string): Uint8Array {
  const bytes = reader.findAttachment?.(trimWhitespace(href));
  if (bytes) return bytes;
  throw new Misfit(`it refers to ${quote(href)}, which is not among the attachments of the message's body.`);
}

/** The text of an `xml.swaRef`: its attachment's URL, or base64 in an encoding that has no attachments. */
export const swaRefText = {
  format: (value: unknown, writer: XmlWriter): string =>
    writer.attach?.(check.bytes(value)) ?? encodeBase64(check.bytes(value)),
  parse: (text: string, reader: XmlReader): Uint8Array =>
    (reader.findAttachment ? undefined : decodeBase64(text)) ?? attachmentAt(reader, text),
};

/** The XML form of `t.bytes`, `xml.swaRef` or `xml.dataHandler`. */
export function bytesContent({ name }: PrimitiveType): Content {
  if (name === 'swaRef') {
    return {
      write: (writer, value) => writer.writeString(swaRefText.format(value, writer)),
      read: (reader) => swaRefText.parse(reader.readString(), reader),
    };
  }
  return {
    write: (writer, value) =>
      name === 'DataHandler' && writer.attach
        ? writer.writeAttribute(HREF, writer.attach(check.bytes(value)))
        : writer.writeBytes(check.bytes(value)),
    read(reader) {
      const href = reader.getAttribute(HREF);
      const bytes = reader.readBytes();
      return href === undefined || bytes.length > 0 ? bytes : attachmentAt(reader, href);
    },
  };
}
