import type { X509Certificate } from 'node:crypto';
import type { ConnectionOptions, TlsOptions } from 'node:tls';
import type { ServiceModelError } from '../errors.js';
import type { HttpRequest } from '../message/http-exchange.js';
import type { HttpHeaders } from '../message/http-properties.js';

/** Where a binding's protection and the caller's credentials travel. */
export type SecurityMode = 'none' | 'transport' | 'transportWithMessageCredential' | 'transportCredentialOnly';

/** What a caller proves itself with. `windows` is Negotiate: Kerberos or NTLM. */
export type ClientCredentialType =
  'none' | 'basic' | 'digest' | 'bearer' | 'ntlm' | 'windows' | 'certificate' | 'userName';

/** What Windows security on net.tcp does to the bytes that follow the handshake. */
export type ProtectionLevel = 'none' | 'sign' | 'encryptAndSign';

/** The settings that only some security modes have. The others refuse them. */
export interface SecurityDetails {
  /** Windows security on net.tcp: the least that this side accepts. Default `encryptAndSign`. */
  readonly protectionLevel?: ProtectionLevel;
  /**
   * NTLM and Negotiate over HTTPS: whether a host checks that the caller saw the host's own certificate.
   * The default, `whenSupported`, refuses a wrong channel binding; `always` also refuses a missing one.
   */
  readonly extendedProtection?: 'never' | 'whenSupported' | 'always';
  /** Basic, Digest and bearer: the realm that a host names in its challenge. */
  readonly realm?: string;
  /** Message credentials: whether to log on once with WS-SecureConversation rather than in every request. */
  readonly establishSecurityContext?: boolean;
  /** Message credentials: `february2005` is WSHttpBinding and NetTcpBinding (default); `1.3` is WS2007HttpBinding. */
  readonly trustVersion?: 'february2005' | '1.3';
  /** Message credentials: whether a security context signs with SHA-1, WCF's default, or with SHA-256. */
  readonly algorithmSuite?: 'basic256' | 'basic256Sha256';
  /** Message credentials: whether messages carry a timestamp, and must. Default true. */
  readonly includeTimestamp?: boolean;
  /** Message credentials: how far the two clocks may differ. Default five minutes. */
  readonly maxClockSkewMs?: number;
  /** Message credentials: lets the password travel without TLS, as behind a proxy that ends TLS. Default false. */
  readonly allowInsecureTransport?: boolean;
}

/** A binding's security. It holds no secret. A detail that is absent has its default. */
export interface BindingSecurity extends SecurityDetails {
  readonly mode: SecurityMode;
  readonly clientCredential: ClientCredentialType;
}

/** What a client proves itself with. A client certificate goes in `tls`. */
export interface Credentials {
  /** For Windows security, also `DOMAIN\user` or `user@realm`. */
  readonly userName?: string;
  readonly password?: string;
  /** The Windows domain or the Kerberos realm. */
  readonly domain?: string;
  /** A bearer token, or a function that is asked for one before each request. A blocking channel takes only a string. */
  readonly token?: string | (() => string | Promise<string>);
  /**
   * With `clientCredential: 'windows'`, a password means NTLM, unless this is false: then it means Kerberos.
   * No password means Kerberos with the tickets of the user who runs the process. Neither falls back on the other.
   */
  readonly allowNtlm?: boolean;
}

/** Who the service must prove to be, where that is not the host in its address. Give one of the three. */
export interface EndpointIdentity {
  /** The name in its certificate. For Windows security it stands for the host in the service principal name. */
  readonly dns?: string;
  /** Its service principal name, such as `host/orders.example.com`. */
  readonly spn?: string;
  /** The account that it runs under, such as `orders@EXAMPLE.COM`. */
  readonly upn?: string;
}

/** The security options of a `ChannelFactory`. */
export interface ClientSecurityOptions {
  readonly credentials?: Credentials;
  /** Node's own TLS options. */
  readonly tls?: ConnectionOptions;
  readonly identity?: EndpointIdentity;
}

/** Who a caller has proved to be. The handler gets a shallow copy of what a hook returns. */
export interface Identity {
  readonly name: string;
  /** How it was proved. The host fills this in. */
  readonly authenticationType?: 'basic' | 'digest' | 'bearer' | 'ntlm' | 'kerberos' | 'certificate' | 'userName';
  /** The caller's certificate, if that was the proof. */
  readonly certificate?: X509Certificate;
  readonly [claim: string]: unknown;
}

/** What an authentication hook can see of a request, and say of its refusal. */
export interface AuthenticationContext {
  /** The request that brought the credential, or that opened its WebSocket. Other transports have none. */
  readonly httpRequest: HttpRequest | undefined;
  /** The HTTP status, from 300 to 599, to answer with if the caller is refused. */
  replyHttpStatus: number | undefined;
  /** HTTP headers to send with that refusal. */
  readonly replyHttpHeaders: HttpHeaders;
}

type Verdict<T> = T | undefined | null | false | Promise<T | undefined | null | false>;

/** The security options of a `ServiceHost`. A hook refuses a caller by returning nothing. */
export interface HostSecurityOptions {
  /** Node's own TLS options. */
  readonly tls?: TlsOptions;
  /** Checks the password of a `basic` or `userName` caller. */
  readonly authenticate?: (
    caller: { userName: string; password: string },
    context: AuthenticationContext,
  ) => Verdict<Identity>;
  /** Checks the token of a `bearer` caller. */
  readonly authenticateToken?: (caller: { token: string }, context: AuthenticationContext) => Verdict<Identity>;
  /** Chooses among the `certificate` callers that `tls.ca` vouches for. Without it, all of them are let in. */
  readonly authenticateCertificate?: (
    caller: { certificate: X509Certificate },
    context: AuthenticationContext,
  ) => Verdict<Identity>;
  /** Gives NTLM and Digest an account's password, which is never empty. NTLM also takes its 16-byte NT hash. */
  readonly passwordOf?: (
    account: { userName: string; domain: string },
    context: AuthenticationContext,
  ) => Verdict<string | Uint8Array>;
  /**
   * Refuses an NTLM logon without a MIC also under the HTTP scheme `NTLM` and at `protectionLevel: 'none'`, which
   * shuts out .NET on Linux. Everywhere else it is always refused. Default false.
   */
  readonly requireNtlmMic?: boolean;
  /** Lets `windows` endpoints accept Kerberos, with the keys in this file or else in the system's default keytab. */
  readonly kerberos?: { readonly keytab?: string };
  /** Hears why a caller was refused, which the caller is not told. If a hook threw, that is the `cause`. */
  readonly onAuthenticationFailure?: (error: ServiceModelError) => void;
  /** The most unfinished net.tcp upgrades or HTTP logons on an endpoint. One more ends the oldest. Default 1024. */
  readonly maxPendingHandshakes?: number;
  /** The most WS-SecureConversation contexts that an endpoint keeps. Default 10,000. */
  readonly maxSecurityContexts?: number;
  /** How long the key of such a context lasts before its client must renew it. Default 15 hours. */
  readonly securityContextLifetimeMs?: number;
}

/** The keys of `ClientSecurityOptions`. */
export const clientSecurityOptionNames: readonly string[] = ['credentials', 'tls', 'identity'];

/** The keys of `HostSecurityOptions` that are not a protocol's. */
export const hostSecurityOptionNames: readonly string[] = [
  'tls',
  'authenticate',
  'authenticateToken',
  'authenticateCertificate',
  'passwordOf',
  'requireNtlmMic',
  'kerberos',
  'onAuthenticationFailure',
  'maxPendingHandshakes',
];
