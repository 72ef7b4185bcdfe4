// How a feature that stands above the host, such as metadata, takes part in its opening.
import type { HostRuntime } from './endpoint-dispatcher.js';
import type { EndpointListener, PageSource } from './endpoint-listener.js';
import type { PlannedEndpoint } from './options.js';

/** One of the endpoints of a host that is opening. */
export interface HostedEndpoint extends PlannedEndpoint {
  /** With this endpoint's contract and service. */
  readonly host: HostRuntime;
  /** The endpoints at its address, itself included. The first one's options hold for all. */
  readonly group: readonly HostedEndpoint[];
}

/** Serves what a host tells of itself. */
export interface Publisher {
  /** What a GET at an endpoint gives. The transport has checked the caller as it does for a call. */
  pagesOf(endpoint: HostedEndpoint['endpoint']): PageSource;
  /**
   * Runs once the endpoints are open. Listens at any further addresses, and gives them. It adds each new listener to
   * `listeners` before opening it, and the host closes them.
   */
  open(listeners: EndpointListener[]): Promise<string[]>;
}

/** What is added to a host. */
export interface ServiceBehavior {
  /** The host's options that are the behavior's to check and to use. */
  readonly optionNames: readonly string[];
  /** Runs before anything listens. */
  createPublisher(runtime: HostRuntime, endpoints: readonly HostedEndpoint[]): Promise<Publisher | undefined>;
}
