// What the connectors of one factory share for each origin. An interceptor may give every call an address of its own.
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { CookieJar } from './cookies.js';
import type { LanePool } from './lanes.js';
import { destinationOf, type Destination } from './destination.js';

/** Cookies outlive the connectors of their origin, so only the jars that were last asked for are kept. */
const MAX_COOKIE_JARS = 256;

/** By a factory's options, which are one object for all its connectors. */
const factories = new WeakMap<object, { origins: Map<string, OriginPool>; jars: Map<string, CookieJar> }>();

/** A factory's way to one origin, for as long as a connector uses it. */
export class OriginPool {
  readonly destination: Destination;
  /** Made with the first request, since it needs undici. */
  lanes: LanePool | undefined;
  readonly cookies: CookieJar | undefined;
  readonly #forget: () => void;
  #users = 0;

  private constructor(destination: Destination, cookies: CookieJar | undefined, forget: () => void) {
    this.destination = destination;
    this.cookies = cookies;
    this.#forget = forget;
  }

  /** Joins the users of the origin of `url`, until `leave`. Throws if the options cannot work. */
  static join(url: URL, settings: ConnectorSettings, use: { allowCookies: boolean; upgrades: boolean }): OriginPool {
    const factory = factories.get(settings.options) ?? { origins: new Map<string, OriginPool>(), jars: new Map() };
    factories.set(settings.options, factory);
    const { origins, jars } = factory;
    const key = `${url.origin} ${use.upgrades} ${use.allowCookies} ${settings.security.clientCredential}`;
    const origin =
      origins.get(key) ??
      new OriginPool(destinationOf(settings, use.upgrades), use.allowCookies ? jarOf(jars, url) : undefined, () =>
        origins.delete(key),
      );
    origins.set(key, origin);
    origin.#users++;
    return origin;
  }

  /** The last user to leave drops the connections. */
  leave(): void {
    if (--this.#users > 0) return;
    this.#forget();
    this.lanes?.dispose();
  }
}

function jarOf(jars: Map<string, CookieJar>, url: URL): CookieJar {
  const jar = jars.get(url.origin) ?? new CookieJar(url);
  jars.delete(url.origin);
  jars.set(url.origin, jar);
  if (jars.size > MAX_COOKIE_JARS) jars.delete(jars.keys().next().value!);
  return jar;
}
