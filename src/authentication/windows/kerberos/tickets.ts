// Kerberos in one message, which gets no answer: both sides then use the ticket's key directly. Load it by dynamic import.
import type { Credentials, Identity } from '../../../channel/security-settings.js';
import { securityFailed } from '../../errors.js';
import { acceptStep, initiateStep } from './steps.js';
import { GssFlag, loadGssapi, type Handle } from './gssapi.js';

/** An AP-REQ in GSS-API's frame, and the key that it holds for the service. */
export interface Ticket {
  readonly request: Uint8Array;
  readonly key: Uint8Array;
}

/** Makes one for a service, with a password or else with the tickets of the process. */
export async function createTicket(credentials: Credentials | undefined, target: string): Promise<Ticket> {
  const gss = await loadGssapi();
  const flags = GssFlag.replay | GssFlag.sequence | GssFlag.integrity | GssFlag.confidentiality;
  const initiate = await initiateStep(gss, credentials, { target, flags, channelBinding: undefined });
  const context: Handle = [null];
  try {
    const { token } = await initiate(context, undefined);
    return { request: token, key: gss.sessionKey(context) };
  } finally {
    gss.release('deleteContext', context);
  }
}

/** Reads a host's keys. The result checks one request, and the library refuses one that it has seen before. */
export async function createTicketAcceptor(
  keytab: string | undefined,
): Promise<(request: Uint8Array) => Promise<{ key: Uint8Array; identity: Identity }>> {
  const gss = await loadGssapi();
  const accept = (await acceptStep(gss, keytab))({ expected: undefined, required: false });
  return async (request) => {
    const context: Handle = [null];
    try {
      const { identity } = await accept(context, request);
      if (identity === undefined) throw securityFailed("The caller's Kerberos token does not complete a logon.");
      return { key: gss.sessionKey(context), identity };
    } finally {
      gss.release('deleteContext', context);
    }
  };
}
