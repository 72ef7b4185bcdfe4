// What a blocked thread and the I/O worker say to each other. Everything here survives `structuredClone`.
import type { MessagePort } from 'node:worker_threads';
import type { ConnectorSettings, TransportRecipe } from '../../channel/transport.js';
import type { Packet } from '../../packet/packet.js';
import { ServiceModelError, messageOf, type ErrorCode } from '../../errors.js';
import { withReply, type ObservedBytes } from '../../reporting/observed-bytes.js';

/** What the worker is started with: its port, and the memory of a mailbox for each direction. */
export interface WorkerLink {
  readonly port: MessagePort;
  readonly commands: SharedArrayBuffer;
  readonly events: SharedArrayBuffer;
}

/** To the worker. `connector` names a connector or a task, and `id` a request, a connection or a task's step. */
export type Command =
  | { type: 'create'; connector: number; recipe: TransportRecipe; settings: ConnectorSettings }
  | { type: 'start'; connector: number; recipe: TransportRecipe }
  | { type: 'step'; connector: number; id: number; input: unknown }
  | { type: 'dispose'; connector: number }
  | { type: 'request'; connector: number; id: number; packet: Packet }
  | { type: 'connect'; connector: number; id: number }
  | { type: 'send'; connector: number; id: number; packet: Packet; confirm: boolean }
  | { type: 'close' | 'abort'; connector: number; id: number };

/** From the worker. A request ends with `replied` or `closed`, a step with `stepped` or `closed`, and a connection with `closed`. */
export type WorkerEvent =
  | { type: 'opened' | 'sent' | 'ended'; id: number }
  | { type: 'received'; id: number; packet: Packet }
  | { type: 'replied'; id: number; packet: Packet | undefined; empty?: Packet | undefined }
  | { type: 'stepped'; id: number; output: unknown }
  | { type: 'closed'; id: number; error: ClonedError | undefined }
  | { type: 'crashed'; id: 0; error: ClonedError };

/** An error with the properties that cloning would drop. */
export interface ClonedError {
  readonly code: string | undefined;
  readonly message: string;
  readonly cause: ClonedError | undefined;
  readonly reply?: ObservedBytes | undefined;
}

const MAX_CAUSES = 4;

/** Makes an error fit to cross threads. */
export function cloneError(error: unknown, depth = 0): ClonedError {
  const { code, cause } = (error ?? {}) as { code?: unknown; cause?: unknown };
  return {
    code: typeof code === 'string' && (depth > 0 || error instanceof ServiceModelError) ? code : undefined,
    message: messageOf(error),
    reply: error instanceof ServiceModelError ? error.reply : undefined,
    cause: cause === undefined || depth === MAX_CAUSES ? undefined : cloneError(cause, depth + 1),
  };
}

/** The reverse of `cloneError`. */
export function reviveError({ code = 'CONNECTION_LOST', message, cause, reply }: ClonedError): ServiceModelError {
  return withReply(new ServiceModelError(code as ErrorCode, message, causeOption(cause)), reply);
}

function causeOption(cause: ClonedError | undefined): ErrorOptions | undefined {
  return cause && { cause: Object.assign(new Error(cause.message, causeOption(cause.cause)), { code: cause.code }) };
}
