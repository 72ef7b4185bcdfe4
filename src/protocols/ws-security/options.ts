// The options of WS-Security: those in a binding's `security`, and those of a host.
import type { BindingSecurity, HostSecurityOptions } from '../../channel/security-settings.js';
import { requirePositiveWhole } from '../../channel/security-checks.js';
import type { MessageSecurityRules } from '../../authentication/binding-security.js';
import { misconfigured } from '../../authentication/errors.js';

/** Whether a kind of binding uses WS-SecureConversation. `default` means unless it is switched off. */
type ContextUse = 'never' | 'default' | 'always';

const belongsTo = ['userName'] as const;

const DETAILS: MessageSecurityRules['details'] = {
  establishSecurityContext: { belongsTo, takes: 'boolean' },
  trustVersion: { belongsTo, takes: ['february2005', '1.3'] },
  algorithmSuite: { belongsTo, takes: ['basic256', 'basic256Sha256'] },
  includeTimestamp: { belongsTo, takes: 'boolean' },
  maxClockSkewMs: { belongsTo, takes: 'duration' },
  allowInsecureTransport: { belongsTo, takes: 'boolean' },
};

/** The rules for credentials in the message, for a kind of binding. */
export function messageSecurityRules(contextUse: ContextUse): MessageSecurityRules {
  return {
    details: DETAILS,
    complete: (owner, security) =>
      security.mode === 'transportWithMessageCredential'
        ? { ...security, establishSecurityContext: usesContext(owner, security, contextUse) }
        : security,
  };
}

function usesContext(owner: string, security: BindingSecurity, contextUse: ContextUse): boolean {
  const usual = contextUse !== 'never';
  const wanted = security.establishSecurityContext ?? usual;
  if (wanted !== usual && contextUse !== 'default') {
    throw misconfigured(
      `${owner} ${contextUse} uses WS-SecureConversation, so "establishSecurityContext" cannot be ${wanted}. ` +
        `Use customBinding for that.`,
    );
  }
  if (wanted && security.includeTimestamp === false) {
    throw misconfigured(
      `${owner}: WS-SecureConversation signs the timestamp, so "includeTimestamp: false" needs ` +
        `"establishSecurityContext: false".`,
    );
  }
  return wanted;
}

/** The options of a `ServiceHost` that are about security contexts. */
export const CONTEXT_OPTION_NAMES = ['maxSecurityContexts', 'securityContextLifetimeMs'] as const;

/** Throws unless those options make sense. */
export function checkContextOptions(options: HostSecurityOptions): void {
  for (const name of CONTEXT_OPTION_NAMES) requirePositiveWhole(name, options[name]);
}
