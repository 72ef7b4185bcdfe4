import { ServiceModelError } from '../../errors.js';
import type * as original from '../../protocols/ws-security/negotiation/handshakes.js';

/** A browser has neither TLS sockets nor Windows logons, so its bundle does without their code. */
async function unavailable(): Promise<never> {
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    'A browser cannot negotiate a key, or use Windows credentials in a message.',
  );
}

/** Refuses. */
export const startInitiator: typeof original.startInitiator = unavailable;
/** Refuses. */
export const prepareAcceptors: typeof original.prepareAcceptors = unavailable;
/** Refuses. */
export const requestTicket: typeof original.requestTicket = unavailable;
/** Refuses. */
export const prepareTicketAcceptor: typeof original.prepareTicketAcceptor = unavailable;
