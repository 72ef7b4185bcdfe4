import { attempt } from '../../maybe-promise.js';
import type { Admission, ChannelProtocol, HostProtocol } from '../../channel/protocol.js';
import type { BindingSecurity } from '../../channel/security-settings.js';
import { FaultError } from '../../message/fault-error.js';
import { reportRefusal } from '../callers.js';
import { ConversationClient, UserNameClient } from './client.js';
import { ConversationHost, UserNameHost } from './host.js';

/** WS-Security for a binding in the mode `transportWithMessageCredential`. */
export function messageCredentialProtocol(security: BindingSecurity): ChannelProtocol {
  const [Client, Host] = security.establishSecurityContext
    ? [ConversationClient, ConversationHost]
    : [UserNameClient, UserNameHost];
  return {
    createClient: (context) => new Client(security, context),
    createHost({ options }) {
      const host: HostProtocol = new Host(security, options);
      const refuse = (error: unknown): never => {
        reportRefusal(options, (error instanceof FaultError && error.cause) || error);
        throw error;
      };
      return {
        received: (message, peer) =>
          attempt(
            () => host.received(message, peer),
            (admission) => admission,
            refuse,
          ) as Admission | Promise<Admission>,
        sending: (message) => host.sending(message),
        dispose: () => host.dispose?.(),
      };
    },
  };
}
