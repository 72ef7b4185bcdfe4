// The only token in a page is a user name, so no page downloads certificates, negotiation or federation.
import { userNameAuthenticator } from '../../protocols/ws-security/host/user-names.js';
import type * as original from '../../protocols/ws-security/token-kinds.js';
import { userNameToken } from '../../protocols/ws-security/tokens/user-name.js';

/** A client's user name. */
export const clientTokens: typeof original.clientTokens = (_, { options }) => ({
  supporting: { get: (_exchange, then) => then(userNameToken(options)) },
});

/** A host's check of it. */
export const hostTokens: typeof original.hostTokens = ({ security }, { options, binding }) => ({
  supporting: userNameAuthenticator(options, binding.openTimeoutMs, security),
});
