import { EnvelopeWriter } from '../../message/envelope-writer.js';
import { isFaultBody, type OutgoingMessage } from '../../message/message.js';
import { soapNames } from '../../message/soap-names.js';
import type { MessageVersion } from '../../message/version.js';
import { openReply, XmlMessage, type EnvelopeFormat } from '../../message/xml-message.js';
import { createTextWriter, type XmlReader, type XmlWriter } from '../../xml/index.js';
import { escapeAction, unescapeAction } from '../../packet/content-type.js';
import type { EncoderSettings } from '../../packet/encoding.js';
import type { Packet } from '../../packet/packet.js';

/** What the text and MTOM encodings share: an envelope's text and media type, and the action that travels beside it. */
export class SoapText {
  readonly mediaType: string;
  /** Of an envelope that we have written. */
  readonly contentType: string;
  readonly envelopes: EnvelopeWriter;
  readonly #format: EnvelopeFormat;
  readonly #isSoap11: boolean;

  constructor(version: MessageVersion) {
    this.#isSoap11 = version.envelope === 'soap11';
    this.#format = { version, names: soapNames(version) };
    this.mediaType = this.#isSoap11 ? 'text/xml' : 'application/soap+xml';
    this.contentType = `${this.mediaType}; charset=utf-8`;
    this.envelopes = new EnvelopeWriter(version);
  }

  /** A writer for one envelope. */
  createWriter({ textStyle }: EncoderSettings): XmlWriter {
    return textStyle?.createWriter() ?? createTextWriter();
  }

  /** The envelope to send, for one that has been written. A binding with a text style has no streams. */
  written<Body extends Packet['body']>(body: Body, message: OutgoingMessage, settings: EncoderSettings): Body {
    return (settings.textStyle?.written(body as Uint8Array, message) as Body | undefined) ?? body;
  }

  /** The envelope to read, for one that has come. Both are UTF-8. */
  received(xml: Uint8Array, packet: Packet, { textStyle }: EncoderSettings): Uint8Array {
    return textStyle?.received(xml, packet) ?? xml;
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
  open(reader: XmlReader, packet: Packet, action: string | undefined, { side }: EncoderSettings): XmlMessage {
    const message = side === 'host' ? new XmlMessage(reader, this.#format) : openReply(reader, this.#format);
    message.http = packet.http;
    if (side !== 'host') return message;
    // SOAP::Lite sends SOAPAction in SOAP 1.2 too.
    const hasOnlyHeader = action === undefined && this.#format.version.addressing === 'none';
    message.takeTransportAction(this.#isSoap11 || hasOnlyHeader ? packet.soapAction : action && unescapeAction(action));
    return message;
  }
}
