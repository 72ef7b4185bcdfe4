import type { Binding } from '../channel/binding.js';
import type { Identity } from '../channel/security-settings.js';
import type { Peer } from '../channel/transport.js';
import type { OperationDescription } from '../contract/description.js';
import type { Attachment } from '../contract/message.js';
import type { MessageHeaders } from '../message/headers.js';
import type { HttpRequest } from '../message/http-exchange.js';
import type { HttpHeaders } from '../message/http-properties.js';

/** One client's session, as its handlers see it. */
export interface Session {
  readonly id: string;
  /** Aborted when the session has ended, however it ended. */
  readonly signal: AbortSignal;
  /** Ends the session once its running calls have been answered. */
  close(): void;
  /** Ends the session now. */
  abort(): void;
}

/** The last argument of every handler. */
export interface OperationContext<Callback = unknown> {
  readonly operation: OperationDescription;
  /** The address of the endpoint. */
  readonly address: string;
  readonly binding: Binding;
  /** The `name` that the endpoint was added with. */
  readonly endpointName: string | undefined;
  /** The caller waits for no reply: the operation is one-way, or the request's addressing says so. */
  readonly isOneWay: boolean;
  /** The request's To header, on bindings with addressing. */
  readonly to: string | undefined;
  /** The request's SOAP headers. */
  readonly headers: MessageHeaders;
  /** SOAP headers to send with the reply or the fault. */
  readonly replyHeaders: MessageHeaders;
  /** HTTP headers to send with the reply or the fault. Other transports do not send them. */
  readonly replyHttpHeaders: HttpHeaders;
  /** The HTTP status of the reply or the fault, from 200 to 599. An unexpected exception has its usual one. */
  replyHttpStatus: number | undefined;
  /** The reason phrase that goes with it. */
  replyHttpStatusText: string | undefined;
  /** The HTTP request that brought the call, or that opened its WebSocket. */
  readonly httpRequest: HttpRequest | undefined;
  /** The request's MIME attachments, those that its values came in included. */
  readonly attachments: readonly Attachment[];
  /** Push MIME attachments here to send them with the reply or the fault. */
  readonly replyAttachments: Attachment[];
  /** Who the caller has proved to be. */
  readonly identity: Identity | undefined;
  /** The caller's network address and HTTP headers. */
  readonly peer: Peer;
  /** Absent where the binding has no sessions. */
  readonly session: Session | undefined;
  /** Aborted when nobody waits for the answer any more. */
  readonly signal: AbortSignal;
  /** Calls the client's callbacks. It can be kept and used for as long as the session lasts. */
  readonly callback: Callback;
}
