// What a page cannot do.
import type { BindingSecurity } from '../../src/channel/security-settings.js';
import type { ProtocolLayer } from '../../src/channel/stack/protocol-layer.js';
import type { ConnectorSettings } from '../../src/channel/transport.js';
import { ServiceModelError } from '../../src/errors.js';
import { isUserNameOverTransport } from '../../src/protocols/ws-security/options.js';
import { userNameClient, userNameHooks } from '../../src/protocols/ws-security/user-name-client.js';

function cannotHost(): never {
  throw new ServiceModelError('NOT_SUPPORTED', 'A browser can be a client, but not a host.');
}

/** Stands for a transport's `listen`. */
export async function cannotListen(): Promise<never> {
  return cannotHost();
}

/** WS-Security for a binding that never has a security context, without the half that a host runs. */
export function browserUserNameLayer(security: BindingSecurity): ProtocolLayer {
  if (!isUserNameOverTransport(security)) {
    throw new ServiceModelError('NOT_SUPPORTED', 'A browser cannot sign messages. Use a user name over TLS.');
  }
  if ((security.passwordType ?? 'text') !== 'text' || security.includeNonce || security.includeCreated) {
    throw new ServiceModelError(
      'NOT_SUPPORTED',
      'A browser has no "passwordType", "includeNonce" or "includeCreated".',
    );
  }
  return {
    name: 'security',
    protocol: { createClient: (settings) => userNameHooks(security, settings), createHost: cannotHost },
    client: (below, context) => userNameClient(security, below, context),
    host: cannotHost,
  };
}

/** Throws for the options that a browser keeps to itself. `canAuthorize` is whether we may set `Authorization`. */
export function checkBrowserSecurity({ security, options }: ConnectorSettings, canAuthorize: boolean): void {
  const refuse = (message: string): never => {
    throw new ServiceModelError('NOT_SUPPORTED', message);
  };
  const { clientCredential } = security;
  if (options.tls ?? options.identity)
    refuse('A browser judges certificates itself, so it takes no "tls" or "identity".');
  if (!canAuthorize && (clientCredential === 'basic' || clientCredential === 'bearer')) {
    refuse(`A browser's WebSocket cannot send ${clientCredential} credentials. Use clientCredential "userName".`);
  }
  if (['ntlm', 'windows', 'digest'].includes(clientCredential) && options.credentials) {
    refuse(
      'A browser does Windows authentication and Digest itself. Use clientCredential "windows" with no "credentials".',
    );
  }
}
