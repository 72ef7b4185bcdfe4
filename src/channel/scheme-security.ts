import type { BindingSecurity, ClientCredentialType, SecurityMode } from './security-settings.js';

/** The security that a transport has at the addresses of one scheme. A factory and a host refuse any other. */
export interface SchemeSecurity {
  /** The modes that it has. Default: all. */
  readonly modes?: readonly SecurityMode[];
  /** The credentials that it checks, and `userName` if a layer may check that above it. Default: all. */
  readonly credentials?: readonly ClientCredentialType[];
  /** Whether its connections run over TLS: always, or for some security. Default false. */
  readonly tls?: boolean | ((security: BindingSecurity) => boolean);
  /** For a scheme that protects nothing: those that the mode `transport` needs in its place. */
  readonly secureSchemes?: readonly string[];
  /** It honours `protectionLevel`. Default false. */
  readonly hasProtectionLevel?: boolean;
  /** Its messages never leave the process, so a password needs no TLS. Default false. */
  readonly isLocal?: boolean;
}

const PLAIN_WEB: SchemeSecurity = { secureSchemes: ['https', 'wss'] };

/** What the four schemes of the web mean, whichever transport has them. */
const WEB_SCHEMES: Readonly<Record<string, SchemeSecurity>> = {
  http: PLAIN_WEB,
  ws: PLAIN_WEB,
  https: { tls: true },
  wss: { tls: true },
};

const modes = ['none', 'transport', 'transportWithMessageCredential'] as const;

/**
 * For a transport that does not state its security, such as a user's wrapper around one of ours. It stays as it is when
 * our transports learn more, since such a transport may not have.
 */
const UNSTATED: Readonly<Record<string, SchemeSecurity>> = {
  ...WEB_SCHEMES,
  'net.tcp': {
    modes,
    credentials: ['none', 'windows', 'ntlm', 'certificate', 'userName'],
    tls: ({ mode, clientCredential, allowInsecureTransport }) =>
      mode !== 'none' && !allowInsecureTransport && clientCredential !== 'windows' && clientCredential !== 'ntlm',
    hasProtectionLevel: true,
  },
  memory: { modes, credentials: ['none', 'userName'], isLocal: true },
};

/** The security at an address, given what its transport has `stated`. */
export function securityAt(address: string, stated: Readonly<Record<string, SchemeSecurity>> = {}): SchemeSecurity {
  const scheme = new URL(address).protocol.slice(0, -1);
  const table = [stated, UNSTATED].find((each) => Object.hasOwn(each, scheme));
  return table?.[scheme] ?? { hasProtectionLevel: true };
}

/** Whether connections with this security run over TLS. */
export function hasTls({ tls = false }: SchemeSecurity, security: BindingSecurity): boolean {
  return typeof tls === 'function' ? tls(security) : tls;
}
