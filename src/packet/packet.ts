import type { HttpProperties } from '../message/http-properties.js';

export type { HttpHeaders, HttpProperties } from '../message/http-properties.js';

/** Bytes that arrive or leave piece by piece. Whoever stops reading early must end the iteration. */
export type ByteStream = AsyncIterable<Uint8Array>;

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
  /**
   * Of a reply over TLS, if the binding has `extendedProtection` for a logon in the message: the host's certificate.
   * @internal
   */
  readonly hostCertificate?: Uint8Array | undefined;
  /** Of a reply that reports a failure: the secrets that its request carried, which are hidden if it quotes them. */
  readonly secrets?: readonly string[] | undefined;
}
