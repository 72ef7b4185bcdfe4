import type { ContractDescription } from '../../contract/description.js';
import type { MessageVersion } from '../../message/version.js';
import { createTextReader, textStreamContent, toUtf8 } from '../../xml/index.js';
import { reading } from '../../packet/byte-stream.js';
import { isMultipart, parseContentType } from '../../packet/content-type.js';
import type { EncoderSettings, MessageEncoder, MessageEncoding } from '../../packet/encoding.js';
import type { Packet } from '../../packet/packet.js';
import { cached } from '../../serialization/cached.js';
import type { XmlReader } from '../../xml/index.js';
import type { IncomingMessage } from '../../message/message.js';
import { readingMimeParts, readMultipart, readStreamedMultipart, writeWithAttachments } from '../mime/index.js';
import { SoapText } from './soap-text.js';
import { readStreamed } from '../streams/incoming.js';
import { writeEnvelope } from '../streams/outgoing.js';
import { utf8Input } from '../streams/utf8-input.js';

const hasMimeParts = /* @__PURE__ */ cached(({ operations }: ContractDescription) =>
  operations.some(({ request, reply }) => request.hasMimeParts || reply?.hasMimeParts),
);

/** SOAP as text XML, in MIME if it has attachments. It writes UTF-8, and reads what the peer declares. */
export function textEncoding(version: MessageVersion): MessageEncoding {
  const soap = new SoapText(version);
  const { contentType } = soap;

  function createEncoder(settings: EncoderSettings): MessageEncoder {
    // A session has one content type for all its messages, so none of them can be multipart.
    const mayAttach = !settings.inSession;
    const expectsAttachments = mayAttach && hasMimeParts(settings.contract);
    function open(reader: XmlReader, packet: Packet, action: string | undefined): IncomingMessage {
      const message = soap.open(reader, packet, action, settings);
      return expectsAttachments ? readingMimeParts(message) : message;
    }
    return {
      encode(message) {
        if (expectsAttachments || message.attachments) return writeWithAttachments(soap, message, settings);
        const writer = soap.createWriter(settings);
        let hasSwaRef = false;
        if (mayAttach) writer.attach = () => ((hasSwaRef = true), '');
        const body = writeEnvelope(soap.envelopes, writer, message, textStreamContent);
        // Only writing shows whether a value holds one.
        if (hasSwaRef) return writeWithAttachments(soap, message, settings);
        return soap.packet(message, soap.written(body, message, settings), contentType, settings);
      },
      decode(packet, bytes) {
        const type = parseContentType(packet.contentType ?? contentType);
        if (isMultipart(type)) return readMultipart(soap, packet, bytes, settings);
        const { parameters } = type;
        const xml = soap.received(toUtf8(bytes, parameters.get('charset'), settings.reading), packet, settings);
        return open(createTextReader(xml, settings), packet, parameters.get('action'));
      },
      decodeStream(packet, stream) {
        const type = parseContentType(packet.contentType ?? contentType);
        if (isMultipart(type)) return readStreamedMultipart(soap, packet, stream, settings);
        const { parameters } = type;
        return reading(stream, async (input) =>
          readStreamed(await utf8Input(input, parameters.get('charset')), {
            settings,
            content: textStreamContent,
            createReader: (bytes) => createTextReader(bytes, settings),
            open: (reader) => open(reader, packet, parameters.get('action')),
          }),
        );
      },
    };
  }

  return {
    name: 'text',
    version,
    contentType: () => contentType,
    accepts(offered, inSession) {
      const type = parseContentType(offered);
      // Not MTOM, whose type is XOP's: as in .NET, that is another binding.
      const envelopeType = isMultipart(type) && !inSession ? (type.parameters.get('type') ?? contentType) : offered;
      return parseContentType(envelopeType).mediaType === soap.mediaType;
    },
    createEncoder,
  };
}
