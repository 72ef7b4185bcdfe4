import { deflateRawSync, gunzipSync, gzipSync, inflateRawSync } from 'node:zlib';
import {
  IncomingStringTable,
  createBinaryReader,
  createTextReader,
  elementXml,
  readElement,
} from '../../../src/xml/index.js';
import { infosetOf } from './infoset.js';

const same = (bytes) => bytes;
const compressions = {
  none: { expand: same, compress: same },
  gzip: { expand: gunzipSync, compress: gzipSync },
  deflate: { expand: inflateRawSync, compress: deflateRawSync },
};

/** The root part of an MTOM message, in which each Include has its attachment's base64 in place of the reference. */
function inlineAttachments(bytes, contentType) {
  const [, boundary] = /boundary="([^"]+)"/.exec(contentType);
  const parts = `\r\n${bytes.toString('latin1')}`.split(`\r\n--${boundary}`).slice(1, -1);
  const idOf = (part) => /^content-id: *<(.*)>/im.exec(part)[1];
  const bodyOf = (part) => part.slice(part.indexOf('\r\n\r\n') + 4);
  const attachment = (id) => btoa(bodyOf(parts.find((part) => idOf(part) === decodeURIComponent(id))));
  return Buffer.from(
    bodyOf(parts[0]).replace(/href="cid:([^"]+)"/g, (_, id) => `href="${attachment(id)}"`),
    'latin1',
  );
}

/** Decodes, in order, the envelopes that one side sends in the conversation that begins with the unit `opening`. */
export class EnvelopeDecoder {
  #opening;
  #strings;

  constructor(opening, from) {
    const streamed = ['Streamed', from === 'client' ? 'StreamedRequest' : 'StreamedResponse'];
    this.#opening = opening;
    if (opening.contentType?.includes('msbinsession1') && !streamed.includes(opening.transferMode)) {
      this.#strings = new IncomingStringTable();
    }
  }

  infosetOf(unit) {
    return infosetOf(this.#readerOf(unit));
  }

  /** The envelope as text XML, with its attachments in their places. */
  xmlOf(unit) {
    return elementXml(readElement(this.#readerOf(unit))).replace(/<xop:Include [^>]*href="([^"]*)"[^>]*>/g, '$1');
  }

  #readerOf(unit) {
    const contentType = unit.contentType ?? this.#opening.contentType;
    const bytes = this.#compressionOf(unit).expand(unit.payload);
    if (contentType.includes('msbin')) return createBinaryReader(bytes, {}, this.#strings);
    const text = contentType.startsWith('multipart/') ? inlineAttachments(bytes, contentType) : bytes;
    return createTextReader(text);
  }

  /** The unit's bytes with `edit` applied to its uncompressed envelope; the very same bytes if that changes nothing. */
  rewrite(unit, edit) {
    const { expand, compress } = this.#compressionOf(unit);
    const before = expand(unit.payload);
    const after = edit(before);
    return after.equals(before) ? unit.bytes : unit.frame(compress(after));
  }

  #compressionOf({ contentEncoding, contentType = this.#opening.contentType }) {
    return compressions[contentEncoding ?? /\+(gzip|deflate)$/.exec(contentType)?.[1] ?? 'none'];
  }
}
