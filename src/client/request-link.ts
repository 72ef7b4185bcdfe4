import type { Binding } from '../channel/binding.js';
import { attempt } from '../maybe-promise.js';
import { nextMessageId } from '../channel/message-ids.js';
import { decodePacket, decodingError } from '../channel/packets.js';
import type { PendingCall } from '../channel/pending-calls.js';
import type { RequestConnector } from '../channel/transport.js';
import type { MessageEncoder } from '../encoding/encoding.js';
import type { Packet } from '../encoding/packet.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage, MessageId, OutgoingMessage } from '../message/message.js';
import { UniqueId } from '../xml/index.js';
import type { Link } from './link.js';

/** A link over a request/reply transport. It has no connection of its own to open or close. */
export class RequestLink implements Link {
  readonly sessionId = undefined;
  readonly #binding: Binding;
  readonly #connector: RequestConnector;
  readonly #encoder: MessageEncoder;
  readonly #address: string;

  constructor(binding: Binding, connector: RequestConnector, encoder: MessageEncoder, address: string) {
    this.#binding = binding;
    this.#connector = connector;
    this.#encoder = encoder;
    this.#address = address;
  }

  open(pending: PendingCall): void {
    pending.succeed();
  }

  request(message: OutgoingMessage, pending: PendingCall, expectsReply: boolean): void {
    const isAddressed = this.#binding.encoding.version.addressing !== 'none';
    const id = expectsReply && isAddressed ? (message.messageId = nextMessageId()) : undefined;
    pending.onCancel = this.#connector.request(this.#encoder.encode(message), {
      replied: (packet) => (packet ? this.#read(packet, pending, id) : pending.succeed()),
      failed: (error) => pending.fail(error),
    });
  }

  requestApart(message: OutgoingMessage, pending: PendingCall): void {
    this.request(message, pending, true);
  }

  retire(): void {}

  close(pending: PendingCall): void {
    pending.succeed();
  }

  abort(): void {}

  #read(packet: Packet, pending: PendingCall, id: UniqueId | undefined): void {
    const accept = (reply: IncomingMessage): void => {
      if (id === undefined || reply.relatesTo === undefined || isSameId(id, reply.relatesTo))
        return pending.succeed(reply);
      reply.discard?.();
      const message = `${this.#address} answered the request ${id} with the reply to ${reply.relatesTo}.`;
      pending.fail(new ServiceModelError('PROTOCOL_ERROR', message));
    };
    void attempt(
      () => decodePacket(this.#encoder, packet, this.#binding.maxMessageBytes),
      accept,
      (error) => pending.fail(decodingError(error, this.#address)),
    );
  }
}

function isSameId(id: UniqueId, other: MessageId): boolean {
  return other instanceof UniqueId ? id.equals(other) : String(id) === other.trim().toLowerCase();
}
