import type { ContractDescription } from '../contract/description.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import type { MessageVersion } from '../message/version.js';
import type { XmlWriter } from '../xml/writer.js';
import type { Reading } from '../xml/reading.js';
import type { ByteStream, Packet } from './packet.js';

/** A way to turn messages into bytes. It holds no state; its encoders may. */
export interface MessageEncoding {
  /** `text`, `binary`, `mtom`, `protobuf` or a name of your own. */
  readonly name: string;
  readonly version: MessageVersion;
  /** It applies the binding's compression itself, so the transport must not. */
  readonly compresses?: boolean;
  /** Its requests say what they want in an HTTP method and a path below the endpoint's. */
  readonly usesSubpaths?: boolean;
  /** Its assertions for the WSDL's policy, as XML. An encoding with a name of its own is in the WSDL only with this. */
  readonly policyXml?: string;
  /** What it writes, on a duplex connection or for single messages. */
  contentType(inSession: boolean): string;
  /** Whether a host can read this content type. */
  accepts(contentType: string, inSession: boolean): boolean;
  /** Throws if it cannot carry the contract. Called when a factory or an endpoint is made. */
  checkContract?(contract: ContractDescription): void;
  /** Called once for each duplex connection, or once for all the single messages of a channel or an endpoint. */
  createEncoder(settings: EncoderSettings): MessageEncoder;
}

/** What an encoder is made for. */
export interface EncoderSettings {
  readonly contract: ContractDescription;
  readonly side: 'client' | 'host';
  /** It sees every message of one connection in order, so it may keep state, such as a string table. */
  readonly inSession: boolean;
  /** On a host: the content type that the client announced for its connection, if the transport tells. */
  readonly peerContentType?: string | undefined;
  readonly streamsOutgoing: boolean;
  readonly streamsIncoming: boolean;
  readonly maxMessageBytes: number;
  /** No limit unless given. */
  readonly maxStreamBytes?: number;
  readonly maxDepth: number;
  /**
   * Of the factory or the host.
   * @internal
   */
  readonly reading?: Reading | undefined;
  /** @internal */
  readonly textStyle?: TextStyle;
}

/**
 * What `withTextOptions` has the text and MTOM encoders do. An envelope is UTF-8, and undefined leaves it as it is.
 * @internal
 */
export interface TextStyle {
  createWriter(): XmlWriter;
  written(xml: Uint8Array, message: OutgoingMessage): Uint8Array | undefined;
  received(xml: Uint8Array, packet: Packet): Uint8Array | undefined;
}

/** Turns messages into packets and back. */
export interface MessageEncoder {
  /**
   * When it throws, nothing has changed. A `t.stream` value is a `Uint8Array` here unless `streamsOutgoing` is set, and
   * only then may the packet's body be a stream. `request` is the packet that a host answers, on a request transport.
   */
  encode(message: OutgoingMessage, request?: Packet): Packet;
  /** Reads as far as the start of the body. `bytes` is the packet's body, gathered. */
  decode(packet: Packet, bytes: Uint8Array): IncomingMessage;
  /**
   * What a host calls in place of `decode` for a large packet, where decoding it at once would hold up other callers.
   * `meter` is as for `decodeStream`.
   * @internal
   */
  decodeLarge?(
    packet: Packet,
    bytes: Uint8Array,
    meter: (expanded: ByteStream) => ByteStream,
  ): Promise<IncomingMessage>;
  /**
   * Reads a packet whose body is still arriving, up to the start of its `t.stream` part, or to its end if it has none.
   * Without this method the runtime gathers the body and calls `decode`. An encoder that decompresses reads the
   * result through `meter`, by which a host pays for it.
   */
  decodeStream?(
    packet: Packet,
    stream: ByteStream,
    meter?: (expanded: ByteStream) => ByteStream,
  ): Promise<IncomingMessage>;
}

/** The encodings that a binding can name. */
export type EncodingName = 'text' | 'binary' | 'mtom' | 'protobuf';
