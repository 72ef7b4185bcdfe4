import type { ChannelProtocol } from '../../channel/protocol.js';
import type { BindingSecurity } from '../../channel/security-settings.js';
import type { Layer } from '../../channel/stack/layer.js';
import type { Dial } from '../../channel/stack/port.js';
import { ConversationAdmission, createAdmission } from './admission.js';
import { ContextSessions } from './context-sessions.js';
import { ConversationRelay } from './conversation-relay.js';
import { SecuredRelay } from './host-relay.js';
import { LostCallsRelay } from './lost-calls.js';
import { protocolView } from './protocol-view.js';
import { userNameClient } from './user-name-client.js';

/** WS-Security for a binding in the mode `transportWithMessageCredential`. */
export function securityLayer(security: BindingSecurity): Layer & { readonly protocol: ChannelProtocol } {
  return {
    name: 'security',
    provides: { session: security.establishSecurityContext ?? false },
    protocol: protocolView(security),

    client(below, context) {
      if (security.establishSecurityContext) {
        return (above) => {
          const relay = new ConversationRelay(context, security, below);
          const dial: Dial = (events) => relay.dial(below, events);
          return context.below.session ? dial(above) : new LostCallsRelay(context, relay).dial(dial, above);
        };
      }
      return userNameClient(security, below, context);
    },

    host(above, context) {
      const admission = createAdmission(security, context.options, context.binding.openTimeoutMs);
      context.signal.addEventListener('abort', () => admission.dispose());
      // A service that keeps nothing for a session has no use for one, and would only meet the limit on them.
      const wantsSessions = context.hasSessionState && context.contract.session !== 'notAllowed';
      const sessions =
        wantsSessions && !context.below.session && admission instanceof ConversationAdmission
          ? new ContextSessions(above, context, admission.contexts)
          : undefined;
      return (below, origin) => new SecuredRelay(context, admission, sessions).accept(above, below, origin);
    },
  };
}
