// A binding's security as a person would write it: without what goes without saying.
import type { BindingSecurity, SecurityDetails } from '../../src/channel/security-settings.js';
import { defaultsOf } from '../../src/protocols/ws-security/signing-options.js';

/** What the details are when they are left out. `usesContext` is the default of the kind of binding. */
function completed(security: BindingSecurity, usesContext: boolean): SecurityDetails {
  const defaults = defaultsOf(security, !usesContext);
  return {
    protectionLevel: 'encryptAndSign',
    establishSecurityContext: usesContext,
    trustVersion: 'february2005',
    algorithmSuite: 'basic256',
    includeTimestamp: true,
    allowInsecureTransport: false,
    allowWeakAlgorithms: false,
    enableUnsecuredResponse: false,
    protectionOrder: 'signBeforeEncryptAndEncryptSignature',
    requireDerivedKeys: security.mode === 'message' && !defaults.asymmetric,
    ...defaults,
    ...security,
  };
}

/** The shortest `security` option that means the same. */
export function securityOption(security: BindingSecurity, usesContext: boolean): 'none' | BindingSecurity {
  if (security.mode === 'none') return 'none';
  let entries = Object.entries(security).filter(([, value]) => value !== undefined);
  const optionOf = (chosen: typeof entries): BindingSecurity => Object.fromEntries(chosen) as never;
  const meant = Object.entries(completed(optionOf(entries), usesContext));
  // One default depends on another, so each detail is tried in turn.
  for (const [name] of entries.toReversed()) {
    const shorter = entries.filter(([each]) => each !== name);
    const means: Record<string, unknown> = { ...completed(optionOf(shorter), usesContext) };
    if (meant.every(([each, value]) => means[each] === value)) entries = shorter;
  }
  return optionOf(entries);
}
