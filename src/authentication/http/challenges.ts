import type { ServiceModelError } from '../../errors.js';
import { securityFailed } from '../errors.js';
import type { ClientSettings } from '../tls.js';

/** The WWW-Authenticate header, as HTTP libraries give it. */
export type ChallengeHeader = string | readonly string[] | null | undefined;

/** One offer of a server. */
export interface Challenge {
  /** As the server spelt it. */
  readonly scheme: string;
  /** In base64. */
  readonly token: string | undefined;
}

/** The offers in a WWW-Authenticate header. Their parameters are left out. */
export function parseChallenges(header: ChallengeHeader): Challenge[] {
  const unquoted = [header ?? []]
    .flat()
    .join(',')
    .replace(/"(?:[^"\\]|\\.)*"?/g, '""');
  return unquoted.split(',').flatMap((item) => {
    const [scheme = '', rest = '', more] = item.trim().split(/\s+/, 3);
    if (!/^[\w.+-]+$/.test(scheme) || rest.startsWith('=')) return [];
    return [{ scheme, token: more === undefined && /^[\w+/]+={0,2}$/.test(rest) ? rest : undefined }];
  });
}

const MAX_QUOTED_SCHEMES = 8;

const credentialOfScheme = new Map([
  ['basic', 'basic'],
  ['digest', 'digest'],
  ['bearer', 'bearer'],
  ['ntlm', 'ntlm'],
  ['negotiate', 'windows'],
]);

/** The error for a final 401 or 403. It names the `clientCredential` that the server asks for, if ours is another. */
export function httpRefusal(
  { address, security, options }: ClientSettings,
  status: number,
  header: ChallengeHeader,
  quote = (scheme: string) => scheme,
): ServiceModelError {
  const schemes = parseChallenges(header).map(({ scheme }) => scheme);
  const offered = [...new Set(schemes.flatMap((scheme) => credentialOfScheme.get(scheme.toLowerCase()) ?? []))];
  const used = security.clientCredential;
  const { password, allowNtlm } = options.credentials ?? {};
  // NTLM goes under either scheme.
  const usesNtlm = used === 'ntlm' || (used === 'windows' && password !== undefined && allowNtlm !== false);
  const fits = offered.some((offer) => offer === used || (usesNtlm && (offer === 'ntlm' || offer === 'windows')));
  let advice: string;
  if (schemes.length > 0 && !fits) {
    const fix = offered.length > 0 ? `Set clientCredential to "${offered.join('" or "')}"` : 'That is not supported';
    advice = `It asks for ${schemes.slice(0, MAX_QUOTED_SCHEMES).map(quote).join(' or ')} authentication, and the binding has clientCredential "${used}". ${fix}.`;
  } else if (used === 'certificate') {
    advice = 'It did not accept the client certificate in "tls", or does not allow this caller.';
  } else if (status === 403) {
    const wanted = /^(https|wss):/i.test(address) ? 'a client certificate that it trusts' : 'TLS';
    advice = `It does not allow this caller, or it wants ${wanted}.`;
  } else if (used === 'none' || used === 'userName') {
    advice = 'It does not say which HTTP credentials it wants, and the binding sends none. A key goes in httpHeaders.';
  } else {
    advice = `It did not accept the ${used} credentials. Check "credentials".`;
  }
  return securityFailed(`${address} refused the caller with HTTP ${status}. ${advice}`);
}
