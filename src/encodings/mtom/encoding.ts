import type { MessageVersion } from '../../message/version.js';
import { isMultipart, MTOM_TYPE, parseContentType } from '../../packet/content-type.js';
import type { EncoderSettings, MessageEncoder, MessageEncoding } from '../../packet/encoding.js';
import type { Packet } from '../../packet/packet.js';
import { readMultipart, readStreamedMultipart } from '../mime/read.js';
import { writeMtom } from '../mime/write.js';
import { SoapText } from '../text/soap-text.js';
import { textEncoding } from '../text/encoding.js';

const isMultipartType = (contentType: string): boolean => isMultipart(parseContentType(contentType));
const isPlain = ({ contentType }: Packet): boolean => contentType !== undefined && !isMultipartType(contentType);

/** SOAP as text XML with large binary values as MIME attachments. As in .NET, it reads plain text too. */
export function mtomEncoding(version: MessageVersion): MessageEncoding {
  const soap = new SoapText(version);
  const text = textEncoding(version);

  function createEncoder(settings: EncoderSettings): MessageEncoder {
    const plain = text.createEncoder(settings);
    return {
      encode: (message) => writeMtom(soap, message, settings),
      decode: (packet, bytes) =>
        isPlain(packet) ? plain.decode(packet, bytes) : readMultipart(soap, packet, bytes, settings),
      decodeStream: (packet, stream) =>
        isPlain(packet) ? plain.decodeStream!(packet, stream) : readStreamedMultipart(soap, packet, stream, settings),
    };
  }

  return {
    name: 'mtom',
    version,
    contentType: () => MTOM_TYPE,
    accepts: (offered, inSession) => isMultipartType(offered) || (!inSession && text.accepts(offered, false)),
    createEncoder,
  };
}
