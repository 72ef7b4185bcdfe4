import type { Acceptor, Listener, ListenerSettings } from '../../src/channel/transport.js';
import { upgradeProtocolOf } from '../../src/authentication/channel-security.js';
import { claimPort } from '../sockets/shared-port.js';
import type { TcpEndpoint } from './host-preamble.js';
import { PortServer } from './port-server.js';
import { DEFAULT_PORT } from './records.js';

/** Serves one net.tcp address, on a port that other endpoints of this process may share. */
export async function listen(settings: ListenerSettings, acceptor: Acceptor): Promise<Listener> {
  const upgrade =
    upgradeProtocolOf(settings.security) &&
    (await (await import('../../src/authentication/stream-upgrade.js')).createHostUpgrade(settings));
  const endpoint: TcpEndpoint = { settings, acceptor, upgrade, links: new Set(), isDraining: false };
  const lease = await claimPort({
    address: settings.address,
    defaultPort: DEFAULT_PORT,
    protocol: 'net.tcp',
    servesSubpaths: settings.servesSubpaths,
    maxConnections: settings.maxConnections,
    endpoint,
    createServer: (port) => new PortServer(port).server,
  });
  return {
    address: lease.address,
    drain() {
      endpoint.isDraining = true;
      lease.drain();
    },
    close() {
      endpoint.isDraining = true;
      for (const link of endpoint.links) link.destroy(new Error('the host was closed'));
      return lease.close();
    },
  };
}
