// The seam between the runtime and a transport. It uses callbacks rather than promises so that a blocking call can
// drive the same pipeline without an event loop. A transport never calls back from inside the call that started the work.
import type { HttpHeaders, Packet } from '../packet/packet.js';
import type { ServiceModelError } from '../errors.js';
import type { HttpRequest } from '../message/http-exchange.js';
import type { CustomOptions, OptionOwner } from './option-owner.js';
import type { SchemeSecurity } from './scheme-security.js';
import type { BindingSecurity, ClientSecurityOptions, HostSecurityOptions, Identity } from './security-settings.js';
import type { BindingLimits, Compression, TransferMode } from './settings.js';
import type { ClientTransportOptions, EndpointTransportOptions } from './transport-options.js';

/** Moves packets between processes. Timeouts of calls, correlation, lifecycle and faults are not its business. */
export interface Transport extends OptionOwner {
  /** `http`, `tcp`, `websocket`, `memory` or a name of your own. */
  readonly name: string;
  /** The URL schemes of its addresses, without the colon. */
  readonly schemes: readonly string[];
  /** `request` pairs each reply with its request. `duplex` carries packets both ways on a lasting connection. */
  readonly shape: 'request' | 'duplex';
  /** The keys of `ClientTransportOptions`, `EndpointTransportOptions` and `CustomOptions` that it honours. */
  readonly optionNames?: readonly string[];
  /** The security that it has, by scheme. A scheme that is left out gets the checks that are usual for it. */
  readonly schemeSecurity?: Readonly<Record<string, SchemeSecurity>>;
  /** Its assertions for the WSDL's policy, as XML. They join those of the built-in transport that has its `name`. */
  readonly policyXml?: string;
  /** A host calls the operation that has `CONNECTION_OPENED_ACTION` for each new connection. */
  readonly createNotificationOnConnection?: boolean | undefined;
  /** How another thread makes the same transport. Without it there are no blocking channels. */
  readonly recipe?: TransportRecipe;
  /** Prepares to reach one address, and throws if the settings cannot work. It does no I/O yet. */
  createConnector(settings: ConnectorSettings): RequestConnector | DuplexConnector;
  /** Starts to serve one address. */
  listen(settings: ListenerSettings, acceptor: Acceptor): Promise<Listener>;
}

/** Stands for `(await import(module))[exportName](options)`. `options` must survive `structuredClone`. */
export interface TransportRecipe {
  readonly module: string;
  readonly exportName: string;
  readonly options?: unknown;
}

/** What a transport knows of its binding. Plain data. */
export interface TransportSettings extends BindingLimits {
  /** Where to connect or listen: a valid URL with one of the transport's schemes. */
  readonly address: string;
  /** What the encoding writes, for transports that announce it once for a connection. */
  readonly contentType: string;
  readonly transferMode: TransferMode;
  /** Compression that is left to the transport, as HTTP's content encoding. */
  readonly compression: Compression;
  readonly security: BindingSecurity;
  /**
   * A hook mends each message before it is read, so a reply need not start with its envelope.
   * @internal
   */
  readonly rewritesMessages?: boolean;
}

/** The settings of a client's transport. */
export interface ConnectorSettings extends TransportSettings {
  readonly options: ClientSecurityOptions & ClientTransportOptions & CustomOptions;
}

/** Hears how one request ended. Exactly one method is called, once, unless the request was cancelled. */
export interface ReplyHandler {
  /** `undefined` when the host accepted the request and has nothing to say. `empty` may then describe its answer. */
  replied(reply: Packet | undefined, empty?: Packet): void;
  /** `ENDPOINT_NOT_FOUND` and `SERVER_TOO_BUSY` promise that the request did not run. */
  failed(error: ServiceModelError): void;
}

/**
 * The client side of a `request` transport, shared by a factory's channels. Its sockets must not keep the process
 * alive, except while a streamed reply is being read: the runtime does that for as long as a call waits.
 */
export interface RequestConnector {
  /** Sends a request, and returns a function that cancels it. */
  request(packet: Packet, handler: ReplyHandler): () => void;
  /** Drops every socket. */
  dispose(): void;
}

/** The client side of a `duplex` transport. Its sockets must not keep the process alive either. */
export interface DuplexConnector {
  /** Starts a new connection, within `openTimeoutMs`. It may be sent to, closed or aborted before it has opened. */
  connect(events: ConnectionEvents): Connection;
  /** Drops every socket. */
  dispose(): void;
}

