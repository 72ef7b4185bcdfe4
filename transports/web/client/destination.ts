import type { ConnectionOptions } from 'node:tls';
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { ServiceModelError } from '../../../src/errors.js';
import { usesWindowsAuthentication } from '../../../src/authentication/channel-security.js';
import { authorizationOf } from '../../../src/authentication/http/authorization.js';
import { clientTlsOptions } from '../../../src/authentication/tls.js';
import type { HttpHeaders } from '../../../src/packet/packet.js';
import { httpUrlOf } from '../addresses.js';
import { commonHeaders } from './common-headers.js';

/** An HTTP proxy. Its URL holds no secret. */
export interface Proxy {
  readonly url: URL;
  readonly headers: Record<string, string>;
}

/** How a client's requests reach an origin. */
export interface Destination {
  /** The origin alone. */
  readonly url: URL;
  readonly proxy: Proxy | undefined;
  /** The proxy is asked for a tunnel, rather than to forward each request. */
  readonly tunnels: boolean;
  readonly maxSockets: number;
  /** For an `https:` URL. */
  readonly tls: ConnectionOptions | undefined;
  /** Of Basic and bearer, which go with every request. */
  readonly authorization: ReturnType<typeof authorizationOf>;
  /** What every request has, unless it has its own. */
  readonly headers: HttpHeaders;
  /** Their names as the user wrote them. */
  readonly spellings: readonly string[];
}

const DEFAULT_MAX_SOCKETS = 256;

/** Checks a client's options, and throws if they cannot work together. */
export function destinationOf(settings: ConnectorSettings, upgrades: boolean): Destination {
  const url = new URL(httpUrlOf(settings.address).origin);
  const { dispatcher, proxy, tls, identity, httpHeaders, maxSockets = DEFAULT_MAX_SOCKETS } = settings.options;
  const ownsConnection = usesWindowsAuthentication(settings.security);
  if (typeof maxSockets !== 'number' || !(maxSockets >= 1)) {
    throw invalid(`maxSockets must be 1 or more, not ${String(maxSockets)}.`);
  }
  if (dispatcher !== undefined) {
    if (typeof dispatcher?.dispatch !== 'function') throw invalid("dispatcher must be one of undici's dispatchers.");
    if ((proxy ?? tls ?? identity) !== undefined) {
      throw invalid('A dispatcher makes the connections itself, so give it the settings for proxy, tls and identity.');
    }
    if (ownsConnection) {
      throw invalid('NTLM and Negotiate need a connection of their own. Use proxy and tls in place of dispatcher.');
    }
  }
  // A proxy that forwards may put other people's requests on the connection that we have logged in.
  const tunnels = upgrades || ownsConnection || url.protocol === 'https:';
  return {
    url,
    proxy: proxy === undefined ? undefined : proxyOf(proxy, settings.options.allowInsecureProxy === true),
    tunnels,
    maxSockets,
    tls: url.protocol === 'https:' && !dispatcher ? clientTlsOptions(settings) : undefined,
    authorization: authorizationOf(settings),
    headers: commonHeaders(httpHeaders, upgrades),
    spellings: Object.keys(httpHeaders ?? {}),
  };
}

function proxyOf(text: string, allowInsecure: boolean): Proxy {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw invalid('proxy must be an http: or https: URL. For SOCKS, give a dispatcher.');
  }
  const headers: Record<string, string> = {};
  if (url.username !== '' || url.password !== '') {
    if (url.protocol === 'http:' && !allowInsecure) {
      throw invalid(
        `The password would travel unencrypted to the proxy ${url.origin}. Use an https: proxy, or set allowInsecureProxy.`,
      );
    }
    const { unescape } = process.getBuiltinModule('node:querystring');
    const pair = Buffer.from(`${unescape(url.username)}:${unescape(url.password)}`);
    headers['proxy-authorization'] = `Basic ${pair.toString('base64')}`;
  }
  return { url: new URL(url.origin), headers };
}

function invalid(message: string): ServiceModelError {
  return new ServiceModelError('INVALID_CONFIGURATION', message);
}
