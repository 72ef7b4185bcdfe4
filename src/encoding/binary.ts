import { ServiceModelError } from '../errors.js';
import { EnvelopeWriter } from '../message/envelope-writer.js';
import { isFaultBody } from '../message/message.js';
import { soapNames } from '../message/soap-names.js';
import type { MessageVersion } from '../message/version.js';
import { XmlMessage } from '../message/xml-message.js';
import { IncomingStringTable, OutgoingStringTable, createBinaryReader, createBinaryWriter } from '../xml/index.js';
import { parseContentType } from './content-type.js';
import type { MessageEncoding } from './encoding.js';

const contentType = (inSession: boolean): string =>
  inSession ? 'application/soap+msbinsession1' : 'application/soap+msbin1';

/** SOAP as .NET binary XML, with a string table for each buffered direction of a connection. */
export function binaryEncoding(version: MessageVersion): MessageEncoding {
  if (version.envelope !== 'soap12' || version.addressing === 'none') {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'The binary encoding needs SOAP 1.2 with WS-Addressing.');
  }
  const envelopes = new EnvelopeWriter(version);
  const format = { version, names: soapNames(version) };

  return {
    name: 'binary',
    version,
    contentType,
    accepts: (offered, inSession) => parseContentType(offered).mediaType === contentType(inSession),
    createEncoder(settings) {
      const { inSession, streamsOutgoing, streamsIncoming } = settings;
      const outgoing = inSession && !streamsOutgoing ? new OutgoingStringTable() : undefined;
      const incoming = inSession && !streamsIncoming ? new IncomingStringTable() : undefined;
      return {
        encode(message) {
          const writer = createBinaryWriter(outgoing);
          envelopes.write(writer, message);
          return {
            body: writer.finish(),
            contentType: contentType(inSession),
            soapAction: undefined,
            isFault: isFaultBody(message.body),
            http: message.http,
          };
        },
        decode(packet, bytes) {
          const message = new XmlMessage(createBinaryReader(bytes, settings, incoming), format);
          message.http = packet.http;
          return message;
        },
      };
    },
  };
}
