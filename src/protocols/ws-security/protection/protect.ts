import type { OutgoingMessage } from '../../../message/message.js';
import { endorse } from './endorsement.js';
import type { Protection } from './protection.js';
import type { ProtectionRules } from './rules.js';
import { seal } from './seal.js';

/** The message with its Security header. Where the transport protects it, the signing token only endorses. */
export function protect(message: OutgoingMessage, rules: ProtectionRules, protection: Protection): OutgoingMessage {
  const { requestKey } = rules;
  const { token, supporting: own = [] } = protection;
  const supporting = requestKey && message.action?.endsWith('/RST/Issue') ? [...own, requestKey] : own;
  if (rules.protectsMessage) return seal(message, rules, requestKey ? { ...protection, supporting } : protection);
  return endorse(message, rules, token ? [token, ...supporting] : supporting);
}
