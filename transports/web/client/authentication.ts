import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { usesWindowsAuthentication } from '../../../src/authentication/channel-security.js';
import type { Authenticator } from './attempt.js';
import type { Destination } from './destination.js';
import { basicAuthenticator, digestAuthenticator } from './password-logons.js';
import { windowsLogon } from './windows-logon.js';

/** The authenticator for a binding's credential, if HTTP carries that. It remembers what it learns of the host. */
export function authenticatorOf(
  settings: ConnectorSettings,
  { authorization }: Destination,
): Authenticator | undefined {
  const { security } = settings;
  if (usesWindowsAuthentication(security)) return (attempt) => windowsLogon(settings, attempt);
  if (security.clientCredential === 'digest') return digestAuthenticator(settings);
  if (authorization === undefined) return undefined;
  if (typeof authorization === 'function') return async (attempt) => attempt.send(await authorization());
  if (security.clientCredential === 'basic') return basicAuthenticator(settings, authorization);
  return (attempt) => attempt.send(authorization);
}
