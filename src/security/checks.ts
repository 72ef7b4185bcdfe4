// What a factory and a host check before any byte moves. No message here quotes the value of a secret.
import type {
  BindingSecurity,
  ClientCredentialType,
  ClientSecurityOptions,
  Credentials,
  HostSecurityOptions,
} from '../channel/security-settings.js';
import { refuseUnknownOptions, ServiceModelError } from '../errors.js';
import { exposesCredentials, usesTls, usesWindowsAuthentication } from './channel-security.js';
import { misconfigured } from './errors.js';

const credentialKeys: Record<ClientCredentialType, readonly (keyof Credentials)[]> = {
  none: [],
  certificate: [],
  basic: ['userName', 'password', 'domain'],
  userName: ['userName', 'password', 'domain'],
  bearer: ['token'],
  ntlm: ['userName', 'password', 'domain'],
  windows: ['userName', 'password', 'domain', 'allowNtlm'],
};

/** By scheme. HTTP and WebSocket have them all. */
const credentialsOfTransport = new Map<string, readonly ClientCredentialType[]>([
  ['net.tcp:', ['none', 'windows', 'ntlm', 'certificate', 'userName']],
  ['memory:', ['none', 'userName']],
]);

const hookNames = [
  'authenticate',
  'authenticateToken',
  'authenticateCertificate',
  'passwordOf',
  'onAuthenticationFailure',
] as const;

/** Throws unless a client with these options can use the binding. `address` is where it connects: `via`, if given. */
export function checkClientSecurity(security: BindingSecurity, address: string, options: ClientSecurityOptions): void {
  checkAddress(security, address);
  checkCredentials(security, address, options.credentials);
  const overTls = usesTls(security, address);
  const { tls, identity } = options;
  if (tls !== undefined) {
    requireObject('tls', tls);
    if (!overTls) throw misconfigured(`The option "tls" would not be used: ${describe(security, address)} has no TLS.`);
  }
  if (security.clientCredential === 'certificate' && !(tls?.pfx ?? (tls?.cert && tls.key) ?? tls?.secureContext)) {
    // A browser picks the certificate itself.
    if (globalThis.process?.versions?.node !== undefined) {
      throw misconfigured(`${address} needs a client certificate. Give "tls: { cert, key }" or "tls: { pfx }".`);
    }
  }
  if (identity === undefined) return;
  refuseUnknownOptions('The option "identity"', identity, ['dns', 'spn', 'upn']);
  const names = Object.values(identity).filter((name) => name !== undefined);
  if (names.length !== 1 || typeof names[0] !== 'string' || !/^[^\0]+$/.test(names[0])) {
    throw misconfigured('The option "identity" takes exactly one name: { dns }, { spn } or { upn }.');
  }
  if (!usesWindowsAuthentication(security) && !(overTls && identity.dns !== undefined)) {
    throw misconfigured(
      `The option "identity" cannot be checked on ${describe(security, address)}. ` +
        `"dns" needs TLS or Windows security; "spn" and "upn" need Windows security.`,
    );
  }
}

/** Throws if the options hold something that cannot reach the thread on which a blocking channel does its I/O. */
export function checkBlockingSecurity({ credentials, tls }: ClientSecurityOptions): void {
  const name =
    typeof credentials?.token === 'function'
      ? 'credentials.token'
      : Object.entries(tls ?? {})
          .filter(([key, value]) => typeof value === 'function' || (key === 'secureContext' && value !== undefined))
          .map(([key]) => `tls.${key}`)[0];
  if (name === undefined) return;
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    `A blocking channel does its I/O on another thread, which "${name}" cannot be sent to. ` +
      `Give plain data there, or use a promise or callback channel.`,
  );
}

/** Throws unless a host with these options can serve the binding at this address. */
export function checkHostSecurity(security: BindingSecurity, address: string, options: HostSecurityOptions): void {
  checkAddress(security, address);
  for (const name of hookNames) {
    if (options[name] !== undefined && typeof options[name] !== 'function') {
      throw misconfigured(`The option "${name}" must be a function.`);
    }
  }
  for (const name of ['maxPendingHandshakes', 'maxSecurityContexts', 'securityContextLifetimeMs'] as const) {
    const value = options[name];
    if (value !== undefined && !(Number.isSafeInteger(value) && value > 0)) {
      throw misconfigured(`The option "${name}" must be a positive whole number, not ${String(value)}.`);
    }
  }
  if (options.requireNtlmMic !== undefined && typeof options.requireNtlmMic !== 'boolean') {
    throw misconfigured('The option "requireNtlmMic" must be true or false.');
  }
  if (options.tls !== undefined) requireObject('tls', options.tls);
  if (options.kerberos !== undefined) refuseUnknownOptions('The option "kerberos"', options.kerberos, ['keytab']);

  const lacking = lackingHook(security.clientCredential, options);
  if (lacking !== undefined) {
    throw misconfigured(`The host cannot check the callers of ${describe(security, address)}. Give it ${lacking}.`);
  }
  if (security.extendedProtection === 'always' && !usesTls(security, address)) {
    throw misconfigured(`"extendedProtection: 'always'" needs TLS, which ${address} does not have.`);
  }
}

