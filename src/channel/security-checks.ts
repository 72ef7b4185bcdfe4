// Checks the security options of a factory or a host against its binding. No message here quotes the value of a secret.
import { refuseUnknownOptions } from '../errors.js';
import type { Binding } from './binding.js';
import { describe, misconfigured, requireObject } from './security-errors.js';
import { hasTls, securityAt } from './scheme-security.js';
import {
  hasUserName,
  transportSecurityOf,
  type BindingSecurity,
  type ClientCredentialType,
  type ClientSecurityOptions,
  type Credentials,
  type HostSecurityOptions,
} from './security-settings.js';
import { checkTlsAndIdentity } from './service-identity-checks.js';

const credentialKeys: Record<ClientCredentialType, readonly (keyof Credentials)[]> = {
  none: [],
  certificate: ['certificate'],
  issuedToken: [],
  basic: ['userName', 'password', 'domain'],
  digest: ['userName', 'password', 'domain'],
  userName: ['userName', 'password', 'domain'],
  bearer: ['token'],
  ntlm: ['userName', 'password', 'domain'],
  windows: ['userName', 'password', 'domain', 'allowNtlm'],
};

const hookNames = [
  'authenticate',
  'authenticateToken',
  'authenticateCertificate',
  'authenticateIssuedToken',
  'passwordOf',
  'onAuthenticationFailure',
] as const;

/** Throws unless a client with these options can use the binding. `address` is where it connects: `via`, if given. */
export function checkClientSecurity(binding: Binding, address: string, options: ClientSecurityOptions): void {
  const { security } = binding;
  const overTls = checkTransport(binding, address);
  checkCredentials(security, address, options.credentials);
  checkTlsAndIdentity(security, address, overTls, options);
}

/** Throws unless a host with these options can serve the binding at this address. */
export function checkHostSecurity(binding: Binding, address: string, options: HostSecurityOptions): void {
  const { security } = binding;
  const overTls = checkTransport(binding, address);
  for (const name of hookNames) {
    if (options[name] !== undefined && typeof options[name] !== 'function') {
      throw misconfigured(`The option "${name}" must be a function.`);
    }
  }
  requirePositiveWhole('maxPendingHandshakes', options.maxPendingHandshakes);
  if (options.requireNtlmMic !== undefined && typeof options.requireNtlmMic !== 'boolean') {
    throw misconfigured('The option "requireNtlmMic" must be true or false.');
  }
  if (options.tls !== undefined) requireObject('tls', options.tls);
  if (options.kerberos !== undefined) refuseUnknownOptions('The option "kerberos"', options.kerberos, ['keytab']);

  const ofPassword = (security.passwordType ?? 'text') === 'text' ? 'userName' : 'digest';
  const lacking =
    (security.clientCredential === 'userName' ? undefined : lackingHook(security.clientCredential, options)) ??
    (hasUserName(security) ? lackingHook(ofPassword, options) : undefined);
  if (lacking !== undefined) {
    throw misconfigured(`The host cannot check the callers of ${describe(security, address)}. Give it ${lacking}.`);
  }
  if (security.extendedProtection === 'always' && !overTls) {
    throw misconfigured(`"extendedProtection: 'always'" needs TLS, which ${address} does not have.`);
  }
}

function lackingHook(credential: ClientCredentialType, options: HostSecurityOptions): string | undefined {
  switch (credential) {
    case 'none':
      return undefined;
    case 'issuedToken':
      return options.trustedIssuers?.length ? undefined : 'the option "trustedIssuers"';
    case 'basic':
    case 'userName':
      return options.authenticate ? undefined : 'the option "authenticate"';
    case 'bearer':
      return options.authenticateToken ? undefined : 'the option "authenticateToken"';
    case 'digest':
    case 'ntlm':
      return options.passwordOf ? undefined : 'the option "passwordOf"';
    case 'windows':
      return (options.passwordOf ?? options.kerberos) ? undefined : '"passwordOf" for NTLM, "kerberos", or both';
    case 'certificate':
      // With neither, anyone who holds a certificate from a public authority would be let in.
      return (options.tls?.ca ?? options.authenticateCertificate) ? undefined : '"tls.ca" or "authenticateCertificate"';
  }
}

/**
 * Throws unless the transport has the binding's security at this address, and tells whether it runs over TLS there.
 * `customBinding` pairs any security with any transport, which would serve callers that it cannot check.
 */
