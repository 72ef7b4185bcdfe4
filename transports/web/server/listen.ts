import type { Server } from 'node:http';
import type { TlsOptions } from 'node:tls';
import { isDeepStrictEqual } from 'node:util';
import type { Acceptor, Listener, ListenerSettings } from '../../../src/channel/transport.js';
import { hostTlsOptions } from '../../../src/authentication/tls.js';
import { claimPort, type SharedPort } from '../../sockets/shared-port.js';
import { listenFailed } from '../../sockets/socket-errors.js';
import { WebEndpoint, type Service } from './endpoint.js';
import { gateOf } from './gate.js';
import { mount } from './mount.js';
import { createPortServer } from './port-server.js';

const tlsPorts = new Set<{ server: Server; port: SharedPort<WebEndpoint>; tls: TlsOptions | undefined }>();
const collecting = new WeakSet<Server>();

/** Serves an endpoint at its address: from its `mount` if it has one, and else on a port that it may share. */
export async function listen(settings: ListenerSettings, acceptor: Acceptor, service: Service): Promise<Listener> {
  const endpoint = new WebEndpoint(settings, acceptor, service, await gateOf(settings));
  const place = settings.options.mount === undefined ? await claim(endpoint) : mount(endpoint, settings.options.mount);
  return {
    address: place.address,
    drain() {
      endpoint.isDraining = true;
      place.drain();
    },
    async close() {
      endpoint.close();
      await place.close();
    },
  };
}

async function claim(endpoint: WebEndpoint): Promise<Listener> {
  const { settings, url, kind } = endpoint;
  const isSecure = url.protocol === 'https:';
  const tls = isSecure ? hostTlsOptions(settings) : undefined;
  const collectIntermediates =
    tls?.requestCert && tls.ca
      ? (await import('../../../src/authentication/caller-certificates.js')).intermediateCollector(settings)
      : undefined;
  const lease = await claimPort({
    address: settings.address,
    defaultPort: isSecure ? 443 : 80,
    protocol: isSecure ? 'https' : 'http',
    kind,
    servesSubpaths: settings.servesSubpaths,
    maxConnections: settings.maxConnections,
    endpoint,
    createServer(port) {
      const server = createPortServer(port, settings, tls);
      if (tls) joinTlsPort(server, port, settings.options.tls);
      return server;
    },
  });
  const shared = [...tlsPorts].filter(({ port }) => port.endpoints.includes(endpoint));
  if (shared.some((port) => !isDeepStrictEqual(port.tls, settings.options.tls))) {
    await lease.close();
    throw listenFailed(settings.address, 'the port is served with other "tls" options. Give every host on it the same');
  }
  // The handshake comes before the path, so all the port's callers are asked, and each endpoint judges its own.
  for (const { server } of shared) {
    if (tls?.requestCert)
      Object.assign(server, { requestCert: true, rejectUnauthorized: tls.rejectUnauthorized !== false });
    if (collectIntermediates && !collecting.has(server))
      collecting.add(server.on('secureConnection', collectIntermediates));
  }
  return lease;
}

function joinTlsPort(server: Server, port: SharedPort<WebEndpoint>, tls: TlsOptions | undefined): void {
  const entry = { server, port, tls };
  server.once('listening', () => tlsPorts.add(entry)).once('close', () => tlsPorts.delete(entry));
}
