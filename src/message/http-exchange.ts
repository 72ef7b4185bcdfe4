// What a host's code sees of an HTTP request, and may say of its response.
import { ServiceModelError } from '../errors.js';
import type { HttpHeaders } from './http-properties.js';

/** An HTTP request as its caller sent it, less an Authorization header that the binding has asked for. */
export interface HttpRequest {
  readonly method: string;
  /** The whole path, still percent-encoded. */
  readonly path: string;
  /** What follows the `?`, or nothing. */
  readonly query: string;
  readonly headers: HttpHeaders;
  /** Names and values in turn, with the letter case, the order and the repeats that they came in. */
  readonly rawHeaders: readonly string[];
}

/** Gives the status back, unless it is not one from `lowest` to 599. */
export function checkHttpStatus(status: number | undefined, lowest: number): number | undefined {
  if (status === undefined || (Number.isInteger(status) && status >= lowest && status <= 599)) return status;
  const message = `replyHttpStatus must be a whole number from ${lowest} to 599, not ${String(status)}.`;
  throw new ServiceModelError('INVALID_VALUE', message);
}