function checkTransport(binding: Binding, address: string): boolean {
  const { transport } = binding;
  const security = transportSecurityOf(binding.security);
  const { username, password } = new URL(address);
  if (username !== '' || password !== '') {
    throw misconfigured('An address must not hold a user name or a password. Give them in the option "credentials".');
  }
  const { mode, clientCredential } = security;
  const has = securityAt(address, transport.schemeSecurity);
  if (has.modes?.includes(mode) === false || has.credentials?.includes(clientCredential) === false) {
    throw misconfigured(
      `The transport of ${address} has no "${clientCredential}" security in mode "${mode}", so nothing would check the ` +
        `caller. It has the modes: ${has.modes?.join(', ') ?? 'all'}. It takes the credentials: ${has.credentials?.join(', ') ?? 'all'}.`,
    );
  }
  if (security.protectionLevel !== undefined && !has.hasProtectionLevel) {
    throw misconfigured(`"protectionLevel" is for net.tcp. On ${address}, TLS protects the messages.`);
  }
  const secureAddress = has.secureSchemes ? `an ${has.secureSchemes.join(' or ')} address` : 'an address with TLS';
  if (mode === 'transport' && has.secureSchemes) {
    const optIn = ['none', 'certificate'].includes(clientCredential) ? 'none' : 'transportCredentialOnly';
    throw misconfigured(
      `Security mode "transport" needs ${secureAddress}, not ${address}. ` +
        `To do without encryption, choose the mode "${optIn}".`,
    );
  }
  const overTls = hasTls(has, security);
  // Here and not in the layer that sends the password, since a program may put a layer of its own in that one's place.
  if (clientCredential === 'userName' && !overTls && !has.isLocal && !security.allowInsecureTransport) {
    throw misconfigured(
      `The ${binding.security.clientCredential === 'userName' ? 'password' : 'messages'} would travel unencrypted to ${address}. Use ${secureAddress}, ` +
        `or set "allowInsecureTransport: true" in the binding's security.`,
    );
  }
  return overTls;
}

function checkCredentials(security: BindingSecurity, address: string, credentials: Credentials = {}): void {
  requireObject('credentials', credentials);
  // Most of them are for the issuer, whose binding says which. The layer checks them.
  if (security.clientCredential === 'issuedToken') return;
  refuseUnknownOptions('The option "credentials"', credentials, [
    ...credentialKeys.windows,
    'token',
    'certificate',
    'issuedToken',
    'issuer',
  ]);
  const { clientCredential, supportingCredential = 'none' } = security;
  const keys = [...credentialKeys[clientCredential], ...credentialKeys[supportingCredential]];
  for (const [key, value] of Object.entries(credentials) as [keyof Credentials, unknown][]) {
    if (value === undefined) continue;
    if (!keys.includes(key) || (key === 'certificate' && security.mode === 'transport')) {
      throw misconfigured(
        `"credentials.${key}" would not be used by ${describe(security, address)}. ` +
          `Set the binding's "security" to what the service asks for, or leave it out.`,
      );
    }
    const type = key === 'allowNtlm' ? 'boolean' : key === 'certificate' ? 'object' : 'string';
    if (typeof value !== type && !(key === 'token' && typeof value === 'function')) {
      throw misconfigured(`"credentials.${key}" must be ${type === 'object' ? 'an' : 'a'} ${type}.`);
    }
  }

  const { userName, password, domain, token } = credentials;
  const usesTickets = clientCredential === 'windows' && [userName, password, domain].every((it) => it === undefined);
  if (keys.includes('password') && !usesTickets && (!userName || password === undefined)) {
    throw misconfigured(`${describe(security, address)} needs the option "credentials: { userName, password }".`);
  }
  if (clientCredential === 'bearer' && !token) {
    throw misconfigured(`${describe(security, address)} needs the option "credentials: { token }".`);
  }
  if (clientCredential === 'basic' && `${userName}${domain ?? ''}`.includes(':')) {
    throw misconfigured('Basic authentication cannot carry a user name that has a colon in it.');
  }
}

/** Throws unless an option is absent, or a whole number above zero. */
export function requirePositiveWhole(name: string, value: number | undefined): void {
  if (value === undefined || (Number.isSafeInteger(value) && value > 0)) return;
  throw misconfigured(`The option "${name}" must be a positive whole number, not ${String(value)}.`);
}
