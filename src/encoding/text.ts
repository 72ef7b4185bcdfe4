import { EnvelopeWriter } from '../message/envelope-writer.js';
import { isFaultBody } from '../message/message.js';
import { soapNames } from '../message/soap-names.js';
import type { MessageVersion } from '../message/version.js';
import { XmlMessage } from '../message/xml-message.js';
import { createTextReader, createTextWriter, toUtf8 } from '../xml/index.js';
import { escapeAction, parseContentType, unescapeAction } from './content-type.js';
import type { MessageEncoding } from './encoding.js';

/** SOAP as text XML. It writes UTF-8, and reads what the peer declares. */
export function textEncoding(version: MessageVersion): MessageEncoding {
  const isSoap11 = version.envelope === 'soap11';
  const mediaType = isSoap11 ? 'text/xml' : 'application/soap+xml';
  const contentType = `${mediaType}; charset=utf-8`;
  const actionInContentType = !isSoap11 && version.addressing === 'none';
  const envelopes = new EnvelopeWriter(version);
  const format = { version, names: soapNames(version) };

  return {
    name: 'text',
    version,
    contentType: () => contentType,
    accepts: (offered) => parseContentType(offered).mediaType === mediaType,
    createEncoder: (settings) => ({
      encode(message) {
        const writer = createTextWriter();
        envelopes.write(writer, message);
        const action = settings.side === 'client' ? message.action : undefined;
        return {
          body: writer.finish(),
          contentType:
            actionInContentType && action !== undefined
              ? `${contentType}; action="${escapeAction(action)}"`
              : contentType,
          soapAction: isSoap11 && settings.side === 'client' ? (action ?? '') : undefined,
          isFault: isFaultBody(message.body),
          http: message.http,
        };
      },
      decode(packet, bytes) {
        const { parameters } = parseContentType(packet.contentType ?? contentType);
        const utf8 = toUtf8(bytes, parameters.get('charset'));
        const message = new XmlMessage(createTextReader(utf8, settings), format);
        message.http = packet.http;
        if (settings.side === 'host') {
          const parameter = parameters.get('action');
          message.takeTransportAction(isSoap11 ? packet.soapAction : parameter && unescapeAction(parameter));
        }
        return message;
      },
    }),
  };
}
