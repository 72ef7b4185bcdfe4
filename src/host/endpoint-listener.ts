import { faultMessage, faultOfError, internalServiceFault } from '../calls/faults.js';
import { eventLoop } from '../calls/scheduler.js';
import { registerLocalEndpoint } from '../channel/local-endpoints.js';
import { transportSettings, type Binding } from '../channel/binding.js';
import { createEncoder } from '../channel/packets.js';
import { ConnectionPort } from '../channel/stack/connection-port.js';
import type { Accept, Origin, Port, PortEvents } from '../channel/stack/port.js';
import { ReplyPort } from '../channel/stack/reply-port.js';
import { hostStack } from '../channel/stack/stack.js';
import type {
  Acceptor,
  Connection,
  ConnectionEvents,
  Exchange,
  Listener,
  PageRequest,
  Peer,
} from '../channel/transport.js';
import type { ContractDescription } from '../contract/description.js';
import type { Packet } from '../packet/packet.js';
import { ServiceModelError } from '../errors.js';
import { EndpointDispatcher, type HostRuntime } from './endpoint-dispatcher.js';
import { EndpointSelector } from './endpoint-selector.js';
import { HostSession } from './host-session.js';
import type { EndpointOptions } from './options.js';
import { combineContracts } from './shared-address.js';
import { singleRequests } from './single-request.js';

/** Answers a GET at an endpoint's address, or gives nothing. */
export type PageSource = (request: PageRequest) => Promise<Packet | undefined>;

/** The listener for an endpoint of a host, and for the `others` that share its address. It is not yet open. */
export function createListener(
  host: HostRuntime,
  { binding, address }: { readonly binding: Binding; readonly address: string },
  options: EndpointOptions,
  pages?: PageSource,
  others: readonly { readonly host: HostRuntime; readonly options: EndpointOptions }[] = [],
): EndpointListener {
  const endpoints = [{ host, options }, ...others].map(
    (each) => new EndpointDispatcher(each.host, binding, address, each.options),
  );
  return new EndpointListener(new EndpointSelector(endpoints), options, pages);
}

/** One address while it is served: its transport's listener, and the sessions that came through it. */
export class EndpointListener implements Acceptor {
  /** The first of its endpoints, which stands for all in what they share. */
  readonly endpoint: EndpointDispatcher;
  readonly #endpoints: EndpointSelector;
  readonly #contract: ContractDescription;
  readonly #pages: PageSource | undefined;
  readonly #sessions = new Set<HostSession>();
  readonly #closing = new AbortController();
  readonly #preparations: Promise<unknown>[] = [];
  readonly #accept: Accept;
  #replyPort: ReplyPort | undefined;
  #listener: Listener | undefined;
  #unregister: (() => void) | undefined;
  #isDraining = false;
  #whenEmpty: (() => void) | undefined;

  constructor(endpoints: EndpointSelector, options: EndpointOptions, pages?: PageSource) {
    this.endpoint = endpoints.first;
    this.#endpoints = endpoints;
    this.#contract = combineContracts(endpoints.all.map(({ host }) => host.contract));
    this.#pages = pages;
    this.#accept = this.#createStack(options);
  }

