// The credentials that go in every HTTP request. This file is light and runs in a browser.
import type { Credentials } from '../../channel/security-settings.js';
import { callHook } from '../../reporting/hooks.js';
import { securityFailed, misconfigured } from '../errors.js';
import type { ClientSettings } from '../tls.js';

/** `DOMAIN\user` if there is a domain, which is how .NET sends one where the protocol has no place for it. */
export function qualifiedUserName({ userName = '', domain }: Credentials): string {
  return domain ? `${domain}\\${userName}` : userName;
}

/**
 * The Authorization header of a `basic` or `bearer` client: its text, or a function that fetches it for each request.
 * Other clients have none. It must never be sent to another origin than the address's.
 */
export function authorizationOf({ security, options }: ClientSettings): string | (() => Promise<string>) | undefined {
  const credentials = options.credentials ?? {};
  if (security.clientCredential === 'basic') {
    const bytes = new TextEncoder().encode(`${qualifiedUserName(credentials)}:${credentials.password ?? ''}`);
    return `Basic ${btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''))}`;
  }
  if (security.clientCredential !== 'bearer') return undefined;
  const { token } = credentials;
  if (typeof token !== 'function') return bearer(token);
  return async () => {
    let fetched: unknown;
    try {
      // The call's own timeout bounds the wait.
      fetched = await callHook('credentials.token', token);
    } catch (error) {
      throw securityFailed('The function in "credentials.token" failed, so nothing was sent.', error);
    }
    return bearer(fetched);
  };
}

function bearer(token: unknown): string {
  if (typeof token === 'string' && /^[!-~]+$/.test(token)) return `Bearer ${token}`;
  throw misconfigured('"credentials.token" must be the token alone: ASCII text with no space or line break.');
}
