import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { HttpHeaders } from '../message/http-properties.js';

/** One of undici's dispatchers, version 7 or later. */
export interface HttpDispatcher {
  dispatch(options: never, handler: never): boolean;
}

/** Options of a `ChannelFactory` that only some transports have. The others refuse them. */
export interface ClientTransportOptions {
  /** HTTP headers for every request and WebSocket upgrade, such as `User-Agent`. A call's own replace them. */
  readonly httpHeaders?: HttpHeaders;
  /** The URL of an HTTP proxy, with its user name and password if it wants them. */
  readonly proxy?: string;
  /** Lets the password in an `http:` proxy's URL travel unencrypted. Default false. */
  readonly allowInsecureProxy?: boolean;
  /** Makes the HTTP connections in our place, and so decides on proxies and TLS. It stays yours to close. */
  readonly dispatcher?: HttpDispatcher;
  /** The most HTTP requests under way at once. Further calls wait their turn. Default 256. */
  readonly maxSockets?: number;
}

/** What `httpMiddleware()` makes: a request handler for the endpoints that name it as their `mount`. */
export interface HttpMiddleware {
  /** Answers a request for one of the endpoints. Any other goes to `next`, or without it gets a 404. */
  (request: IncomingMessage, response: ServerResponse, next?: () => void): void;
  /** The same for a server's `upgrade` event, which WebSocket endpoints need. */
  upgrade(request: IncomingMessage, socket: Duplex, head: Uint8Array, next?: () => void): void;
}

/** Options of a host's endpoint that only some transports have. The others refuse them. */
export interface EndpointTransportOptions {
  /** Serves the endpoint from an existing server, or from a middleware in one, instead of listening. */
  readonly mount?: Server | HttpMiddleware;
  /** The origins, beside its own, whose pages may call the endpoint from a browser. Default: none. */
  readonly allowedOrigins?: readonly string[] | '*';
}
