import type { Binding } from '../channel/binding.js';
import type { Attachment } from '../contract/message.js';
import { ServiceModelError } from '../errors.js';
import type { OutgoingMessage } from '../message/message.js';

/** Whether a binding's messages can be multipart. With any other, a contract's attachments stay in the envelope. */
export function carriesAttachments({ encoding, transport, security }: Binding): boolean {
  const hasMime = encoding.name === 'mtom' || (encoding.name === 'text' && transport.shape === 'request');
  // Message security protects only the envelope.
  return hasMime && /^(none|transport)/.test(security.mode);
}

/** Adds a call's attachments to those that its message has. Throws if the binding would lose any, or expose it. */
export function attachTo(message: OutgoingMessage, more: readonly Attachment[] = [], binding: Binding): void {
  const attachments = [...(message.attachments ?? []), ...more];
  message.attachments = attachments.length > 0 ? attachments : undefined;
  if (attachments.length === 0 || carriesAttachments(binding)) return;
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    `This ${binding.name} cannot carry attachments. They need text over HTTP, or MTOM, and no message security.`,
  );
}
