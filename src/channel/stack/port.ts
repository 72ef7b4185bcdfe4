// What the parts of a channel stack say to each other. A message goes down through `Port`s and comes up through
// `PortEvents`. These are callbacks, not promises, so that a blocking call can drive the same stack with no event loop.
import type { Packet } from '../../packet/packet.js';
import type { ServiceModelError } from '../../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import type { Identity } from '../security-settings.js';
import type { Peer } from '../transport.js';

/** Takes back a message that its sender no longer wants sent or answered. */
export type Cancel = () => void;

/** The way down: one end of a conversation, as the part above it sees it. */
export interface Port {
  /** On a client, connects unless that has been done. So does the first `send`. */
  open(): void;
  /** If it throws, nothing was sent. The message is not to be changed, since its sender may send it again. */
  send(message: OutgoingMessage, delivery: Delivery): Cancel | void;
  /** Sends what is queued, and ends the conversation in order. */
  close(): void;
  abort(reason?: ServiceModelError): void;
  /** The session takes no more calls, and `close` will follow when those under way have ended. */
  drain?(): void;
  /** Asks a host's port to stop reading, or to go on. Messages that were already read may still arrive. */
  setPaused?(isPaused: boolean): void;
}

/** The way up. An event may come from inside the call to the port that caused it. */
export interface PortEvents {
  /** The peer has accepted the conversation. Only a client hears this. */
  opened(): void;
  /** On a connection, later messages wait for a promise that this returns. */
  received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void>;
  /** On a client: a layer has found that a message cannot be trusted. The call that it claims to answer fails. */
  refused?(error: unknown, message: IncomingMessage, arrival: Arrival): void;
  /** The peer will start nothing more. The part above answers with `close` when its replies are out. */
  ended(reason?: ServiceModelError): void;
  /** The last event, also after `abort`. There is no error when both sides closed in order. */
  closed(error?: ServiceModelError): void;
}

/** Goes down with one message, and hears what becomes of it. A layer passes it on, or a copy made with a spread. */
export interface Delivery {
  /** On a host: the back channel of the request that this message answers, if it came with one. */
  readonly backChannel?: BackChannel | undefined;
  /** Tells its sender which request a reply on the back channel answers. */
  readonly token?: unknown;
  /** The message has been encoded, and is about to leave. */
  readonly encoded?: ((packet: Packet) => void) | undefined;
  /** The message has left, and no answer came on its back channel. `empty` describes what came instead. */
  readonly sent?: ((empty?: Packet) => void) | undefined;
  /** This message has failed. A failure of the whole port is told to its `closed` instead. */
  failed?(error: unknown): void;
}

/** Comes up with one message. */
export interface Arrival {
  /** The memory that the message holds, in bytes. */
  readonly size: number;
  readonly peer: Peer;
  /** Who the sender has proved to be, to the transport or to a layer. */
  readonly identity?: Identity | undefined;
  /** On a host with a request transport: the one way to answer this message. It must be used, once. */
  readonly backChannel?: BackChannel | undefined;
  /** On a client with a request transport: the delivery of the request on whose back channel this came. */
  readonly answers?: Delivery | undefined;
  /** What the message was decoded from. */
  readonly packet?: Packet | undefined;
}

/** The reply half of one exchange, such as an HTTP response. A message takes it by naming it in its `Delivery`. */
export interface BackChannel {
  /** The caller has gone without its answer. */
  readonly isAbandoned: boolean;
  onAbandoned: (() => void) | undefined;
  /** Answers with no message. `done` is called when that has left. */
  accept(done?: () => void): void;
  /** Turns the request away without a message, for the reason in the error's code, unless it has been answered. */
  refuse(error: ServiceModelError): void;
}

/** Makes a new port to a client's address. It does no I/O yet, and may be called again for another connection. */
export type Dial = (events: PortEvents) => Port;

/** Where the messages of a host's port come from. */
export interface Origin {
  readonly peer: Peer;
  /** They are all one client's. If not, the port serves the whole endpoint, and each message stands alone. */
  readonly isSession: boolean;
}

/** Offers a new port to the part above, which gives nothing if the host is too busy for another session. */
export type Accept = (port: Port, origin: Origin) => PortEvents | undefined;
