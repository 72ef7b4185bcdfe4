// A message as multipart/related: MTOM, or SOAP with attachments.
import type { Attachment } from '../../contract/message.js';
import type { OutgoingMessage } from '../../message/message.js';
import { NO_BYTES, concatBytes, encodeUtf8, textStreamContent, writeXopInclude } from '../../xml/index.js';
import { MTOM_TYPE } from '../../packet/content-type.js';
import type { Packet } from '../../packet/packet.js';
import { HREF } from '../../serialization/bytes.js';
import { STREAM_MARK, streamBetween, takeStream, writeEnvelope } from '../streams/outgoing.js';
import type { SoapText } from '../text/soap-text.js';
import type { EncoderSettings } from '../../packet/encoding.js';
import { attachingMimeParts } from './mime-parts.js';
import { AS_IT_IS, OutgoingPackage } from './outgoing-package.js';

/** As in .NET, smaller values stay base64, which costs less than a part's headers. */
const ATTACHED_FROM = 768;
/** .NET reads at most 1,000 parts, so further values stay base64 too. This leaves room for the root and a stream. */
const MAX_ATTACHMENTS = 998;
const ROOT_ID = 'envelope@tempuri.org';

const mtomId = (index: number): string => `http://tempuri.org/${index}`;

/** Writes a message as MTOM. In a session the content type goes in front, as the transport does not carry it. */
export function writeMtom(soap: SoapText, message: OutgoingMessage, settings: EncoderSettings): Packet {
  const taken = takeStream(message);
  const parts = new OutgoingPackage(message);
  const writer = soap.createWriter(settings);
  const included: Attachment[] = [];
  // An attachment that came from .NET, and is being sent on, has such an id already.
  const givenIds = new Set(parts.parts.map(({ id }) => id));
  let index = -1;
  const nextId = (): string => {
    do index++;
    while (givenIds.has(mtomId(index)));
    return mtomId(index);
  };
  const root = { id: nextId(), contentType: `application/xop+xml;charset=utf-8;type="${soap.mediaType}"` };
  writer.attach = (bytes, as) => parts.attach(bytes, as);
  writer.divertBytes = (bytes) => {
    if (parts.has(bytes)) return (writeXopInclude(writer, parts.attach(bytes)), true);
    const isFull = included.length + parts.parts.length >= MAX_ATTACHMENTS;
    if (bytes !== STREAM_MARK && (bytes.length < ATTACHED_FROM || isFull)) return false;
    const id = nextId();
    included.push({ bytes, id });
    writeXopInclude(writer, `cid:${id}`);
    return true;
  };
  soap.envelopes.write(writer, attachingMimeParts(taken?.marked ?? message));

  const contentType = `${MTOM_TYPE}; start="<${root.id}>"; boundary="${parts.boundary}"; start-info="${soap.mediaType}"`;
  // A stream is alone in the body, so its attachment is the last, and its mark takes no room.
  const pieces = [
    settings.inSession ? encodeUtf8(`MIME-Version: 1.0\r\nContent-Type: ${contentType}\r\n`) : NO_BYTES,
    parts.headOf(root, '8bit'),
    soap.written(writer.finish(), message, settings),
    ...parts.pieces(),
    ...included.flatMap((part) => [parts.headOf(part), part.bytes]),
  ];
  const body = taken
    ? streamBetween(concatBytes(pieces), taken.source, AS_IT_IS, parts.closing())
    : concatBytes([...pieces, parts.closing()]);
  return soap.packet(message, body, contentType, settings);
}

/** Writes a message as SOAP with attachments. If it turns out to have none, it is plain text. */
export function writeWithAttachments(soap: SoapText, message: OutgoingMessage, settings: EncoderSettings): Packet {
  const parts = new OutgoingPackage(message);
  const writer = soap.createWriter(settings);
  writer.attach = (bytes, as) => parts.attach(bytes, as);
  writer.divertBytes = (bytes) => parts.has(bytes) && (writer.writeAttribute(HREF, parts.attach(bytes)), true);
  const written = writeEnvelope(soap.envelopes, writer, attachingMimeParts(message), textStreamContent);
  const envelope = soap.written(written, message, settings);
  if (parts.parts.length === 0) return soap.packet(message, envelope, soap.contentType, settings);

  const contentType = `multipart/related; type="${soap.mediaType}"; start="<${ROOT_ID}>"; boundary="${parts.boundary}"`;
  // Without the line end in front of the first delimiter, at which some parsers see an empty part.
  const head = parts.headOf({ id: ROOT_ID, contentType: soap.contentType }, '8bit').subarray('\r\n'.length);
  const tail = [...parts.pieces(), parts.closing()];
  const body = ArrayBuffer.isView(envelope)
    ? concatBytes([head, envelope, ...tail])
    : streamBetween(head, envelope, AS_IT_IS, concatBytes(tail));
  return soap.packet(message, body, contentType, settings);
}
