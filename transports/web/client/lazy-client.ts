import { allowBundledRequire } from '../../../src/bundled-require.js';
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { messageOf, ServiceModelError } from '../../../src/errors.js';
import { httpUrlOf } from '../addresses.js';
import type { HttpClient } from './http-client.js';
import { OriginPool } from './origin.js';

/** An `HttpClient` whose options are checked at once, but whose code and undici's load with the first request. */
export class LazyClient {
  /** Set once `load` has finished. */
  loaded: HttpClient | undefined;
  isDisposed = false;
  readonly #settings: ConnectorSettings;
  readonly #url: URL;
  readonly #origin: OriginPool;

  constructor(settings: ConnectorSettings, use: { allowCookies: boolean; upgrades: boolean }) {
    this.#settings = settings;
    this.#url = httpUrlOf(settings.address);
    this.#origin = OriginPool.join(this.#url, settings, use);
  }

  async load(): Promise<HttpClient> {
    allowBundledRequire();
    const { HttpClient } = await import('./http-client.js');
    return (this.loaded ??= new HttpClient(this.#settings, this.#url, this.#origin, () => this.dispose()));
  }

  /** Drops the origin's connections, unless another of the factory's connectors uses them. */
  dispose(): void {
    if (!this.isDisposed) this.#origin.leave();
    this.isDisposed = true;
  }
}

/** Anything that went wrong with a request, as one of our errors. */
export function requestFailed(address: string, cause: unknown): ServiceModelError {
  if (cause instanceof ServiceModelError) return cause;
  return new ServiceModelError('CONNECTION_LOST', `The request to ${address} failed: ${messageOf(cause)}.`, { cause });
}
