import { authenticatePassword } from '../../../authentication/callers.js';
import type { HostSecurityOptions } from '../../../channel/security-settings.js';
import { readUserNameToken } from '../header.js';
import { WSSE } from '../names.js';
import type { Token, TokenAuthenticator } from '../tokens/token.js';

type UserNameToken = Token & { readonly caller: { userName: string; password: string } };

/** Asks the host's `authenticate`, which refuses its caller if it takes longer than `timeoutMs`. */
export function userNameAuthenticator(
  options: HostSecurityOptions,
  timeoutMs: number | undefined,
): TokenAuthenticator<UserNameToken> {
  return {
    description: 'a UsernameToken with a Username and a Password',
    read: (element) =>
      element.localName === 'UsernameToken' && element.namespace === WSSE
        ? { caller: readUserNameToken(element) }
        : undefined,
    identify: ({ caller }, hookContext) => authenticatePassword(options, caller, 'userName', timeoutMs, hookContext),
  };
}
