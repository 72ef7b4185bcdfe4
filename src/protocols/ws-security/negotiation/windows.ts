// The handshakes of Windows credentials: SPNEGO, and a Kerberos ticket alone.
import { bindsMessageLogon } from '../../../authentication/channel-security.js';
import { securityFailed } from '../../../authentication/errors.js';
import { hostCertificateOf } from '../../../authentication/tls.js';
import { channelBindingOf } from '../../../authentication/windows/channel-binding.js';
import type { Ticket } from '../../../authentication/windows/kerberos/tickets.js';
import {
  createAcceptorFactory,
  createInitiator,
  mechanismFor,
  targetOf,
} from '../../../authentication/windows/provider.js';
import type { MessageProtection, SecurityContext } from '../../../authentication/windows/security-context.js';
import {
  Oid,
  readOffer,
  State,
  writeMechanisms,
  writeOffer,
  writeResponse,
} from '../../../authentication/windows/spnego-tokens.js';
import type { AuthenticationContext, Identity } from '../../../channel/security-settings.js';
import type { Acceptor, AcceptorSettings, Initiator, InitiatorSettings } from './handshake.js';

/** The client's end of SPNEGO. */
export async function spnegoInitiator(settings: InitiatorSettings): Promise<Initiator> {
  if (bindsMessageLogon(settings.security)) return boundInitiator(settings);
  return initiatorOf(await startLogon(settings, undefined));
}

function startLogon(settings: InitiatorSettings, channelBinding: Uint8Array | undefined): Promise<SecurityContext> {
  return createInitiator(settings, {
    service: 'host',
    spnego: true,
    protectionLevel: 'encryptAndSign',
    channelBinding,
  });
}

function initiatorOf(context: SecurityContext): Initiator {
  return {
    step: (token) => context.step(token),
    unwrapKey: async (wrapped) => sealingKeysOf(context).unwrap(wrapped),
    dispose: () => context.dispose(),
  };
}

/** The host's certificate is known only from its first answer, so the first token names the mechanism and no more. */
function boundInitiator(settings: InitiatorSettings): Initiator {
  let logon: Initiator | undefined;
  let isDisposed = false;
  return {
    async step(token, hostCertificate) {
      if (logon) return logon.step(token);
      if (token === undefined)
        return writeOffer(writeMechanisms([Oid[mechanismFor(settings.options.credentials)]]), undefined);
      if (hostCertificate === undefined && settings.security.extendedProtection === 'always') {
        throw securityFailed(
          `"extendedProtection: 'always'" needs the host's certificate, which this transport does not show.`,
        );
      }
      logon = initiatorOf(await startLogon(settings, hostCertificate && channelBindingOf(hostCertificate)));
      if (isDisposed) logon.dispose();
      return writeResponse({ state: State.incomplete, token: readOffer((await logon.step(undefined))!).token });
    },
    unwrapKey: (wrapped) => logon?.unwrapKey(wrapped) ?? Promise.reject(tooEarly()),
    dispose: () => ((isDisposed = true), logon?.dispose()),
  };
}

/** The host's ends of SPNEGO. It rejects if Kerberos is asked for and cannot work. */
export async function spnegoAcceptors(settings: AcceptorSettings): Promise<() => Acceptor> {
  const accept = await createAcceptorFactory(settings, 'encryptAndSign');
  const channelBinding = channelBindingAt(settings);
  return () => {
    let current: AuthenticationContext;
    const context = accept(channelBinding, false, () => current);
    return {
      step(token, hookContext) {
        current = hookContext;
        return context.step(token);
      },
      get isComplete() {
        return context.protection !== undefined;
      },
      get identity() {
        return context.identity;
      },
      wrapKey: async (key) => sealingKeysOf(context).wrap(key),
      dispose: () => context.dispose(),
    };
  };
}

/** A ticket for the service. A password means Kerberos here, whatever `allowNtlm` says. */
export async function ticketFor(settings: InitiatorSettings): Promise<Ticket> {
  const { createTicket } = await import('../../../authentication/windows/kerberos/tickets.js');
  return createTicket(settings.options.credentials, targetOf(settings, 'host'));
}

/** Checks such tickets. It rejects if Kerberos cannot work. */
export async function ticketAcceptor(
  settings: AcceptorSettings,
): Promise<(request: Uint8Array) => Promise<{ key: Uint8Array; identity: Identity }>> {
  const { createTicketAcceptor } = await import('../../../authentication/windows/kerberos/tickets.js');
  return createTicketAcceptor(settings.options.kerberos?.keytab);
}

function tooEarly(): Error {
  return securityFailed('The key came before the Windows logon was complete.');
}

/** Without sealing, the key that the host sends would travel in the clear. */
function sealingKeysOf({ protection }: SecurityContext): MessageProtection {
  if (protection === undefined) throw tooEarly();
  if (protection.level !== 'encryptAndSign') throw securityFailed('The peer has not agreed to encrypt the key.');
  return protection;
}

/** As in WCF, a logon in the message is tied to the host's certificate only if the binding asks for that. */
function channelBindingAt(settings: AcceptorSettings): Uint8Array | undefined {
  if (!bindsMessageLogon(settings.security)) return undefined;
  const certificate = hostCertificateOf(settings);
  return certificate && channelBindingOf(certificate);
}
