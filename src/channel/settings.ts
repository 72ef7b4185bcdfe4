/** Which directions send their messages piece by piece. */
export type TransferMode = 'buffered' | 'streamed' | 'streamedRequest' | 'streamedResponse';

/** How messages are compressed. */
export type Compression = 'none' | 'gzip' | 'deflate';

/** A binding's limits and timeouts. */
export interface BindingLimits {
  /** The largest message that is gathered in memory, after decompression. Default 16 MiB. */
  readonly maxMessageBytes: number;
  /** The largest streamed message. Default: no limit, since a stream is never gathered. */
  readonly maxStreamBytes: number;
  /** The deepest nesting of elements. Default 256. */
  readonly maxDepth: number;
  /** For connecting, handshakes included. Default one minute. */
  readonly openTimeoutMs: number;
  /** For a whole call, and for a peer that has stopped reading or stalls inside a message. Default one minute. */
  readonly sendTimeoutMs: number;
  /** How long a host keeps an idle connection. Default ten minutes. */
  readonly receiveTimeoutMs: number;
  /** How long closing waits for running calls and for the peer. Default one minute. */
  readonly closeTimeoutMs: number;
}

/** Whether requests are streamed in this mode. */
export function streamsRequests(mode: TransferMode): boolean {
  return mode === 'streamed' || mode === 'streamedRequest';
}

/** Whether replies are streamed in this mode. */
export function streamsReplies(mode: TransferMode): boolean {
  return mode === 'streamed' || mode === 'streamedResponse';
}
