// Between packets and messages, where either may be a stream.
import type { ContractDescription } from '../contract/description.js';
import { ByteInput, streamFrom } from '../packet/byte-stream.js';
import type { MessageEncoder } from '../packet/encoding.js';
import { gather, outOfBuffers } from '../packet/gathering.js';
import type { ByteStream, Packet } from '../packet/packet.js';
import { ServiceModelError, messageOf } from '../errors.js';
import type { IncomingMessage } from '../message/message.js';
import type { Reading } from '../xml/reading.js';
import type { Binding } from './binding.js';
import { streamsReplies, streamsRequests } from './settings.js';
import type { BufferBudget } from './transport.js';

/** The slowest deflate data of this size takes about 15 ms to expand. */
const LARGE_PACKET_BYTES = 256 * 1024;

/** An encoder for one side of a binding: for a whole connection if it is duplex, and for any single message if not. */
export function createEncoder(
  binding: Binding,
  contract: ContractDescription,
  side: 'client' | 'host',
  reading?: Reading,
  peerContentType?: string,
): MessageEncoder {
  const { transferMode, maxMessageBytes, maxStreamBytes, maxDepth } = binding;
  return binding.encoding.createEncoder({
    contract,
    side,
    inSession: binding.transport.shape === 'duplex',
    peerContentType,
    streamsOutgoing: (side === 'client' ? streamsRequests : streamsReplies)(transferMode),
    streamsIncoming: (side === 'client' ? streamsReplies : streamsRequests)(transferMode),
    maxMessageBytes,
    maxStreamBytes,
    maxDepth,
    reading,
  });
}

/**
 * Decodes a packet: at once if it is whole, and otherwise when enough of it has come. Only a host, which gives a
 * `budget`, may have to wait for a whole one. A blocking client could not.
 */
export function decodePacket(
  encoder: MessageEncoder,
  packet: Packet,
  maxMessageBytes: number,
  budget?: BufferBudget,
): IncomingMessage | Promise<IncomingMessage> {
  const { body } = packet;
  if (ArrayBuffer.isView(body)) {
    const isLarge = body.length > LARGE_PACKET_BYTES && budget && encoder.decodeLarge;
    return isLarge ? decodeLarge(encoder, packet, body, budget) : encoder.decode(packet, body);
  }
  // What comes ahead of a stream is gathered, as is all of a message that has none, so a host's budget pays for that.
  const meter = budget && new GatheringMeter(budget);
  const stream = meter?.count(body) ?? body;
  const decoding = encoder.decodeStream
    ? encoder.decodeStream(packet, stream, meter && ((expanded) => meter.count(expanded)))
    : gather(stream, { maxBytes: maxMessageBytes }).then((bytes) => encoder.decode(packet, bytes));
  return meter ? decoding.finally(() => meter.stop()) : decoding;
}

async function decodeLarge(
  encoder: MessageEncoder,
  packet: Packet,
  bytes: Uint8Array,
  budget: BufferBudget,
): Promise<IncomingMessage> {
  const meter = new GatheringMeter(budget);
  try {
    // The transport has stopped paying for the packet, and it may expand to nothing.
    meter.payUpTo(bytes.length);
    return await encoder.decodeLarge!(packet, bytes, (expanded) => meter.count(expanded));
  } finally {
    meter.stop();
  }
}

/** Charges a budget for the pieces that are taken from streams, until it is stopped. */
class GatheringMeter {
  #budget: BufferBudget | undefined;
  #paid = 0;
  #taken = 0;

  constructor(budget: BufferBudget) {
    this.#budget = budget;
  }

  count(stream: ByteStream): ByteStream {
    const input = new ByteInput(stream);
    return streamFrom(input, this.#pieces(input));
  }

  /** Makes sure that so many bytes have been paid for in all. Pieces that are taken later use them up first. */
  payUpTo(total: number): void {
    if (total <= this.#paid) return;
    if (this.#budget?.tryReserve(total - this.#paid, total) === false) throw outOfBuffers();
    this.#paid = total;
  }

  stop(): void {
    this.#budget?.release(this.#paid);
    this.#budget = undefined;
  }

  async *#pieces(input: ByteInput): AsyncGenerator<Uint8Array> {
    for (let piece; (piece = await input.next());) {
      this.payUpTo((this.#taken += piece.length));
      yield piece;
    }
  }
}

/** The memory that a decoded message holds: its bytes, and its headers as text of two bytes a character. */
export function sizeOf(message: IncomingMessage, { body }: Packet): number {
  const { action, to, messageId, headers } = message;
  let characters = (action?.length ?? 0) + (to?.length ?? 0) + (typeof messageId === 'string' ? messageId.length : 0);
  for (let index = 0; index < headers.length; index++) characters += headers[index]!.xml.length;
  return (message.weight ?? (ArrayBuffer.isView(body) ? body.length : 0)) + 2 * characters;
}

/** Whatever decoding threw, as one of our errors, saying whose message it was. */
export function decodingError(error: unknown, source: string): ServiceModelError {
  const code = error instanceof ServiceModelError ? error.code : 'PROTOCOL_ERROR';
  return new ServiceModelError(code, `Cannot read the message from ${source}. ${messageOf(error)}`, { cause: error });
}