function lackingHook(credential: ClientCredentialType, options: HostSecurityOptions): string | undefined {
  switch (credential) {
    case 'none':
      return undefined;
    case 'basic':
    case 'userName':
      return options.authenticate ? undefined : 'the option "authenticate"';
    case 'bearer':
      return options.authenticateToken ? undefined : 'the option "authenticateToken"';
    case 'ntlm':
      return options.passwordOf ? undefined : 'the option "passwordOf"';
    case 'windows':
      return (options.passwordOf ?? options.kerberos) ? undefined : '"passwordOf" for NTLM, "kerberos", or both';
    case 'certificate':
      // With neither, anyone who holds a certificate from a public authority would be let in.
      return (options.tls?.ca ?? options.authenticateCertificate) ? undefined : '"tls.ca" or "authenticateCertificate"';
  }
}

function checkAddress(security: BindingSecurity, address: string): void {
  const { protocol, username, password } = new URL(address);
  if (username !== '' || password !== '') {
    throw misconfigured('An address must not hold a user name or a password. Give them in the option "credentials".');
  }
  checkTransportHas(security, protocol, address);
  const isWeb = /^(http|ws)s?:$/.test(protocol);
  if (security.protectionLevel !== undefined && isWeb) {
    throw misconfigured(`"protectionLevel" is for net.tcp. On ${address}, TLS protects the messages.`);
  }
  if (security.mode === 'transport' && isWeb && !usesTls(security, address)) {
    const optIn = ['none', 'certificate'].includes(security.clientCredential) ? 'none' : 'transportCredentialOnly';
    throw misconfigured(
      `Security mode "transport" needs an https or wss address, not ${address}. ` +
        `To do without encryption, choose the mode "${optIn}".`,
    );
  }
  const isMessageCredential = security.mode === 'transportWithMessageCredential';
  if (isMessageCredential && exposesCredentials(security, address) && !security.allowInsecureTransport) {
    throw misconfigured(
      `The password would travel unencrypted to ${address}. Use an https or wss address, ` +
        `or set "allowInsecureTransport: true" in the binding's security.`,
    );
  }
}

/** `customBinding` pairs any security with any transport, which would serve callers that it cannot check. */
function checkTransportHas({ mode, clientCredential }: BindingSecurity, protocol: string, address: string): void {
  const known = credentialsOfTransport.get(protocol);
  if (known === undefined || (mode !== 'transportCredentialOnly' && known.includes(clientCredential))) return;
  throw misconfigured(
    `The transport of ${address} has no "${clientCredential}" security in mode "${mode}", so nothing would check the ` +
      `caller. It has no mode "transportCredentialOnly", and takes the credentials: ${known.join(', ')}.`,
  );
}

function checkCredentials(security: BindingSecurity, address: string, credentials: Credentials = {}): void {
  requireObject('credentials', credentials);
  refuseUnknownOptions('The option "credentials"', credentials, [...credentialKeys.windows, 'token']);
  const { clientCredential } = security;
  for (const [key, value] of Object.entries(credentials) as [keyof Credentials, unknown][]) {
    if (value === undefined) continue;
    if (!credentialKeys[clientCredential].includes(key)) {
      throw misconfigured(
        `"credentials.${key}" would not be used by ${describe(security, address)}. ` +
          `Set the binding's "security" to what the service asks for, or leave it out.`,
      );
    }
    const type = key === 'allowNtlm' ? 'boolean' : 'string';
    if (typeof value !== type && !(key === 'token' && typeof value === 'function')) {
      throw misconfigured(`"credentials.${key}" must be a ${type}.`);
    }
  }

  const { userName, password, domain, token } = credentials;
  const usesTickets = clientCredential === 'windows' && [userName, password, domain].every((it) => it === undefined);
  if (credentialKeys[clientCredential].includes('password') && !usesTickets && (!userName || password === undefined)) {
    throw misconfigured(`${describe(security, address)} needs the option "credentials: { userName, password }".`);
  }
  if (clientCredential === 'bearer' && !token) {
    throw misconfigured(`${describe(security, address)} needs the option "credentials: { token }".`);
  }
  if (clientCredential === 'basic' && `${userName}${domain ?? ''}`.includes(':')) {
    throw misconfigured('Basic authentication cannot carry a user name that has a colon in it.');
  }
}

// refuseUnknownOptions would quote the value, which may be a password or a key in the wrong place.
function requireObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null) throw misconfigured(`The option "${name}" must be an object.`);
}

function describe({ mode, clientCredential }: BindingSecurity, address: string): string {
  return `${address} (security ${mode === 'none' ? '"none"' : `"${mode}", clientCredential "${clientCredential}"`})`;
}
