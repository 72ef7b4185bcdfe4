import { ServiceModelError } from '../../errors.js';
import { EnvelopeWriter } from '../../message/envelope-writer.js';
import { isFaultBody, type IncomingMessage, type OutgoingMessage } from '../../message/message.js';
import { soapNames } from '../../message/soap-names.js';
import type { MessageVersion } from '../../message/version.js';
import { XmlMessage, type EnvelopeFormat } from '../../message/xml-message.js';
import {
  IncomingStringTable,
  OutgoingStringTable,
  binaryStreamContent,
  createBinaryReader,
  createBinaryWriter,
  type XmlReader,
} from '../../xml/index.js';
import { reading } from '../../packet/byte-stream.js';
import { CompressingEncoder } from './compressing-encoder.js';
import { Compressor, type CompressionFormat } from './compression.js';
import { parseContentType } from '../../packet/content-type.js';
import type { EncoderSettings, MessageEncoder, MessageEncoding } from '../../packet/encoding.js';
import { gather } from '../../packet/gathering.js';
import type { ByteStream, Packet } from '../../packet/packet.js';
import { readStreamed } from '../streams/incoming.js';
import { writeEnvelope } from '../streams/outgoing.js';

const plainType = (inSession: boolean): string =>
  inSession ? 'application/soap+msbinsession1' : 'application/soap+msbin1';

/** SOAP as .NET binary XML, with a string table for each buffered direction of a connection. */
export function binaryEncoding(version: MessageVersion, compression?: CompressionFormat): MessageEncoding {
  if (version.envelope !== 'soap12' || version.addressing === 'none') {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'The binary encoding needs SOAP 1.2 with WS-Addressing.');
  }
  const envelopes = new EnvelopeWriter(version);
  const format = { version, names: soapNames(version) };
  const compressor = compression && new Compressor(compression);
  const contentType = (inSession: boolean): string => plainType(inSession) + (compression ? `+${compression}` : '');

  return {
    name: 'binary',
    version,
    compresses: compressor !== undefined,
    contentType,
    accepts(offered, inSession) {
      const { mediaType } = parseContentType(offered);
      // A WSDL does not tell of compression, so .NET's hosts serve the clients that have none, too.
      return mediaType === contentType(inSession) || mediaType === plainType(inSession);
    },
    createEncoder(settings) {
      const encoder = new BinaryEncoder(envelopes, format, settings);
      const isPlain = parseContentType(settings.peerContentType ?? '').mediaType === plainType(true);
      return compressor && !isPlain ? new CompressingEncoder(encoder, compressor, settings) : encoder;
    },
  };
}

class BinaryEncoder implements MessageEncoder {
  readonly #envelopes: EnvelopeWriter;
  readonly #format: EnvelopeFormat;
  readonly #settings: EncoderSettings;
  readonly #outgoing: OutgoingStringTable | undefined;
  readonly #incoming: IncomingStringTable | undefined;

  constructor(envelopes: EnvelopeWriter, format: EnvelopeFormat, settings: EncoderSettings) {
    this.#envelopes = envelopes;
    this.#format = format;
    this.#settings = settings;
    this.#outgoing = settings.inSession && !settings.streamsOutgoing ? new OutgoingStringTable() : undefined;
    this.#incoming =
      settings.inSession && !settings.streamsIncoming ? new IncomingStringTable(settings.side) : undefined;
  }

  encode(message: OutgoingMessage): Packet {
    return {
      body: writeEnvelope(this.#envelopes, createBinaryWriter(this.#outgoing), message, binaryStreamContent),
      contentType: plainType(this.#settings.inSession),
      soapAction: undefined,
      isFault: isFaultBody(message.body),
      http: message.http,
    };
  }

  decode(packet: Packet, bytes: Uint8Array): IncomingMessage {
    return this.#open(createBinaryReader(bytes, this.#settings, this.#incoming), packet);
  }

  async decodeStream(packet: Packet, stream: ByteStream): Promise<IncomingMessage> {
    const settings = this.#settings;
    // Session strings can be read only once, and only a buffered direction has them.
    if (this.#incoming) return this.decode(packet, await gather(stream, { maxBytes: settings.maxMessageBytes }));
    return reading(stream, (input) =>
      readStreamed(input, {
        settings,
        content: binaryStreamContent,
        createReader: (bytes) => createBinaryReader(bytes, settings),
        open: (reader) => this.#open(reader, packet),
      }),
    );
  }

  #open(reader: XmlReader, packet: Packet): IncomingMessage {
    const message = new XmlMessage(reader, this.#format);
    message.http = packet.http;
    return message;
  }
}