/** One end of a duplex connection. */
export interface Connection {
  /** It has ended, and `closed` is on its way. Many replies may be due before then, and none is worth encoding. */
  readonly isGone?: boolean;
  /**
   * Sends packets in the order given. `sent` is called once the connection is open and has taken the packet without
   * being backed up; if the connection ends first it is not called.
   */
  send(packet: Packet, sent?: () => void): void;
  /** Sends what is queued, tells the peer that no more will come, and waits `closeTimeoutMs` for it to say the same. */
  close(): void;
  /** Ends the connection now. A host's `reason` is passed on where the protocol has a way to say it. */
  abort(reason?: ServiceModelError): void;
  /** Asks a host's connection to stop reading. Packets that were already read may still arrive. */
  pause?(): void;
  /** Undoes `pause`. */
  resume?(): void;
}

/** What happens on a connection. These methods never throw. */
export interface ConnectionEvents {
  /** The host has accepted the connection. Only a client hears this. */
  opened(): void;
  received(packet: Packet): void;
  /** The peer will send no more, but still listens. The runtime answers with `close` when its replies are out. */
  ended(): void;
  /** Always the last event, also after `abort`. There is no error when both sides closed in order or this side aborted. */
  closed(error?: ServiceModelError): void;
}

/** The memory that all of a host's connections may fill with messages that are incomplete or not yet sent. */
export interface BufferBudget {
  /** Takes bytes from the budget, unless that would overdraw it. A holder whose `total` stays small is never refused. */
  tryReserve(bytes: number, total: number): boolean;
  /** Takes bytes beyond the budget for a reply that has been made already, unless it is overdrawn too far. */
  tryOverdraw(bytes: number): boolean;
  release(bytes: number): void;
}

/** The settings of a host's transport. */
export interface ListenerSettings extends TransportSettings {
  readonly options: HostSecurityOptions & EndpointTransportOptions & CustomOptions;
  /** The most sockets that the port keeps at once. */
  readonly maxConnections: number;
  readonly buffers: BufferBudget;
  /** The endpoint also serves the paths below its own: with any HTTP method, unless `takesOnlyMessages`. */
  readonly servesSubpaths: boolean;
  /** At those paths too, a call is a POST with the encoding's content type. */
  readonly takesOnlyMessages?: boolean;
}

/** The other end, as the transport knows it. */
export interface Peer {
  readonly address?: string | undefined;
  readonly port?: number | undefined;
  /** Set when the transport has authenticated the caller. */
  readonly identity?: Identity | undefined;
  /** Of the HTTP request, or of the one that opened a WebSocket. */
  readonly httpHeaders?: HttpHeaders | undefined;
  /** The whole of that request's head. */
  readonly httpRequest?: HttpRequest | undefined;
}

/** One request that waits for its answer. The runtime calls one of the two methods, once. */
export interface Exchange {
  readonly peer: Peer;
  /** Set by the runtime. The transport calls it if the caller goes away before the answer. */
  onAbandoned?: (() => void) | undefined;
  /** `undefined` accepts a one-way request. `done` is called when the reply has left, or never will. */
  reply(packet: Packet | undefined, done: () => void): void;
  /** Turns the request away without a message, for the reason in the error's code. */
  refuse(error: ServiceModelError): void;
}

/** An HTTP GET that is not a call: for metadata or a help page. */
export interface PageRequest {
  /** As the caller wrote it, with the host that the request names. */
  readonly url: string;
  readonly headers: HttpHeaders;
}

/** The runtime's side of one endpoint. A transport hands it only callers that passed the transport's security. */
export interface Acceptor {
  acceptsContentType(contentType: string): boolean;
  /** For a `request` transport. */
  request(packet: Packet, exchange: Exchange): void;
  /**
   * For a `duplex` transport. `contentType` is the one that the peer announced, and `acceptsContentType` took. Returns
   * nothing when the host is too busy, which the transport tells the peer.
   */
  connect(connection: Connection, peer: Peer, contentType?: string): ConnectionEvents | undefined;
  /** Tells the host's operator of a limit that turned a caller away. */
  warn?(error: ServiceModelError): void;
  /** The answer to a GET at the endpoint's address, or nothing if it has none. It never rejects. */
  page(request: PageRequest): Promise<Packet | undefined>;
}

/** An endpoint that is being served. */
export interface Listener {
  /** With the real port, if 0 was asked for. */
  readonly address: string;
  /** Takes no new connection for this endpoint, and asks HTTP callers not to reuse theirs. Open ones go on. */
  drain(): void;
  /** Drops what is left of the endpoint, and frees the port if no other endpoint shares it. */
  close(): Promise<void>;
}
