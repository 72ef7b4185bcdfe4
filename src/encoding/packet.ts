/** Bytes that arrive or leave piece by piece. Whoever stops reading early must end the iteration. */
export type ByteStream = AsyncIterable<Uint8Array>;

/** HTTP headers by lower-case name. */
export type HttpHeaders = Record<string, string | string[] | undefined>;

/** What HTTP carries beside a message. Other transports leave it out. */
export interface HttpProperties {
  /** Of a request. POST unless given. */
  readonly method?: string;
  /** Of a request: what follows the endpoint's own path, query included, still percent-encoded. */
  readonly path?: string;
  /** Of a reply. Unless given: 200, or 500 for a fault. */
  readonly status?: number;
  readonly headers?: HttpHeaders;
}

/** One encoded message, which is all that a transport ever sees. Nobody changes its bytes after handing it on. */
export interface Packet {
  /** A stream only in a direction that the binding's `transferMode` streams. */
  readonly body: Uint8Array | ByteStream;
  /** A transport that agrees on one content type for a whole connection leaves it out of what it receives. */
  readonly contentType?: string | undefined;
  /** SOAP 1.1's SOAPAction, without quotes or escapes. */
  readonly soapAction?: string | undefined;
  readonly isFault?: boolean | undefined;
  readonly http?: HttpProperties | undefined;
}
