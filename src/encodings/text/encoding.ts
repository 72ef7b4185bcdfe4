import type { MessageVersion } from '../../message/version.js';
import { createTextReader, createTextWriter, textStreamContent, toUtf8 } from '../../xml/index.js';
import { reading } from '../../packet/byte-stream.js';
import { parseContentType } from '../../packet/content-type.js';
import type { EncoderSettings, MessageEncoder, MessageEncoding } from '../../packet/encoding.js';
import { SoapText } from './soap-text.js';
import { readStreamed } from '../streams/incoming.js';
import { writeEnvelope } from '../streams/outgoing.js';
import { utf8Input } from '../streams/utf8-input.js';

/** SOAP as text XML. It writes UTF-8, and reads what the peer declares. */
export function textEncoding(version: MessageVersion): MessageEncoding {
  const soap = new SoapText(version);
  const contentType = `${soap.mediaType}; charset=utf-8`;

  function createEncoder(settings: EncoderSettings): MessageEncoder {
    return {
      encode(message) {
        const body = writeEnvelope(soap.envelopes, createTextWriter(), message, textStreamContent);
        return soap.packet(message, body, contentType, settings);
      },
      decode(packet, bytes) {
        const { parameters } = parseContentType(packet.contentType ?? contentType);
        const reader = createTextReader(toUtf8(bytes, parameters.get('charset')), settings);
        return soap.open(reader, packet, parameters.get('action'), settings);
      },
      decodeStream(packet, stream) {
        const { parameters } = parseContentType(packet.contentType ?? contentType);
        return reading(stream, async (input) =>
          readStreamed(await utf8Input(input, parameters.get('charset')), {
            settings,
            content: textStreamContent,
            createReader: (bytes) => createTextReader(bytes, settings),
            open: (reader) => soap.open(reader, packet, parameters.get('action'), settings),
          }),
        );
      },
    };
  }

  return {
    name: 'text',
    version,
    contentType: () => contentType,
    accepts: (offered) => parseContentType(offered).mediaType === soap.mediaType,
    createEncoder,
  };
}
