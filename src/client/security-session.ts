import { ServiceModelError } from '../errors.js';
import { FaultError } from '../message/fault-error.js';
import type { OutgoingMessage } from '../message/message.js';
import { TRUST_VERSIONS } from '../security/message/names.js';
import { trustAction } from '../security/message/trust.js';

// Over HTTP, WCF's session is the WS-SecureConversation context: a new context is a new session, with a new instance.

/** Whether the request asks for a new context, rather than renewing or cancelling one. */
export function opensContext({ action }: OutgoingMessage): boolean {
  return Object.values(TRUST_VERSIONS).some((version) => action === trustAction(version, 'RST', 'Issue'));
}

/** Whether the error is the host's word that it does not know the context. */
export function isContextLost(error: unknown): boolean {
  const fault = error instanceof ServiceModelError && error.code === 'SECURITY_FAILED' ? error.cause : undefined;
  return fault instanceof FaultError && fault.codes.at(-1)?.name === 'BadContextToken';
}
