import type { BindingSecurity } from '../../channel/security-settings.js';
import type { ClientLayerContext, HostLayerContext, Layer } from '../../channel/stack/layer.js';
import type { Accept, Dial } from '../../channel/stack/port.js';
import type { ProtocolLayer } from '../../channel/stack/protocol-layer.js';
import { checkBinding, checkOptions } from './checks.js';
import { ConversationRelay } from './client/conversation-relay.js';
import { LogonRelay } from './client/logon-relay.js';
import { Logon } from './client/logon.js';
import { LostCallsRelay } from './client/lost-calls.js';
import { Replies } from './client/replies.js';
import { ConversationAdmission, createAdmission } from './host/admission.js';
import { ContextSessions } from './host/context-sessions.js';
import { SecuredRelay } from './host/host-relay.js';
import { isUserNameOverTransport } from './options.js';
import { checkPlainOptions, checkUserNameIsHidden } from './plain-options.js';
import { ProtectionRules } from './protection/rules.js';
import { protocolView } from './protocol-view.js';
import { clientTokens, hostTokens } from './token-kinds.js';
import { hasFreshTokens } from './tokens/password-proof.js';
import { requestKeys } from './tokens/request-keys.js';
import { userNameClient } from './user-name-client.js';

/** WS-Security for a binding in the mode `message` or `transportWithMessageCredential`. */
export function securityLayer(security: BindingSecurity): Layer | ProtocolLayer {
  return {
    name: 'security',
    provides: { session: security.establishSecurityContext ?? false },
    ...(isPlainUserName(security) && { protocol: protocolView(security) }),
    checkBinding: (binding) => (checkBinding(binding), checkPlainOptions(binding)),
    checkOptions: (check) => (checkUserNameIsHidden(check), checkOptions(check)),
    client: (below, context) => client(security, below, context),
    host: (above, context) => host(security, above, context),
  };
}

/** The same token in every message, over TLS. */
function isPlainUserName(security: BindingSecurity): boolean {
  return isUserNameOverTransport(security) && !hasFreshTokens(security);
}

function client(security: BindingSecurity, below: Dial, context: ClientLayerContext): Dial {
  const hasContext = security.establishSecurityContext;
  const requestKey = requestKeys.get(context.options);
  if (!hasContext && !requestKey && isPlainUserName(security)) return userNameClient(security, below, context);
  const rules = ProtectionRules.of(security, context);
  rules.requestKey = requestKey;
  const logon = new Logon(rules, clientTokens(rules, context), new Replies(rules, context.address, context.options));
  if (!hasContext) return (above) => new LogonRelay(context, logon, below).dial(below, above);
  return (above) => {
    const relay = new ConversationRelay(context, logon, below);
    const dial: Dial = (events) => relay.dial(below, events);
    return context.below.session ? dial(above) : new LostCallsRelay(context, relay).dial(dial, above);
  };
}

function host(security: BindingSecurity, above: Accept, context: HostLayerContext): Accept {
  const rules = ProtectionRules.of(security, context);
  const admission = createAdmission(rules, hostTokens(rules, context), context.options);
  context.signal.addEventListener('abort', () => admission.dispose());
  // A service that keeps nothing for a session has no use for one, and would only meet the limit on them.
  const wantsSessions = context.hasSessionState && context.contract.session !== 'notAllowed';
  const sessions =
    wantsSessions && !context.below.session && admission instanceof ConversationAdmission
      ? new ContextSessions(above, context, admission.contexts.store)
      : undefined;
  return (below, origin) => new SecuredRelay(context, admission, sessions).accept(above, below, origin);
}
