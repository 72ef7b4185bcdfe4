import type { BindingSecurity, ClientCredentialType, Credentials } from '../../../src/channel/security-settings.js';
import type { ChannelFactoryOptions } from '../../../src/client/options.js';
import { ServiceModelError } from '../../../src/errors.js';
import type { HttpHeaders } from '../../../src/message/http-properties.js';
import { defined } from '../../bindings/choice.js';
import { NO_SECURITY } from '../../bindings/plan.js';
import type { LoadOptions } from './options.js';

/** The scheme, host and port. `URL.origin` has none for net.tcp. */
export function originOf(url: URL): string {
  return `${url.protocol}//${url.host.toLowerCase()}`;
}

/** Of the user's headers, the only one that is surely no secret. */
function userAgentIn(headers: HttpHeaders = {}): HttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name.toLowerCase() === 'user-agent'));
}

/** Where the documents of one source may be fetched from, and what each place is shown. */
export class Access {
  readonly #home: string | undefined;
  readonly #options: LoadOptions;
  /** What the source's own origin has asked for. */
  #credential: ClientCredentialType = 'none';

  /** `source` is absent for a file. */
  constructor(source: URL | undefined, options: LoadOptions) {
    this.#home = source && originOf(source);
    this.#options = options;
  }

  mayReach(url: URL): boolean {
    return this.isHome(url) || (this.#options.allowNetwork ?? this.#home !== undefined);
  }

  isHome(url: URL): boolean {
    return originOf(url) === this.#home;
  }

  /** The security and the client options for a request. */
  to(url: URL): { security: BindingSecurity; options: ChannelFactoryOptions } {
    const { tls, proxy, headers, allowInsecureTransport } = this.#options;
    const clientCredential = this.isHome(url) ? this.#credential : 'none';
    const isTcp = url.protocol === 'net.tcp:';
    const usesTls = url.protocol === 'https:' || (isTcp && clientCredential === 'certificate');
    const options = defined({
      ...(proxy && !isTcp && { proxy, allowInsecureProxy: allowInsecureTransport }),
      tls: !usesTls ? undefined : this.isHome(url) ? tls : defined({ ca: tls?.ca }),
      httpHeaders: isTcp ? undefined : this.isHome(url) ? headers : userAgentIn(headers),
      credentials: this.#credentialsFor(clientCredential),
    });
    if (clientCredential === 'none') return { security: NO_SECURITY, options };
    const mode = isTcp || usesTls ? 'transport' : 'transportCredentialOnly';
    // Whether a certificate is shown is up to `tls`, so TLS without one is the same thing here.
    return {
      security: { mode, clientCredential: clientCredential === 'certificate' ? 'none' : clientCredential },
      options,
    };
  }

  /** Takes the first of a server's offers that the user's options fit. Tells whether the request is worth repeating. */
  learn(url: URL, offered: readonly ClientCredentialType[]): boolean {
    if (!this.isHome(url) || this.#credential !== 'none') return false;
    const { tls, allowInsecureTransport } = this.#options;
    const chosen = offered.find((offer) => (offer === 'certificate' ? tls : this.#credentialsFor(offer)));
    if (chosen === undefined) return false;
    if ((chosen === 'basic' || chosen === 'bearer') && url.protocol !== 'https:' && allowInsecureTransport !== true) {
      throw new ServiceModelError(
        'INVALID_CONFIGURATION',
        `${url.href} asks for ${chosen} authentication, which would travel unencrypted. ` +
          `Use an https address, or set allowInsecureTransport.`,
      );
    }
    this.#credential = chosen;
    return true;
  }

  /** The error for a final 401 or 403. */
  refusal(url: URL, status: number, schemes: readonly string[]): ServiceModelError {
    const asked = schemes.length > 0 ? `It asks for ${schemes.join(' or ')} authentication. ` : '';
    const advice = !this.isHome(url)
      ? `${asked}Credentials go only to the origin of the source, as do headers, so name this address as a source if you trust it.`
      : this.#credential !== 'none'
        ? status === 403
          ? 'It does not allow this caller.'
          : 'It did not accept the credentials.'
        : asked
          ? `${asked}Give credentials for that.`
          : `It may want a key in the headers${url.protocol === 'https:' ? ' or a client certificate' : ', or TLS'}.`;
    return new ServiceModelError('SECURITY_FAILED', `${url.href} answered HTTP ${status}. ${advice}`);
  }

  #credentialsFor(credential: ClientCredentialType): Credentials | undefined {
    if (this.#options.credentials === undefined) return undefined;
    const { token, allowNtlm, ...account } = this.#options.credentials;
    const hasPassword = account.password !== undefined;
    switch (credential) {
      case 'windows':
        return hasPassword || token === undefined ? { ...account, allowNtlm } : undefined;
      case 'ntlm':
      case 'digest':
      case 'basic':
        // Whoever rules out NTLM wants nothing weaker either.
        return hasPassword && allowNtlm !== false ? account : undefined;
      case 'bearer':
        return token === undefined ? undefined : { token };
      default:
        return undefined;
    }
  }
}
