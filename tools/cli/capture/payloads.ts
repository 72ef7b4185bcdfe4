// The bytes of one message, whatever they are wrapped in, as a tree.
import { gunzipSync, inflateRawSync, type Zlib } from 'node:zlib';
import { messageOf, ServiceModelError } from '../../../src/errors.js';
import {
  createBinaryReader,
  parseXmlDocument,
  readElement,
  type IncomingStringTable,
  type XmlElement,
} from '../../../src/xml/index.js';

/** A capture is the user's own file, so only what would exhaust the process is refused. */
export const QUOTAS = { maxMessageBytes: 256 * 1024 * 1024, maxDepth: 1000 };

/** The bytes that a file holds or spells: raw, in hexadecimal (plain, or as xxd and Wireshark dump it), or in base64. */
export function unspell(file: Uint8Array): Uint8Array {
  const isUtf16 = file[0] === 0xff && file[1] === 0xfe;
  const text = new TextDecoder(isUtf16 ? 'utf-16le' : 'utf-8').decode(file).trim();
  if (/[^\t\n\r -~]/.test(text) || text.startsWith('<')) return file;
  const dumpLine =
    /^\s*[\da-f]{4,8}(?:: | {2})((?:[\da-f]{2}(?: {1,2}(?=[\da-f]{2}(?: |$))| (?=[\da-f]{4}(?: |$)))?){1,16})(?: |$)/i;
  const lines = text.split(/\r?\n/).filter((line) => !/^\s*([\da-f]{7,8})?$/i.test(line));
  const dumped = lines.map((line) => dumpLine.exec(line)?.[1]);
  const hex = (lines.length > 0 && dumped.every(Boolean) ? dumped.join('') : text).replace(/0x|[\s,:-]/gi, '');
  if (/^[\da-f]+$/i.test(hex) && hex.length % 2 === 0) return Buffer.from(hex, 'hex');
  return /^[\w+/=\s-]+$/.test(text)
    ? Buffer.concat(text.split(/(?<==)(?!=)/).map((part) => Buffer.from(part, 'base64')))
    : file;
}

/** Undoes gzip and deflate. Deflate has no mark, so without a content type it is whatever inflates to its last byte. */
export function expand(bytes: Uint8Array, contentType?: string): Uint8Array {
  const options = { maxOutputLength: QUOTAS.maxMessageBytes };
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const isDeflate = contentType?.endsWith('+deflate');
  try {
    if (isGzip) return gunzipSync(bytes, options);
    if (isDeflate === false) return bytes;
    const { buffer, engine } = inflateRawSync(bytes, { ...options, info: true }) as unknown as {
      buffer: Buffer;
      engine: Zlib;
    };
    return isDeflate || engine.bytesWritten === bytes.length ? buffer : bytes;
  } catch (cause) {
    if (!isGzip && !isDeflate) return bytes;
    throw new ServiceModelError('PROTOCOL_ERROR', `The compressed data cannot be expanded: ${messageOf(cause)}.`, {
      cause,
    });
  }
}

/** Whether the bytes are XML as text. */
export function isTextXml(bytes: Uint8Array): boolean {
  return /^\s*<[\w?!]+[\w\s:>/.-]/.test(new TextDecoder().decode(bytes.subarray(0, 64)).replace(/[\0\uFFFD]/g, ''));
}

/** Reads a message. With a table, binary XML begins with its session's new strings. */
export function readMessage(bytes: Uint8Array, table?: IncomingStringTable): XmlElement {
  if (isTextXml(bytes) && bytes.at(-1) !== 0x01) return parseXmlDocument(bytes, QUOTAS);
  const reader = createBinaryReader(bytes, QUOTAS, table);
  const root = readElement(reader);
  reader.readToEnd();
  return root;
}
