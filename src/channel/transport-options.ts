/** Options of a `ChannelFactory` that only some transports have. The others refuse them. */
export interface ClientTransportOptions {
  /** The URL of an HTTP proxy. */
  readonly proxy?: string;
}

/** Options of a host's endpoint that only some transports have. The others refuse them. */
export interface EndpointTransportOptions {
  /** Serves the endpoint from an existing HTTP server instead of listening. */
  readonly mount?: object;
}
