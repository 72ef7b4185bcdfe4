// The options of WS-Security: those in a binding's `security`, and those of a host.
import type { MessageSecurityRules } from '../../authentication/binding-security.js';
import { misconfigured } from '../../authentication/errors.js';
import { requirePositiveWhole } from '../../channel/security-checks.js';
import type { BindingSecurity, HostSecurityOptions } from '../../channel/security-settings.js';
import { defaultsOf, SIGNING_DETAILS } from './signing-options.js';

/** Whether a kind of binding uses WS-SecureConversation. `default` means unless it is switched off. */
type ContextUse = 'never' | 'default' | 'always';

const modes = ['message', 'transportWithMessageCredential'] as const;
/** About 25 days, as in WCF. */
const MAX_VALIDITY_MS = 2_147_483_647;

/** Those of a user name over TLS, and then what signing adds to them. */
const DETAILS: MessageSecurityRules['details'] = {
  establishSecurityContext: { modes, takes: 'boolean' },
  trustVersion: { modes, takes: ['february2005', '1.3'] },
  algorithmSuite: { modes, takes: ['basic256', 'basic256Sha256'] },
  includeTimestamp: { modes, takes: 'boolean' },
  timestampValidityMs: { modes, takes: 'duration' },
  mustUnderstand: { modes, takes: 'boolean' },
  actor: { modes, takes: 'text' },
  maxClockSkewMs: { modes, takes: 'duration' },
  allowInsecureTransport: { modes, takes: 'boolean' },
  ...SIGNING_DETAILS,
};

/** The rules for credentials in the message, for a kind of binding. One that never has a context is BasicHttpBinding. */
export function messageSecurityRules(contextUse: ContextUse): MessageSecurityRules {
  return {
    details: DETAILS,
    complete(owner, security) {
      if (!(modes as readonly string[]).includes(security.mode)) return security;
      const establishSecurityContext = usesContext(owner, security, contextUse);
      const { timestampValidityMs = 1 } = security;
      if (timestampValidityMs < 1 || timestampValidityMs > MAX_VALIDITY_MS)
        throw misconfigured(`${owner}: "timestampValidityMs" must be from 1 to ${MAX_VALIDITY_MS}.`);
      if (isUserNameOverTransport(security)) return { ...security, establishSecurityContext };
      return { ...defaultsOf(security, contextUse === 'never'), ...security, establishSecurityContext };
    },
  };
}

/** The first security that the message had here, and the only one that a browser has. */
export function isUserNameOverTransport({ mode, clientCredential }: BindingSecurity): boolean {
  return mode === 'transportWithMessageCredential' && clientCredential === 'userName';
}

/** Whether a host neither decrypts nor signs, and so needs no certificate of its own. */
export function onlyVerifies({
  asymmetric,
  enableUnsecuredResponse,
  protectionLevel = 'encryptAndSign',
}: BindingSecurity): boolean {
  return Boolean(asymmetric && enableUnsecuredResponse && protectionLevel !== 'encryptAndSign');
}

/** A kind of security token. `spnego` and `tlsnego` are security contexts that a negotiation has brought. */
export type TokenKind = 'userName' | 'certificate' | 'encryptedKey' | 'spnego' | 'tlsnego' | 'kerberos' | 'issuedToken';

/** The token that signs a logon's message, unless the transport protects that, and the one that names the caller. */
export function tokenKindsOf(security: BindingSecurity): { protecting?: TokenKind; supporting?: TokenKind } {
  const { negotiateServiceCredential: negotiates = true, asymmetric } = security;
  const credential = security.clientCredential as 'none' | 'windows' | 'userName' | 'certificate' | 'issuedToken';
  const own =
    credential === 'none' ? undefined : credential !== 'windows' ? credential : negotiates ? 'spnego' : 'kerberos';
  if (security.mode !== 'message') return { supporting: own };
  if (credential === 'windows' || asymmetric) return { protecting: own };
  if (!negotiates) return { protecting: 'encryptedKey', supporting: own };
  return { protecting: 'tlsnego', supporting: credential === 'certificate' ? undefined : own };
}

function usesContext(owner: string, security: BindingSecurity, contextUse: ContextUse): boolean {
  const usual = contextUse !== 'never';
  const wanted = security.establishSecurityContext ?? usual;
  if (wanted !== usual && contextUse !== 'default') {
    throw misconfigured(
      `${owner} ${contextUse} uses WS-SecureConversation, so "establishSecurityContext" cannot be ${wanted}. ` +
        `Use customBinding for that.`,
    );
  }
  const conflict = security.enableUnsecuredResponse
    ? 'sends a key in a reply, so "enableUnsecuredResponse"'
    : security.includeTimestamp === false &&
      security.mode !== 'message' &&
      'signs the timestamp, so "includeTimestamp: false"';
  if (wanted && conflict)
    throw misconfigured(`${owner}: WS-SecureConversation ${conflict} needs "establishSecurityContext: false".`);
  return wanted;
}

const HOST_LIMIT_NAMES = ['maxSecurityContexts', 'securityContextLifetimeMs', 'maxCachedNonces'] as const;

/** The options of a `ServiceHost` that only WS-Security uses. */
export const HOST_OPTION_NAMES = [
  ...HOST_LIMIT_NAMES,
  'serviceCertificate',
  'trustedIssuers',
  'audiences',
  'authenticateIssuedToken',
] as const;

/** Throws unless those options make sense. */
export function checkHostOptions(options: HostSecurityOptions): void {
  for (const name of HOST_LIMIT_NAMES) requirePositiveWhole(name, options[name]);
}

/** The credentials of the two modes, on a binding that has them all. The first of each is its default. */
export const MESSAGE_CREDENTIALS = {
  message: ['windows', 'userName', 'certificate', 'none', 'issuedToken'],
  transportWithMessageCredential: ['userName', 'windows', 'certificate', 'issuedToken'],
} as const;
