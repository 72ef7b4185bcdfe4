import type { ConnectionOptions, TlsOptions } from 'node:tls';

/** A binding's security, with its defaults filled in. It holds no secret. */
export interface BindingSecurity {
  readonly mode: 'none' | 'transport' | 'transportWithMessageCredential' | 'transportCredentialOnly';
  readonly clientCredential: 'none' | 'basic' | 'bearer' | 'ntlm' | 'windows' | 'certificate' | 'userName';
}

/** What a client proves itself with. */
export interface Credentials {
  readonly userName?: string;
  readonly password?: string;
  readonly domain?: string;
}

/** The security options of a `ChannelFactory`. */
export interface ClientSecurityOptions {
  readonly credentials?: Credentials;
  /** Node's own TLS options. */
  readonly tls?: ConnectionOptions;
}

/** Who a caller has proved to be. */
export interface Identity {
  readonly name: string;
}

/** The security options of a `ServiceHost`. */
export interface HostSecurityOptions {
  /** Node's own TLS options. */
  readonly tls?: TlsOptions;
}

/** The keys of `ClientSecurityOptions`. */
export const clientSecurityOptionNames: readonly string[] = ['credentials', 'tls'];

/** The keys of `HostSecurityOptions`. */
export const hostSecurityOptionNames: readonly string[] = ['tls'];
