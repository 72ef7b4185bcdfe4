import type { Lane } from './lanes.js';
import type { HttpResponse } from './round-trip.js';

/** What is sent for a request: itself, a HEAD in its place, or itself with an empty body. */
export type RequestForm = 'whole' | 'head' | 'empty';

/**
 * One request as authentication sees it: something to send, perhaps several times, on one lane. A request that is
 * answered with a challenge has not run, so it is safe to send again.
 */
export interface Attempt {
  readonly lane: Lane;
  readonly method: string;
  /** The path and the query. */
  readonly target: string;
  /** False for a stream, which can be sent only once. */
  readonly canRepeat: boolean;
  /** A stream, or a body that takes longer to send than a HEAD that asks for the challenge first. */
  readonly isCostly: boolean;
  /** The response before this one is dropped. */
  send(authorization?: string, form?: RequestForm): Promise<HttpResponse>;
}

/** Sends a request with the client's credentials, and gives the last response. */
export type Authenticator = (attempt: Attempt) => Promise<HttpResponse>;
