import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import type { Compressor } from './compression.js';
import { parseContentType } from '../../packet/content-type.js';
import type { EncoderSettings, MessageEncoder } from '../../packet/encoding.js';
import { gather } from '../../packet/gathering.js';
import type { ByteStream, Packet } from '../../packet/packet.js';

type InnerEncoder = Required<Omit<MessageEncoder, 'decodeLarge'>>;

/** Compresses what another encoder writes, and says so as .NET does: with `+gzip` or `+deflate` on its media type. */
export class CompressingEncoder implements MessageEncoder {
  readonly #inner: InnerEncoder;
  readonly #compressor: Compressor;
  readonly #settings: EncoderSettings;

  constructor(inner: InnerEncoder, compressor: Compressor, settings: EncoderSettings) {
    this.#inner = inner;
    this.#compressor = compressor;
    this.#settings = settings;
  }

  encode(message: OutgoingMessage, request?: Packet): Packet {
    const packet = this.#inner.encode(message);
    const { format } = this.#compressor;
    if (request && acceptsCoding(request, format)) {
      // An HTTP reply keeps the plain type, and the caller's HTTP stack expands it.
      const headers = { ...packet.http?.headers, 'content-encoding': format };
      return { ...packet, body: this.#compressor.compress(packet.body), http: { ...packet.http, headers } };
    }
    if (request && !this.#isCompressed(request)) return packet;
    return { ...packet, body: this.#compressor.compress(packet.body), contentType: `${packet.contentType}+${format}` };
  }

  decode(packet: Packet, bytes: Uint8Array): IncomingMessage {
    if (this.#isCompressed(packet)) bytes = this.#compressor.expand(bytes, this.#settings.maxMessageBytes);
    return this.#inner.decode(packet, bytes);
  }

  async decodeLarge(
    packet: Packet,
    bytes: Uint8Array,
    meter: (expanded: ByteStream) => ByteStream,
  ): Promise<IncomingMessage> {
    if (this.#isCompressed(packet)) {
      const maxBytes = this.#settings.maxMessageBytes;
      bytes = await gather(meter(this.#compressor.expandOffThread(bytes, maxBytes)), { maxBytes });
    }
    return this.#inner.decode(packet, bytes);
  }

  decodeStream(
    packet: Packet,
    stream: ByteStream,
    meter?: (expanded: ByteStream) => ByteStream,
  ): Promise<IncomingMessage> {
    if (!this.#isCompressed(packet)) return this.#inner.decodeStream(packet, stream);
    const expanded = this.#compressor.expandStream(stream, this.#settings.maxStreamBytes ?? Infinity);
    return this.#inner.decodeStream(packet, meter?.(expanded) ?? expanded);
  }

  #isCompressed({ contentType }: Packet): boolean {
    return contentType === undefined || parseContentType(contentType).mediaType.endsWith(`+${this.#compressor.format}`);
  }
}

function acceptsCoding(request: Packet, format: string): boolean {
  const codings = String(request.http?.headers?.['accept-encoding'] ?? '')
    .toLowerCase()
    .replaceAll(' ', '')
    .split(',');
  return codings.some((coding) => coding.split(';')[0] === format && !/;q=0(\.0*)?$/.test(coding));
}
