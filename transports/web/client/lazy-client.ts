import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { messageOf, ServiceModelError } from '../../../src/errors.js';
import type { HttpClient } from './http-client.js';
import { routeOf, type Route } from './route.js';

/** An `HttpClient` whose options are checked at once, but whose code and undici's load with the first request. */
export class LazyClient {
  readonly route: Route;
  /** Set once `load` has finished. */
  loaded: HttpClient | undefined;
  readonly #settings: ConnectorSettings;
  readonly #allowCookies: boolean;

  constructor(settings: ConnectorSettings, options: { allowCookies: boolean; upgrades: boolean }) {
    this.route = routeOf(settings, options.upgrades);
    this.#settings = settings;
    this.#allowCookies = options.allowCookies;
  }

  async load(): Promise<HttpClient> {
    const { HttpClient } = await import('./http-client.js');
    return (this.loaded ??= new HttpClient(this.#settings, this.route, this.#allowCookies));
  }
}

/** Anything that went wrong with a request, as one of our errors. */
export function requestFailed(address: string, cause: unknown): ServiceModelError {
  if (cause instanceof ServiceModelError) return cause;
  return new ServiceModelError('CONNECTION_LOST', `The request to ${address} failed: ${messageOf(cause)}.`, { cause });
}
