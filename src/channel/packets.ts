// Between packets and messages, where either may be a stream.
import type { ContractDescription } from '../contract/description.js';
import { gather } from '../encoding/byte-stream.js';
import type { MessageEncoder } from '../encoding/encoding.js';
import type { Packet } from '../encoding/packet.js';
import { ServiceModelError, messageOf } from '../errors.js';
import type { IncomingMessage } from '../message/message.js';
import type { Binding } from './binding.js';
import { streamsReplies, streamsRequests } from './settings.js';

/** An encoder for one side of a binding: for a whole connection if it is duplex, and for any single message if not. */
export function createEncoder(
  binding: Binding,
  contract: ContractDescription,
  side: 'client' | 'host',
): MessageEncoder {
  const { transferMode, maxMessageBytes, maxStreamBytes, maxDepth } = binding;
  return binding.encoding.createEncoder({
    contract,
    side,
    inSession: binding.transport.shape === 'duplex',
    streamsOutgoing: (side === 'client' ? streamsRequests : streamsReplies)(transferMode),
    streamsIncoming: (side === 'client' ? streamsReplies : streamsRequests)(transferMode),
    maxMessageBytes,
    maxStreamBytes,
    maxDepth,
  });
}

/** Decodes a packet: at once if it is whole, and otherwise when enough of it has come. */
export function decodePacket(
  encoder: MessageEncoder,
  packet: Packet,
  maxMessageBytes: number,
): IncomingMessage | Promise<IncomingMessage> {
  const { body } = packet;
  if (ArrayBuffer.isView(body)) return encoder.decode(packet, body);
  if (encoder.decodeStream) return encoder.decodeStream(packet, body);
  return gather(body, maxMessageBytes).then((bytes) => encoder.decode(packet, bytes));
}

/** Whatever decoding threw, as one of our errors, saying whose message it was. */
export function decodingError(error: unknown, source: string): ServiceModelError {
  const code = error instanceof ServiceModelError ? error.code : 'PROTOCOL_ERROR';
  return new ServiceModelError(code, `Cannot read the message from ${source}. ${messageOf(error)}`, { cause: error });
}
