// The parts of a client that not every program needs. src/assembly joins them to it, so a bundle can leave them out.
import type { RequestSource } from '../calls/incoming-call.js';
import type { Interceptor } from '../calls/interceptor.js';
import type { ExplainFault } from '../calls/outgoing-call.js';
import type { CallStyle } from '../calls/proxy.js';
import type { ErrorListener } from '../calls/reporting.js';
import type { Scheduler } from '../calls/scheduler.js';
import type { Binding } from '../channel/binding.js';
import type { ConnectorSettings, DuplexConnector, RequestConnector } from '../channel/transport.js';
import type { ContractDescription } from '../contract/description.js';
import type { Packet } from '../packet/packet.js';
import type { IncomingMessage } from '../message/message.js';
import type { Reading } from '../xml/reading.js';

/** What a channel's callbacks run with. */
export interface CallbackSettings {
  readonly contract: ContractDescription;
  readonly binding: Binding;
  readonly callbackInterceptors: readonly Interceptor[];
  readonly onError: ErrorListener;
  readonly reading?: Reading;
}

/** Handles the requests that a service sends to one channel. */
export interface Callbacks {
  /** Returns whether a call was started. It never throws. */
  receive(source: RequestSource, message: IncomingMessage, address: string, packet?: Packet): boolean;
}

/** Checks the handlers that a channel was given, and gives what runs them. */
export type MakeCallbacks = (settings: CallbackSettings, handlers: object, isBlocking: boolean) => Callbacks;

/** What a factory's blocking channels run on. */
export interface Blocking {
  readonly style: CallStyle;
  readonly scheduler: Scheduler;
  createConnector(settings: ConnectorSettings): RequestConnector | DuplexConnector;
}

/** Gives that, or throws if a factory with these settings cannot block. */
export type MakeBlocking = (
  settings: CallbackSettings & { readonly interceptors: readonly Interceptor[] },
  options: ConnectorSettings['options'],
) => Blocking;

/** What a factory is given by the entry point that exports it. */
export interface ClientParts {
  readonly callbacks: MakeCallbacks;
  readonly blocking: MakeBlocking;
  readonly explainFault: ExplainFault;
}
