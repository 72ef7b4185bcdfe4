// Any page that a user opens can make the browser call an address, with the user's cookies and log-in.
import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import type { EndpointTransportOptions } from '../../../src/channel/transport-options.js';
import { ServiceModelError } from '../../../src/errors.js';

const PREFLIGHT_CACHE_SECONDS = 600;

/** Decides which pages may call an endpoint. */
export class OriginPolicy {
  readonly #allowed: readonly string[] | '*';

  constructor(allowed: EndpointTransportOptions['allowedOrigins'] = []) {
    if (allowed !== '*' && !(Array.isArray(allowed) && allowed.every(isOrigin))) {
      const message = `allowedOrigins must be '*' or a list of origins such as 'https://example.com', with no path.`;
      throw new ServiceModelError('INVALID_CONFIGURATION', message);
    }
    this.#allowed = allowed;
  }

  /** The CORS headers for a request that names its origin, or nothing if that origin may not call. */
  judge({ headers, method }: IncomingMessage): OutgoingHttpHeaders | undefined {
    const { origin = '', host } = headers;
    const isOwn = headers['sec-fetch-site'] === 'same-origin' || (isOrigin(origin) && new URL(origin).host === host);
    if (this.#allowed !== '*' && !this.#allowed.includes(origin)) return isOwn ? {} : undefined;
    // With `*`, browsers send no cookies and no log-in of their own.
    const cors: OutgoingHttpHeaders =
      this.#allowed === '*'
        ? { 'access-control-allow-origin': '*' }
        : { 'access-control-allow-origin': origin, 'access-control-allow-credentials': 'true', vary: 'origin' };
    if (method !== 'OPTIONS') return cors;
    return {
      ...cors,
      'access-control-allow-methods': headers['access-control-request-method'] ?? 'POST',
      'access-control-allow-headers': headers['access-control-request-headers'] ?? '',
      'access-control-max-age': String(PREFLIGHT_CACHE_SECONDS),
    };
  }
}

function isOrigin(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, host } = new URL(text);
  return text === `${protocol}//${host}`;
}
