import type { MessageVersion } from '../../message/version.js';
import { reading } from '../../packet/byte-stream.js';
import { MTOM_TYPE, parseContentType } from '../../packet/content-type.js';
import type { EncoderSettings, MessageEncoder, MessageEncoding } from '../../packet/encoding.js';
import type { Packet } from '../../packet/packet.js';
import { SoapText } from '../text/soap-text.js';
import { textEncoding } from '../text/encoding.js';
import { MultipartParser } from './multipart-parser.js';
import { readMtom, readStreamedMtom, type OpenEnvelope } from './read.js';
import { writeMtom } from './write.js';

const isMultipart = (contentType: string): boolean => parseContentType(contentType).mediaType === 'multipart/related';

/** SOAP as text XML with large binary values as MIME attachments. As in .NET, it reads plain text too. */
export function mtomEncoding(version: MessageVersion): MessageEncoding {
  const soap = new SoapText(version);
  const text = textEncoding(version);

  function createEncoder(settings: EncoderSettings): MessageEncoder {
    const { inSession } = settings;
    const plain = text.createEncoder(settings);
    const isPlain = ({ contentType }: Packet): boolean => contentType !== undefined && !isMultipart(contentType);
    const parserFor = (packet: Packet): MultipartParser =>
      new MultipartParser(inSession ? undefined : packet.contentType);
    const opener =
      (packet: Packet): OpenEnvelope =>
      (reader, action) =>
        soap.open(reader, packet, action, settings);
    return {
      encode(message) {
        const { body, contentType } = writeMtom(soap, message, inSession);
        return soap.packet(message, body, contentType, settings);
      },
      decode(packet, bytes) {
        return isPlain(packet)
          ? plain.decode(packet, bytes)
          : readMtom(bytes, parserFor(packet), settings, opener(packet));
      },
      decodeStream(packet, stream) {
        if (isPlain(packet)) return plain.decodeStream!(packet, stream);
        return reading(stream, (input) => readStreamedMtom(input, parserFor(packet), settings, opener(packet)));
      },
    };
  }

  return {
    name: 'mtom',
    version,
    contentType: () => MTOM_TYPE,
    accepts: (offered, inSession) => isMultipart(offered) || (!inSession && text.accepts(offered, false)),
    createEncoder,
  };
}