  async open({ addressFilter, name, ...transportOptions }: EndpointOptions): Promise<void> {
    const { binding, host, address } = this.endpoint;
    const settings = {
      ...transportSettings(binding, address),
      options: { ...host.options, ...transportOptions },
      maxConnections: host.throttle.limits.maxConnections,
      buffers: host.throttle,
      servesSubpaths: addressFilter === 'prefix' || (binding.encoding.usesSubpaths ?? false),
      takesOnlyMessages: !binding.encoding.usesSubpaths,
    };
    if (this.#preparations.length > 0) await Promise.all(this.#preparations);
    this.#listener = await binding.transport.listen(settings, this);
    this.setAddress(this.#listener.address);
    this.#unregister = registerLocalEndpoint(this.#listener.address);
  }

  /** Sets the address that handlers see, and that a request's To must name. */
  setAddress(address: string): void {
    for (const endpoint of this.#endpoints.all) endpoint.address = address;
  }

  /** Takes no new connection. Settles when the sessions have ended. */
  drain(): Promise<void> {
    this.#isDraining = true;
    this.#listener?.drain();
    for (const session of this.#sessions) session.drain();
    return this.#sessions.size === 0 ? Promise.resolve() : new Promise((resolve) => (this.#whenEmpty = resolve));
  }

  /** Drops whatever is left. */
  async close(): Promise<void> {
    const listener = this.#listener;
    this.#listener = undefined;
    this.#isDraining = true;
    this.#unregister?.();
    for (const session of this.#sessions) session.abort();
    this.#replyPort?.dispose();
    this.#closing.abort();
    await listener?.close();
  }

  acceptsContentType(contentType: string): boolean {
    const { encoding, transport } = this.endpoint.binding;
    return encoding.accepts(contentType, transport.shape === 'duplex');
  }

  request(packet: Packet, exchange: Exchange): void {
    if (this.#replyPort === undefined) {
      const { binding, host } = this.endpoint;
      const port = new ReplyPort(createEncoder(binding, this.#contract, 'host', host.reading), binding, host.throttle);
      port.events = this.#offer(port, { peer: {}, isSession: false });
      this.#replyPort = port;
    }
    this.#replyPort.serve(packet, exchange);
  }

  connect(connection: Connection, peer: Peer, contentType?: string): ConnectionEvents | undefined {
    const { binding, host } = this.endpoint;
    const { maxMessageBytes } = binding;
    const encoder = createEncoder(binding, this.#contract, 'host', host.reading, contentType);
    const settings = { encoder, maxMessageBytes, peer, peerName: 'the client', budget: host.throttle };
    const port = new ConnectionPort(settings, () => connection);
    port.open();
    const events = this.#isDraining ? undefined : this.#offer(port, { peer, isSession: true });
    return events && Object.assign(port, { events });
  }

  warn(error: ServiceModelError): void {
    this.endpoint.host.warn(error);
  }

  async page(request: PageRequest): Promise<Packet | undefined> {
    try {
      return await this.#pages?.(request);
    } catch (error) {
      this.endpoint.host.onError(error, undefined);
      return { body: new Uint8Array(0), http: { status: 500 } };
    }
  }

  #createStack(options: EndpointOptions): Accept {
    const { binding, host, address, version } = this.endpoint;
    const reportError = (error: unknown): void => host.onError(error, undefined);
    return hostStack((port, origin) => this.#serve(port, origin), {
      side: 'host',
      binding,
      contract: this.#contract,
      address,
      currentAddress: () => this.endpoint.address,
      options: { ...host.options, ...options },
      hasSessionState: this.#endpoints.all.some((each) => each.host.hasSessionState),
      buffers: host.throttle,
      signal: this.#closing.signal,
      setTimer: eventLoop.setTimer,
      reportError,
      openAfter: (preparation) => {
        // `open` hears of its failure, but may never be called.
        preparation.catch(() => {});
        this.#preparations.push(preparation);
      },
      warn: (warning) => host.warn(warning),
      faultFor(error) {
        const fault = faultOfError(error, undefined);
        if (fault === undefined) reportError(error);
        return faultMessage(fault ?? internalServiceFault(error, false), version);
      },
    });
  }

  /** Offers a port to the lowest layer, whose failure must not reach the transport. */
  #offer(port: Port, origin: Origin): PortEvents | undefined {
    try {
      return this.#accept(port, origin);
    } catch (error) {
      this.endpoint.host.onError(error, undefined);
      return undefined;
    }
  }

  /** Takes a port from the highest layer. */
  #serve(port: Port, { peer, isSession }: Origin): PortEvents | undefined {
    const { host } = this.endpoint;
    if (!isSession) return singleRequests(this.#endpoints, port);
    if (this.#isDraining) return undefined;
    if (host.throttle.sessions >= host.throttle.limits.maxConcurrentSessions) {
      this.warn(new ServiceModelError('SERVER_TOO_BUSY', 'A client was turned away at maxConcurrentSessions.'));
      return undefined;
    }
    const session = new HostSession(this.#endpoints, port, peer, this.#forget);
    this.#sessions.add(session);
    host.throttle.sessions++;
    return session;
  }

  readonly #forget = (session: HostSession): void => {
    if (!this.#sessions.delete(session)) return;
    this.endpoint.host.throttle.sessions--;
    if (this.#sessions.size === 0) this.#whenEmpty?.();
  };
}
