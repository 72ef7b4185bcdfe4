import { refuseUnknownOptions } from '../../src/extension-surface.js';
import { ServiceModelError, type OperationContext } from '../../src/index.js';
import type { AnnouncementHandlers } from './announcements.js';
import { checkFunctions, checkInteger } from './checks.js';
import { isAccepted, tell } from './listeners.js';
import { addressKey, matcher } from './matching.js';
import { checkDescribable } from './messages.js';
import type { Announcement, AppSequence, EndpointMetadata, Question } from './metadata.js';
import { AnnouncementOrder } from './sequence.js';

/** How long a search holds the event loop at a time. */
const MAX_TURN_MS = 10;

/** The options of `discoveryProxyService`. Its `onHello` and `onBye` hear of the announcements that it acts on. */
export interface DiscoveryProxyOptions extends AnnouncementHandlers {
  /** Whether to believe a Hello or a Bye. Only `true` does. One that came over UDP has no context. Default: all. */
  readonly accept?: (endpoint: EndpointMetadata, context: OperationContext | undefined) => boolean;
  /** When it knows this many it takes no new one, so that a flood cannot push out the rest. Default 4096. */
  readonly maxEndpoints?: number;
  /** Forgets an endpoint this long after its last Hello. Default: never, since a WCF service says Hello only once. */
  readonly lifetimeMs?: number;
}

/** The endpoints that a proxy knows. */
export class Directory {
  readonly #options: DiscoveryProxyOptions;
  readonly #maxEndpoints: number;
  readonly #order = new AnnouncementOrder();
  /** In the order of their last Hello, and so of their expiry. */
  readonly #entries = new Map<string, { readonly endpoint: EndpointMetadata; readonly expiresAt: number }>();

  constructor(options: DiscoveryProxyOptions) {
    refuseUnknownOptions('discoveryProxyService', options, [
      'accept',
      'maxEndpoints',
      'lifetimeMs',
      'onHello',
      'onBye',
    ]);
    const { maxEndpoints = 4096, lifetimeMs, ...functions } = options;
    checkFunctions(functions);
    if (lifetimeMs !== undefined) checkInteger('lifetimeMs', lifetimeMs, 1);
    this.#maxEndpoints = checkInteger('maxEndpoints', maxEndpoints, 1);
    this.#options = { ...options };
  }

  /** The latest first, since a service that died without a Bye is older than the one that took its place. */
  endpoints(): EndpointMetadata[] {
    this.#expire();
    return Array.from(this.#entries.values(), ({ endpoint }) => endpoint).reverse();
  }

  /** The endpoints that answer a question. Strangers fill the directory, so a long search lets other calls go first. */
  async matchesOf(question: Question): Promise<EndpointMetadata[]> {
    const endpoints = this.endpoints();
    if (question.kind === 'Resolve') {
      const entry = this.#entries.get(addressKey(question.address));
      return entry ? [entry.endpoint] : [];
    }
    const { maxResults = Infinity } = question.probe;
    const isMatch = matcher(question.probe);
    const matches = [];
    let since = performance.now();
    for (const endpoint of endpoints) {
      if (matches.length >= maxResults) break;
      if (isMatch(endpoint)) matches.push(endpoint);
      if (performance.now() - since < MAX_TURN_MS) continue;
      await new Promise((resolve) => setTimeout(resolve));
      since = performance.now();
    }
    return matches;
  }

  learn({ kind, endpoint }: Announcement, context: OperationContext | undefined, sequence?: AppSequence): void {
    const { accept = () => true, lifetimeMs = Infinity } = this.#options;
    if (!isAccepted(() => accept(endpoint, context)) || !this.#order.admits(endpoint.address, sequence)) return;
    // What it cannot pass on would spoil its answers to everybody.
    if (kind === 'Hello') checkDescribable(endpoint);
    const key = addressKey(endpoint.address);
    this.#entries.delete(key);
    this.#expire();
    if (kind === 'Hello') {
      if (this.#entries.size >= this.#maxEndpoints) {
        const message = `The discovery proxy knows ${this.#maxEndpoints} endpoints and takes no more. Raise maxEndpoints.`;
        throw new ServiceModelError('QUOTA_EXCEEDED', message);
      }
      this.#entries.set(key, { endpoint, expiresAt: performance.now() + lifetimeMs });
    }
    tell(`on${kind}`, this.#options[`on${kind}`], endpoint);
  }

  #expire(): void {
    for (const [key, { expiresAt }] of this.#entries) {
      if (expiresAt > performance.now()) return;
      this.#entries.delete(key);
    }
  }
}
