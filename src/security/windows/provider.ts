import type { ProtectionLevel } from '../../channel/security-settings.js';
import { ServiceModelError } from '../../errors.js';
import type { ClientSettings, HostSettings } from '../tls.js';
import type { SecurityContext } from './security-context.js';

/** Starts the client side of a logon. */
export async function createInitiator(
  _settings: ClientSettings,
  _request: {
    service: string;
    spnego: boolean;
    protectionLevel: ProtectionLevel;
    channelBinding?: Uint8Array | undefined;
  },
): Promise<SecurityContext> {
  throw new ServiceModelError('NOT_SUPPORTED', 'Windows security is not supported yet.');
}

/** Prepares the host side of logons. */
export async function createAcceptorFactory(
  _settings: HostSettings,
): Promise<(binding?: Uint8Array) => SecurityContext> {
  throw new ServiceModelError('NOT_SUPPORTED', 'Windows security is not supported yet.');
}
