import type { PendingCall } from '../channel/pending-calls.js';
import type { ServiceModelError } from '../errors.js';
import type { OutgoingMessage } from '../message/message.js';

/** How one channel's messages reach one address. Each method ends the `pending` that it is given, or throws. */
export interface Link {
  readonly sessionId: string | undefined;
  open(pending: PendingCall): void;
  request(message: OutgoingMessage, pending: PendingCall, expectsReply: boolean): void;
  /** Like `request`, but outside the channel's session. */
  requestApart(message: OutgoingMessage, pending: PendingCall): void;
  /** Stops using the current connection, which the host is about to close. */
  retire(reason: unknown): void;
  close(pending: PendingCall): void;
  abort(reason: ServiceModelError): void;
}
