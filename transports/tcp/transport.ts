import type { SchemeSecurity } from '../../src/channel/scheme-security.js';
import type { TransferMode } from '../../src/channel/settings.js';
import type { Transport, TransportSettings } from '../../src/channel/transport.js';
import { refuseUnknownOptions, ServiceModelError } from '../../src/errors.js';
import { upgradeProtocolOf } from '../../src/authentication/channel-security.js';
import { createSessionConnector } from './session-connector.js';
import { StreamedConnector } from './streamed-connector.js';

/** The options of `tcpTransport`. */
export interface TcpTransportOptions {
  /** The same as the binding's. Default `buffered`, which alone has sessions and callbacks. */
  readonly transferMode?: TransferMode;
}

const SECURITY: SchemeSecurity = {
  modes: ['none', 'transport', 'transportWithMessageCredential'],
  credentials: ['none', 'windows', 'ntlm', 'certificate', 'userName'],
  tls: (security) => upgradeProtocolOf(security) === 'application/ssl-tls',
  hasProtectionLevel: true,
};

/** .NET Message Framing on TCP, for `customBinding`. */
export function tcpTransport(options: TcpTransportOptions = {}): Transport {
  refuseUnknownOptions('tcpTransport', options, ['transferMode']);
  const { transferMode = 'buffered' } = options;
  const isBuffered = transferMode === 'buffered';

  function check(settings: TransportSettings): void {
    if (settings.transferMode === transferMode) return;
    throw new ServiceModelError(
      'INVALID_CONFIGURATION',
      `The binding for ${settings.address} has transferMode "${settings.transferMode}", but its transport has ` +
        `"${transferMode}". Use tcpTransport({ transferMode: '${settings.transferMode}' }).`,
    );
  }

  return {
    name: 'tcp',
    schemes: ['net.tcp'],
    schemeSecurity: { 'net.tcp': SECURITY },
    shape: isBuffered ? 'duplex' : 'request',
    recipe: { module: 'channel-factory/tcp', exportName: 'tcpTransport', options: { transferMode } },
    createConnector(settings) {
      check(settings);
      return isBuffered ? createSessionConnector(settings) : new StreamedConnector(settings);
    },
    async listen(settings, acceptor) {
      check(settings);
      return (await import('./listener.js')).listen(settings, acceptor);
    },
  };
}
