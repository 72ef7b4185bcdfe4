import type { OutgoingMessage } from '../../message/message.js';
import { NO_BYTES, UniqueId, concatBytes, createTextWriter, encodeUtf8, writeXopInclude } from '../../xml/index.js';
import type { ContentEncoder } from '../../xml/index.js';
import { MTOM_TYPE } from '../../packet/content-type.js';
import type { Packet } from '../../packet/packet.js';
import type { SoapText } from '../text/soap-text.js';
import { STREAM_MARK, streamBetween, takeStream } from '../streams/outgoing.js';

/** As in .NET, smaller values stay base64, which costs less than a part's headers. */
const ATTACHED_FROM = 768;
/** .NET reads at most 1,000 parts, so further values stay base64 too. This leaves room for the root and a stream. */
const MAX_ATTACHMENTS = 998;

const contentId = (index: number): string => `http://tempuri.org/${index}`;

const asItIs: ContentEncoder = { opening: NO_BYTES, encode: (piece) => new Uint8Array(piece), finish: () => NO_BYTES };

/** Writes a message as MIME. `withHeaders` puts the content type in front, for a transport that does not carry it. */
export function writeMtom(
  soap: SoapText,
  message: OutgoingMessage,
  withHeaders: boolean,
): { body: Packet['body']; contentType: string } {
  const taken = takeStream(message);
  const writer = createTextWriter();
  const attachments: Uint8Array[] = [];
  writer.divertBytes = (value) => {
    if (value !== STREAM_MARK && (value.length < ATTACHED_FROM || attachments.length >= MAX_ATTACHMENTS)) return false;
    writeXopInclude(writer, `cid:${contentId(attachments.push(value))}`);
    return true;
  };
  soap.envelopes.write(writer, taken?.marked ?? message);

  // Nobody who chooses the data can know the boundary.
  const [a, b, c, d] = crypto.getRandomValues(new Int32Array(4));
  const boundary = `uuid:${new UniqueId(a!, b!, c!, d!).toGuid()}+id=1`;
  const contentType = `${MTOM_TYPE}; start="<${contentId(0)}>"; boundary="${boundary}"; start-info="${soap.mediaType}"`;
  const partHeaders = (index: number, encoding: string, type: string): Uint8Array =>
    encodeUtf8(
      `\r\n--${boundary}\r\nContent-ID: <${contentId(index)}>\r\n` +
        `Content-Transfer-Encoding: ${encoding}\r\nContent-Type: ${type}\r\n\r\n`,
    );
  // A stream is alone in the body, so its attachment is the last, and its mark takes no room.
  const parts = [
    withHeaders ? encodeUtf8(`MIME-Version: 1.0\r\nContent-Type: ${contentType}\r\n`) : NO_BYTES,
    partHeaders(0, '8bit', `application/xop+xml;charset=utf-8;type="${soap.mediaType}"`),
    writer.finish(),
    ...attachments.flatMap((value, index) => [partHeaders(index + 1, 'binary', 'application/octet-stream'), value]),
  ];
  const closing = encodeUtf8(`\r\n--${boundary}--\r\n`);
  const body = taken
    ? streamBetween(concatBytes(parts), taken.source, asItIs, closing)
    : concatBytes([...parts, closing]);
  return { body, contentType };
}
