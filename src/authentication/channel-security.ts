// What a binding's security means for one address.
import { sendsUserNameInClear, transportSecurityOf, type BindingSecurity } from '../channel/security-settings.js';

/** The names of the two stream upgrades of net.tcp. */
export type UpgradeProtocol = 'application/ssl-tls' | 'application/negotiate';

/** The stream upgrade that a net.tcp connection must go through, if any. */
export function upgradeProtocolOf(security: BindingSecurity): UpgradeProtocol | undefined {
  if (security.mode === 'none' || security.mode === 'message' || security.allowInsecureTransport) return undefined;
  return usesWindowsAuthentication(security) ? 'application/negotiate' : 'application/ssl-tls';
}

/** Whether connections to this address run over TLS. */
export function usesTls(security: BindingSecurity, address: string): boolean {
  const { protocol } = new URL(address);
  if (protocol === 'net.tcp:') return upgradeProtocolOf(security) === 'application/ssl-tls';
  return protocol === 'https:' || protocol === 'wss:';
}

/** Whether the transport proves the caller by NTLM or Kerberos, which authenticate a connection rather than a request. */
export function usesWindowsAuthentication(security: BindingSecurity): boolean {
  const { clientCredential } = transportSecurityOf(security);
  return clientCredential === 'ntlm' || clientCredential === 'windows';
}

/** Whether a Windows logon in the message is tied to the certificate that the transport's TLS has seen. */
export function bindsMessageLogon({ mode, extendedProtection = 'never' }: BindingSecurity): boolean {
  return mode === 'transportWithMessageCredential' && extendedProtection !== 'never';
}

/**
 * Whether a password or token could be read on the network. Such a binding is its author's explicit choice, so a tool
 * that takes a binding from a service's own metadata must ask its user before sending credentials on it.
 */
export function exposesCredentials(security: BindingSecurity, address: string): boolean {
  const sendsSecret =
    sendsUserNameInClear(security) ||
    ['basic', 'bearer', 'userName'].includes(transportSecurityOf(security).clientCredential);
  return sendsSecret && !usesTls(security, address) && new URL(address).protocol !== 'memory:';
}

/** The host of an address, without the brackets of an IPv6 literal. */
export function hostOf(address: string): string {
  return new URL(address).hostname.replace(/^\[(.*)\]$/, '$1');
}
