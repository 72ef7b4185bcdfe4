import type { X509Certificate } from 'node:crypto';
import type { ConnectionOptions, TlsOptions } from 'node:tls';
import type { ServiceModelError } from '../errors.js';
import type { HttpRequest } from '../message/http-exchange.js';
import type { HttpHeaders } from '../message/http-properties.js';

/** Where a binding's protection and the caller's credentials travel. */
export type SecurityMode =
  'none' | 'transport' | 'message' | 'transportWithMessageCredential' | 'transportCredentialOnly';

/** What a caller proves itself with. `windows` is Negotiate: Kerberos or NTLM. */
export type ClientCredentialType =
  'none' | 'basic' | 'digest' | 'bearer' | 'ntlm' | 'windows' | 'certificate' | 'userName' | 'issuedToken';

/** What Message security does to a body, or Windows security on net.tcp to the bytes that follow the handshake. */
export type ProtectionLevel = 'none' | 'sign' | 'encryptAndSign';

/** WCF's algorithm suites. Those with `Rsa15` or `tripleDes` need `allowWeakAlgorithms`. */
export type AlgorithmSuiteName = `${'basic256' | 'basic192' | 'basic128' | 'tripleDes'}${'' | 'Sha256'}${'' | 'Rsa15'}`;

/** A hash for digests and signatures. */
export type HashName = 'sha1' | 'sha256' | 'sha512';

/** WCF's MessageProtectionOrder. */
export type ProtectionOrder = 'signBeforeEncryptAndEncryptSignature' | 'signBeforeEncrypt' | 'encryptBeforeSign';

/** A part of a message that a signature can cover. `token` is the signer's own. */
export type SignedPartName = 'body' | 'timestamp' | 'headers' | 'token';

/** How a signature names its certificate. The first and the last send it whole. */
export type KeyReference =
  'binarySecurityToken' | 'thumbprint' | 'subjectKeyIdentifier' | 'issuerSerial' | 'x509Certificate';

/** A certificate: as PEM or DER, or parsed already. */
export type CertificateData = string | Uint8Array | X509Certificate;

/** A certificate with its private key: `cert` and `key` as PEM or DER, or both in a `pfx`. */
export interface CertificateWithKey {
  readonly cert?: string | Uint8Array;
  readonly key?: string | Uint8Array;
  readonly pfx?: Uint8Array;
  readonly passphrase?: string;
}

/** The settings that only some security modes have. The others refuse them. */
export interface SecurityDetails {
  /** Message security, and Windows security on net.tcp: the least that this side accepts. Default `encryptAndSign`. */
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
  /**
   * Message security: whether the client gets its key by SPNEGO or TLSNego. If not, it needs the service's certificate
   * in `identity`, or a Kerberos ticket. Default true, and false on `basicHttpBinding`.
   */
  readonly negotiateServiceCredential?: boolean;
  /** Message credentials: the version of WS-Security. Default `1.1`, and `1.0` on `basicHttpBinding`. */
  readonly securityVersion?: '1.0' | '1.1';
  /** Message credentials: the only algorithms that are sent and accepted. Default `basic256`, as in WCF. */
  readonly algorithmSuite?: AlgorithmSuiteName;
  /** Message credentials: the hash of a signature's digests, in place of the suite's. */
  readonly digestHash?: HashName;
  /** Message credentials: the hash of the signature itself, in place of the suite's. */
  readonly signatureHash?: HashName;
  /** Message security: permits a suite with RSA 1.5 or 3DES. Default false. */
  readonly allowWeakAlgorithms?: boolean;
  /** Message security. Default `signBeforeEncryptAndEncryptSignature`. */
  readonly protectionOrder?: ProtectionOrder;
  /** Message security: what is signed, and must be. Default: all but `token`. What is encrypted is always signed. */
  readonly signedParts?: readonly SignedPartName[];
  /** Message credentials: how a client's signature names its certificate. Default `binarySecurityToken`. */
  readonly keyReference?: KeyReference;
  /** Message security: each side signs with its own certificate. The default for certificates in WS-Security 1.0. */
  readonly asymmetric?: boolean;
  /** Message credentials: whether keys are derived from a token's secret. Default: in Message security, unless `asymmetric`. */
  readonly requireDerivedKeys?: boolean;
  /** Message security: whether a reply repeats the signatures of its request. The default is WCF's for the credential. */
  readonly requireSignatureConfirmation?: boolean;
  /** Message security: whether a message that comes twice is refused. Default true. */
  readonly detectReplays?: boolean;
  /** Message credentials: whether messages carry a timestamp, and must. Default true. */
  readonly includeTimestamp?: boolean;
  /** Message credentials: how far the two clocks may differ. Default five minutes. */
  readonly maxClockSkewMs?: number;
  /** Message credentials: lets them travel without TLS, as behind a proxy that ends TLS. Default false. */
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
  /** The certificate that signs messages, if it is not the one in `tls`. */
  readonly certificate?: CertificateWithKey;
}

/** Who the service must prove to be, where that is not the host in its address. Give one of these. */
export interface EndpointIdentity {
  /** The name in its certificate. For Windows security it stands for the host in the service principal name. */
  readonly dns?: string;
  /** Its service principal name, such as `host/orders.example.com`. */
  readonly spn?: string;
  /** The account that it runs under, such as `orders@EXAMPLE.COM`. */
  readonly upn?: string;
  /** Message security: its certificate, which is then the only one accepted, whoever has issued it. */
  readonly certificate?: CertificateData;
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
  /** The host's certificate for Message security, if it is not the one in `tls`. */
  readonly serviceCertificate?: CertificateWithKey;
  /** The most signatures that an endpoint remembers, to refuse replays. Default 100,000. */
  readonly maxCachedNonces?: number;
}

/** A binding's security as its transport sees it. To a transport, `userName` means that a layer checks the caller. */
export function transportSecurityOf(security: BindingSecurity): BindingSecurity {
  if (security.mode === 'message') return { mode: 'none', clientCredential: 'none' };
  return security.mode === 'transportWithMessageCredential' ? { ...security, clientCredential: 'userName' } : security;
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
