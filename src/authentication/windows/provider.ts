// Picks the mechanism for a client's credentials or a host's options. Everything above sees only a SecurityContext.
import type { AuthenticationContext, Credentials, ProtectionLevel } from '../../channel/security-settings.js';
import { hostOf } from '../channel-security.js';
import { securityFailed } from '../errors.js';
import { HookContext } from '../hook-context.js';
import type { ClientSettings, HostSettings } from '../tls.js';
import { NtlmAcceptor } from './ntlm/acceptor.js';
import { NtlmInitiator, type Account } from './ntlm/initiator.js';
import type { InitiatorRequest, SecurityContext } from './security-context.js';
import { SpnegoAcceptor, SpnegoInitiator, type Mechanism } from './spnego.js';

/** What a transport asks of a logon. */
export interface LogonRequest extends Omit<InitiatorRequest, 'target'> {
  /** The first part of the service principal name, unless the client was given an identity. */
  readonly service: 'host' | 'HTTP';
  /** Whether NTLM goes inside SPNEGO. Kerberos always does. */
  readonly spnego: boolean;
}

/** The one mechanism that a client with these credentials uses. */
export function mechanismFor({ password, allowNtlm }: Credentials = {}): Mechanism {
  return password === undefined || allowNtlm === false ? 'kerberos' : 'ntlm';
}

/** The name under which a client expects its service. */
export function targetOf({ address, options }: ClientSettings, service: LogonRequest['service']): string {
  const { identity = {} } = options;
  return identity.spn ?? identity.upn ?? `${service}/${identity.dns ?? hostOf(address)}`;
}

/** Starts the client side of a logon. */
export async function createInitiator(settings: ClientSettings, logon: LogonRequest): Promise<SecurityContext> {
  const { credentials } = settings.options;
  const request = { ...logon, target: targetOf(settings, logon.service) };
  if (mechanismFor(credentials) === 'kerberos') {
    const { createKerberosInitiator } = await import('./kerberos/contexts.js');
    return new SpnegoInitiator('kerberos', await createKerberosInitiator(credentials, request));
  }
  const ntlm = new NtlmInitiator(accountOf(credentials), request);
  return logon.spnego ? new SpnegoInitiator('ntlm', ntlm) : ntlm;
}

function accountOf({ userName = '', domain = '', password = '' }: Credentials = {}): Account {
  const backslash = domain === '' ? userName.indexOf('\\') : -1;
  if (backslash < 0) return { userName, domain, password };
  return { userName: userName.slice(backslash + 1), domain: userName.slice(0, backslash), password };
}

/**
 * Prepares the host side of an endpoint's logons, and rejects if Kerberos is asked for and cannot work.
 * The result starts one logon, on a connection that has this channel binding if it is inside TLS.
 * `isNtlmScheme` says that it came under HTTP's scheme NTLM.
 */
export async function createAcceptorFactory(
  { security, options, openTimeoutMs }: HostSettings,
  protectionLevel: ProtectionLevel,
): Promise<
  (channelBinding?: Uint8Array, isNtlmScheme?: boolean, contextOf?: () => AuthenticationContext) => SecurityContext
> {
  const { passwordOf, kerberos } = options;
  const acceptKerberos =
    kerberos && security.clientCredential === 'windows'
      ? await (await import('./kerberos/contexts.js')).createKerberosAcceptorFactory(kerberos.keytab)
      : undefined;
  // .NET on Linux sends no MIC outside SPNEGO, which it leaves out only in these cases. None uses a key
  // afterwards, and nobody on the way can remove a MIC: its announcement is under the caller's proof.
  const expectsBareNtlm = security.clientCredential === 'ntlm' || security.protectionLevel === 'none';
  return (binding, isNtlmScheme = false, contextOf = () => new HookContext()) => {
    const excusesMic = (expectsBareNtlm || isNtlmScheme) && protectionLevel === 'none' && !options.requireNtlmMic;
    if (security.extendedProtection === 'always' && binding === undefined) {
      throw securityFailed(
        `The logon came without TLS, so "extendedProtection: 'always'" has no certificate to check it against. ` +
          `Behind a proxy that ends TLS, give the host the proxy's certificate in "tls: { cert }".`,
      );
    }
    const channelBinding = {
      expected: security.extendedProtection === 'never' ? undefined : binding,
      required: security.extendedProtection === 'always',
    };
    return new SpnegoAcceptor({
      kerberos: acceptKerberos && (() => acceptKerberos(channelBinding)),
      ntlm:
        passwordOf &&
        ((inSpnego) =>
          new NtlmAcceptor({
            passwordOf: (account) => passwordOf(account, contextOf()),
            openTimeoutMs,
            channelBinding,
            requiresMic: inSpnego || !excusesMic,
          })),
    });
  };
}
