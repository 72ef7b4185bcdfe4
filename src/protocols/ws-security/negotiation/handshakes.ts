// Starts handshakes. Their code needs Node, and is loaded when the first one begins.
import type { Ticket } from '../../../authentication/windows/kerberos/tickets.js';
import type { Identity } from '../../../channel/security-settings.js';
import type { Acceptor, AcceptorSettings, HandshakeKind, Initiator, InitiatorSettings } from './handshake.js';

/** Starts a client's handshake. */
export async function startInitiator(kind: HandshakeKind, settings: InitiatorSettings): Promise<Initiator> {
  return kind === 'spnego'
    ? (await import('./windows.js')).spnegoInitiator(settings)
    : (await import('./tlsnego.js')).tlsInitiator(settings);
}

/** Prepares an endpoint's handshakes. The result starts one. */
export async function prepareAcceptors(kind: HandshakeKind, settings: AcceptorSettings): Promise<() => Acceptor> {
  return kind === 'spnego'
    ? (await import('./windows.js')).spnegoAcceptors(settings)
    : (await import('./tlsnego.js')).tlsAcceptors(settings);
}

/** Gets a client a Kerberos ticket, for a handshake of one message. */
export async function requestTicket(settings: InitiatorSettings): Promise<Ticket> {
  return (await import('./windows.js')).ticketFor(settings);
}

/** Prepares an endpoint for those. The result checks one, and gives its key and its owner. */
export async function prepareTicketAcceptor(
  settings: AcceptorSettings,
): Promise<(request: Uint8Array) => Promise<{ key: Uint8Array; identity: Identity }>> {
  return (await import('./windows.js')).ticketAcceptor(settings);
}
