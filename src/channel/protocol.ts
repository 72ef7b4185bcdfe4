// The type of `Binding.protocol`, which programs may still set. A new protocol is a `Layer`.
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import type { MessageVersion } from '../message/version.js';
import type { ClientSecurityOptions, HostSecurityOptions, Identity } from './security-settings.js';
import type { Peer } from './transport.js';

/** A protocol that runs between the encoding and the contract. */
export interface ChannelProtocol {
  /** Called once for each channel and address. */
  createClient(context: ClientProtocolContext): ClientProtocol;
  /** Called once for each endpoint. */
  createHost(context: HostProtocolContext): HostProtocol;
}

/**
 * Sends a request as it is, past the protocol's own hooks, and gives the reply, also when it is a fault. `to` and
 * `messageId` are filled in. On a blocking channel the result is settled at once and its `then` calls back at once, so
 * chain with `then`: an `await` would never resume.
 */
export type SendRequest = (request: OutgoingMessage) => PromiseLike<IncomingMessage>;

/** What the client side of a protocol works with. */
export interface ClientProtocolContext {
  readonly address: string;
  readonly version: MessageVersion;
  readonly options: ClientSecurityOptions;
}

/** The client side of a protocol. */
export interface ClientProtocol {
  /**
   * Runs before every call, and returns nothing when there is nothing to wait for. On a duplex transport each request
   * given to `send` travels on a connection of its own, which is closed afterwards.
   */
  prepare?(send: SendRequest): PromiseLike<unknown> | undefined;
  /** Adds headers to a request, or to the reply to a callback, just before it is encoded. */
  sending(message: OutgoingMessage): void;
  /** Checks a reply or a callback, marks the headers that it understands, and throws to refuse it. */
  received(message: IncomingMessage): void;
  /** Gives the reply to a request that is the service's goodbye to the protocol, after which the session ends. */
  answer?(message: IncomingMessage): OutgoingMessage | undefined;
  /** Runs when the channel closes in order. `send` uses the channel's own connection. */
  closing?(send: SendRequest): PromiseLike<unknown> | undefined;
}

/** What the host side of a protocol works with. */
export interface HostProtocolContext {
  readonly version: MessageVersion;
  readonly options: HostSecurityOptions;
}

/** What a host does with a request: run it for this caller, or send the protocol's own answer and run nothing. */
export type Admission =
  | { readonly identity: Identity | undefined }
  /** The runtime sets `relatesTo`. With `endsSession` it then closes a duplex connection. */
  | { readonly reply: OutgoingMessage; readonly endsSession?: boolean };

/** The host side of a protocol. */
export interface HostProtocol {
  /**
   * Judges a request, or the reply to a callback, before anything else reads it. A `FaultError` that it throws is sent
   * without `sending`. The messages of a connection are judged one at a time.
   */
  received(message: IncomingMessage, peer: Peer): Admission | Promise<Admission>;
  /** Adds headers to a reply or a callback, just before it is encoded. */
  sending(message: OutgoingMessage): void;
  dispose?(): void;
}
