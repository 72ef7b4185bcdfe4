import type { ChannelProtocol } from '../../channel/protocol.js';
import type { BindingSecurity } from '../../channel/security-settings.js';
import { ConversationClient, UserNameClient } from './client.js';
import { ConversationHost, UserNameHost } from './host.js';

/** WS-Security for a binding in the mode `transportWithMessageCredential`. */
export function messageCredentialProtocol(security: BindingSecurity): ChannelProtocol {
  const [Client, Host] = security.establishSecurityContext
    ? [ConversationClient, ConversationHost]
    : [UserNameClient, UserNameHost];
  return {
    createClient: (context) => new Client(security, context),
    createHost: ({ options }) => new Host(security, options),
  };
}
