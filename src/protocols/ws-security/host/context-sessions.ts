// Over HTTP, WCF's session is the WS-SecureConversation context: one context, one session, one instance.
import type { HostLayerContext } from '../../../channel/stack/layer.js';
import type { Accept, Port, PortEvents } from '../../../channel/stack/port.js';
import { needsSession } from '../../../channel/state.js';
import type { Peer } from '../../../channel/transport.js';
import type { ServiceModelError } from '../../../errors.js';
import { FaultError } from '../../../message/fault-error.js';
import type { OutgoingMessage } from '../../../message/message.js';
import { addressingFault } from '../../../message/standard-faults.js';
import type { ContextStore } from './context-store.js';

/** The sessions of an endpoint whose transport has none. Each begins with the first call under its context. */
export class ContextSessions {
  readonly #above: Accept;
  readonly #context: HostLayerContext;
  readonly #contexts: ContextStore;
  readonly #sessions = new Map<string, PortEvents>();

  constructor(above: Accept, context: HostLayerContext, contexts: ContextStore) {
    this.#above = above;
    this.#context = context;
    this.#contexts = contexts;
    contexts.onDropped = (identifier) => this.#sessions.get(identifier)?.ended();
  }

  /** The session of a context, or nothing if the host has no room for another. Its answers leave through `below`. */
  sessionOf(identifier: string, below: Port, peer: Peer): PortEvents | undefined {
    let events = this.#sessions.get(identifier);
    if (events) return events;
    // A client that needs its session must learn of its end. Any other may go on, as after a lost connection.
    const isNeeded = needsSession(this.#context.contract);
    const forget = (): boolean => this.#sessions.get(identifier) === events && this.#sessions.delete(identifier);
    const end = (error?: ServiceModelError): void => {
      if (forget() && isNeeded) this.#contexts.delete(identifier);
      events?.closed(error);
    };
    const port: Port = {
      open() {},
      send: (message, delivery) => below.send(message, delivery),
      drain: () => void (isNeeded || forget()),
      close: () => end(),
      abort: end,
    };
    events = this.#above(port, { peer, isSession: true });
    if (events) this.#sessions.set(identifier, events);
    return events;
  }

  /** The answer to a call for which no session could begin. */
  tooBusy(): OutgoingMessage {
    const { binding, faultFor } = this.#context;
    const why = 'The host is closing, or has reached maxConcurrentSessions.';
    const { reason, ...rest } = addressingFault('EndpointUnavailable', why, binding.encoding.version);
    return faultFor(new FaultError(reason, { codes: rest.codes, action: rest.action }));
  }
}
