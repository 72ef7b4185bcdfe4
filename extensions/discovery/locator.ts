import { messageOf } from '../../src/extension-surface.js';
import { ServiceModelError } from '../../src/index.js';
import { DiscoveryClient, type FindCriteria } from './client.js';
import type { DiscoveryEndpoint } from './endpoint.js';
import type { EndpointMetadata } from './metadata.js';

/** Each is a datagram that a stranger's answer makes us send. */
const MAX_RESOLVES = 16;
/** How many addresses one search checks. One answer of a proxy could offer 64,000. */
const MAX_OFFERS = 4096;

/** Gives an offered address as a factory writes it, or throws the reason not to use it. */
export type AddressCheck = (address: string, endpoint: EndpointMetadata) => string;

/** Knows where a factory's service was last found, and looks for it again. */
export class Locator {
  /** Set by the first `search`. */
  address = '';
  /** A call to `address` got no answer, so the service may have gone. */
  isInDoubt = false;
  readonly discovery: DiscoveryEndpoint;
  readonly #criteria: FindCriteria;
  readonly #check: AddressCheck;
  /** By the addresses that they avoid, so that calls which fail together search together. */
  readonly #searches = new Map<string, Promise<string>>();

  constructor(discovery: DiscoveryEndpoint, criteria: FindCriteria, check: AddressCheck) {
    this.discovery = discovery;
    this.#criteria = criteria;
    this.#check = check;
  }

  /** Moves to the first usable address on offer that is not among `dead`. */
  search(dead: readonly string[], cause?: unknown): Promise<string> {
    const key = dead.join(' ');
    const search = this.#searches.get(key) ?? this.#search(dead, cause).finally(() => this.#searches.delete(key));
    this.#searches.set(key, search);
    return search;
  }

  async #search(dead: readonly string[], cause: unknown): Promise<string> {
    const client = new DiscoveryClient(this.discovery);
    const { contract, durationMs } = this.#criteria;
    const ending = new AbortController();
    const { signal } = ending;
    const resolves: Promise<unknown>[] = [];
    let found: string | undefined;
    let offers = 0;

    const consider = (endpoint: EndpointMetadata): void => {
      for (const offered of endpoint.listenUris.length > 0 ? endpoint.listenUris : [endpoint.address]) {
        if (++offers > MAX_OFFERS) return;
        try {
          const address = this.#check(offered, endpoint);
          if (dead.includes(address)) continue;
          found ??= address;
          return ending.abort();
        } catch (error) {
          cause ??= error;
        }
      }
    };
    const onFound = (endpoint: EndpointMetadata): void => {
      consider(endpoint);
      if (signal.aborted || endpoint.listenUris.length > 0 || resolves.length >= MAX_RESOLVES) return;
      const resolving = client.resolve(endpoint.address, { durationMs, signal });
      resolves.push(resolving.then((resolved) => resolved && consider(resolved)).catch((error) => (cause ??= error)));
    };
    await client.find({ ...this.#criteria, signal, onFound }).catch((error) => {
      if (found === undefined) throw error;
    });
    await Promise.all(resolves);

    if (found === undefined) {
      const why = cause === undefined ? '' : ` ${messageOf(cause)}`;
      const message = `No usable endpoint of ${contract!.description.name} was found through ${this.discovery.address}.`;
      throw new ServiceModelError('ENDPOINT_NOT_FOUND', message + why, { cause });
    }
    this.isInDoubt = false;
    return (this.address = found);
  }
}
