import { EnvelopeWriter } from '../../message/envelope-writer.js';
import { isFaultBody, type IncomingMessage, type OutgoingMessage } from '../../message/message.js';
import { soapNames } from '../../message/soap-names.js';
import type { MessageVersion } from '../../message/version.js';
import { XmlMessage, type EnvelopeFormat } from '../../message/xml-message.js';
import type { XmlReader } from '../../xml/index.js';
import { escapeAction, unescapeAction } from '../../packet/content-type.js';
import type { EncoderSettings } from '../../packet/encoding.js';
import type { Packet } from '../../packet/packet.js';

/** What the text and MTOM encodings share: the media type of a SOAP version, and the action that travels beside it. */
export class SoapText {
  readonly mediaType: string;
  readonly envelopes: EnvelopeWriter;
  readonly #format: EnvelopeFormat;
  readonly #isSoap11: boolean;

  constructor(version: MessageVersion) {
    this.#isSoap11 = version.envelope === 'soap11';
    this.#format = { version, names: soapNames(version) };
    this.mediaType = this.#isSoap11 ? 'text/xml' : 'application/soap+xml';
    this.envelopes = new EnvelopeWriter(version);
  }

  /** The packet for an encoded message. */
  packet(message: OutgoingMessage, body: Packet['body'], contentType: string, { side }: EncoderSettings): Packet {
    const action = side === 'client' ? message.action : undefined;
    if (action !== undefined && !this.#isSoap11 && this.#format.version.addressing === 'none') {
      contentType += `; action="${escapeAction(action)}"`;
    }
    const soapAction = this.#isSoap11 && side === 'client' ? (action ?? '') : undefined;
    return { body, contentType, soapAction, isFault: isFaultBody(message.body), http: message.http };
  }

  /** Reads as far as the start of the body. `action` is the parameter of that name in the content type. */
  open(reader: XmlReader, packet: Packet, action: string | undefined, { side }: EncoderSettings): IncomingMessage {
    const message = new XmlMessage(reader, this.#format);
    message.http = packet.http;
    if (side === 'host')
      message.takeTransportAction(this.#isSoap11 ? packet.soapAction : action && unescapeAction(action));
    return message;
  }
}
