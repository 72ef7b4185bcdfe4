// Which SOAP headers cross the router.
import { ADDRESSING_NAMESPACES, ENVELOPE_NAMESPACES, WSSE } from '../../src/extension-surface.js';
import type { MessageHeader, MessageVersion } from '../../src/index.js';

/** WS-Security's header, which may hold a password. */
export const SECURITY_HEADER = { name: 'Security', namespace: WSSE };

const ADDRESSING: readonly string[] = Object.values(ADDRESSING_NAMESPACES);

/** The headers for the next hop, which has addressing of its own, and security too unless that is forwarded. */
export function headersForHop(
  headers: Iterable<MessageHeader> = [],
  { envelope }: MessageVersion,
  forwardsSecurity: boolean,
): MessageHeader[] {
  return [...headers].filter((header) => {
    if (!('namespace' in header)) return true;
    if (header.namespace === WSSE) return forwardsSecurity;
    // Such as NotUnderstood, which SOAP 1.1 does not have.
    if (header.namespace === ENVELOPE_NAMESPACES.soap12) return envelope === 'soap12';
    return !ADDRESSING.includes(header.namespace);
  });
}
