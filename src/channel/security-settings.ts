import type { KeyObject, X509Certificate } from 'node:crypto';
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
export type SignedPartName = 'body' | 'timestamp' | 'headers' | 'token' | 'userName';

/** How a password travels. `digest` is PasswordDigest, and `digestOfSha1` is that of the password's SHA-1 hash. */
export type PasswordType = 'text' | 'digest' | 'digestOfSha1';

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

/** What shows that a token is its sender's own: a shared key, an RSA key, or nothing but having it. */
export type IssuedKeyType = 'symmetric' | 'asymmetric' | 'bearer';

/** A binding, as far as these types need to know one. Give what a function such as `wsHttpBinding` returns. */
export interface IssuerBinding {
  readonly name: string;
  readonly security: BindingSecurity;
}

/** The token that a service asks for, and where its clients get one. */
export interface IssuedTokenParameters {
  /** `saml1.1`, `saml2.0`, or a URI. By default the issuer chooses, and a host takes both versions. */
  readonly tokenType?: 'saml1.1' | 'saml2.0' | (string & {});
  /** Default `symmetric`. */
  readonly keyType?: IssuedKeyType;
  /** In bits. The default is that of the algorithm suite, or 2048 for an RSA key. */
  readonly keySize?: number;
  readonly issuerAddress?: string;
  readonly issuerBinding?: IssuerBinding;
  readonly issuerIdentity?: EndpointIdentity;
  /** Where the issuer's metadata is. It is only published. */
  readonly issuerMetadataAddress?: string;
  /** The claims that a client asks for. A host refuses a token without those that are not optional. */
  readonly claims?: readonly { readonly type: string; readonly isOptional?: boolean }[];
  /** Further children of the RequestSecurityToken, each an XML element that declares its own namespaces. */
  readonly requestParameters?: readonly string[];
}

/** A token that a client has been handed. */
export interface IssuedToken {
  /** The assertion, plain or encrypted, exactly as it was issued. */
  readonly xml: string;
  /** The shared key, or the private RSA key as PEM or a KeyObject. A bearer token has none. */
  readonly proofKey?: Uint8Array | string | KeyObject;
  /** When it ends. The default is what a plain assertion says. */
  readonly expires?: Date;
  /** The SecurityTokenReference that names it. Only an encrypted token with a key needs this. */
  readonly referenceXml?: string;
}

/** How a client reaches the issuer of its tokens. The first three take the place of those in the binding. */
export interface IssuerOptions {
  readonly address?: string | URL;
  readonly binding?: IssuerBinding;
  readonly identity?: EndpointIdentity;
  /** Default: the factory's other credentials. */
  readonly credentials?: Credentials;
  /** Default: the factory's. */
  readonly tls?: ConnectionOptions;
  /** The service, as the issuer knows it. Default: the address that is called. */
  readonly appliesTo?: string;
  /** Default: that of the issuer's binding if it has credentials in the message, and otherwise the service's. */
  readonly trustVersion?: 'february2005' | '1.3';
  /** Sent after those of the binding, such as an ActAs. */
  readonly requestParameters?: readonly string[];
}

/** An issuer whose tokens a host believes. */
export interface TrustedIssuer {
  /** The certificate that signs them. */
  readonly certificate: CertificateData;
  /** The Issuer that they must name. Without it any will do, and the issuer goes by its certificate's subject. */
  readonly name?: string;
}

/** What a token that has passed its checks says of a caller. */
export interface IssuedIdentity extends Identity {
  readonly issuer: string;
  /** The values of each claim, by its type. */
  readonly claims: Readonly<Record<string, readonly string[] | undefined>>;
}

/** The settings that only some security modes have. The others refuse them. */
export interface SecurityDetails {
  /** Message security, and Windows security on net.tcp: the least that this side accepts. Default `encryptAndSign`. */
  readonly protectionLevel?: ProtectionLevel;
  /**
   * NTLM and Negotiate over HTTPS: whether a host checks that the caller saw the host's own certificate.
   * The default, `whenSupported`, refuses a wrong channel binding; `always` also refuses a missing one.
   * For `windows` in `transportWithMessageCredential` the default is `never`, and a client must set it too.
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
  /** Message credentials: how a signature names its certificate. By default a client sends it, and a host names it. */
  readonly keyReference?: KeyReference;
  /** Message security: by their actions, the messages from the service that have another `protectionLevel`. */
  readonly replyProtectionLevels?: Readonly<Record<string, ProtectionLevel>>;
  /** Message security: each side signs with its own certificate. The default for certificates in WS-Security 1.0. */
  readonly asymmetric?: boolean;
  /** Message credentials: whether keys are derived from a token's secret. Default: in Message security, unless `asymmetric`. */
  readonly requireDerivedKeys?: boolean;
  /** Message security: whether a reply repeats the signatures of its request. The default is WCF's for the credential. */
  readonly requireSignatureConfirmation?: boolean;
  /** Message security, and nonces: whether a message that comes twice is refused. Default true. */
  readonly detectReplays?: boolean;
  /** Message credentials: whether messages carry a timestamp, and must. Default true. */
  readonly includeTimestamp?: boolean;
  /** With the clientCredential `certificate`: the caller gives a user name too, and is known by that. */
  readonly supportingCredential?: 'userName';
  /** A user name: how its password travels. A host checks a digest with `passwordOf`. Default `text`, as in WCF. */
  readonly passwordType?: PasswordType;
  /** A user name: whether its token has a Nonce, which a host takes only once. Default: with a digest. */
  readonly includeNonce?: boolean;
  /** A user name: whether its token has a Created, which must be recent. Default: with a nonce. */
  readonly includeCreated?: boolean;
  /** Message credentials: how long a message is good for, and the most that a sender is allowed. Default five minutes. */
  readonly timestampValidityMs?: number;
  /** Message credentials: whether the Security header that this side sends says `mustUnderstand`. Default true. */
  readonly mustUnderstand?: boolean;
  /** Message credentials: the actor, or role, of the Security header. One that names none is read if there is no other. */
  readonly actor?: string;
  /** Message credentials: a host sends its replies without a Security header, and a client takes such. Default false. */
  readonly enableUnsecuredResponse?: boolean;
  /** Message credentials: how far the two clocks may differ. Default five minutes. */
  readonly maxClockSkewMs?: number;
  /** Message credentials: lets them travel without TLS, as behind a proxy that ends TLS. Default false. */
  readonly allowInsecureTransport?: boolean;
  /** With `clientCredential: 'issuedToken'`. */
  readonly issuedToken?: IssuedTokenParameters;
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
  /** A SAML token, or a function that is asked for one when the last is about to end. No issuer is called then. */
  readonly issuedToken?: IssuedToken | ((request: { appliesTo: string }) => IssuedToken | Promise<IssuedToken>);
  readonly issuer?: IssuerOptions;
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
  readonly authenticationType?:
    'basic' | 'digest' | 'bearer' | 'ntlm' | 'kerberos' | 'certificate' | 'userName' | 'issuedToken';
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
  /** Chooses among the callers whose issued tokens have passed, or maps them. Without it, all of them are let in. */
  readonly authenticateIssuedToken?: (
    caller: { identity: IssuedIdentity; assertionXml: string },
    context: AuthenticationContext,
  ) => Verdict<Identity>;
  /** Whose tokens an `issuedToken` endpoint takes. It needs at least one. */
  readonly trustedIssuers?: readonly TrustedIssuer[];
  /** A token must be meant for one of these. Default: the endpoint's address. */
  readonly audiences?: readonly string[];
  /** Gives NTLM, Digest and PasswordDigest an account's password, which is never empty. NTLM also takes its 16-byte NT hash. */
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
  /** The most unfinished upgrades, HTTP logons or negotiations on an endpoint. One more ends the oldest. Default 1024. */
  readonly maxPendingHandshakes?: number;
  /** The most WS-SecureConversation contexts that an endpoint keeps. Default 10,000. */
  readonly maxSecurityContexts?: number;
  /** How long the key of such a context lasts before its client must renew it. Default 15 hours. */
  readonly securityContextLifetimeMs?: number;
  /** The host's certificate for Message security, if it is not the one in `tls`. */
  readonly serviceCertificate?: CertificateWithKey;
  /** The most signatures or nonces that an endpoint remembers, to refuse replays. Default 100,000. */
  readonly maxCachedNonces?: number;
}

/** A binding's security as its transport sees it. To a transport, `userName` means that a layer checks the caller. */
export function transportSecurityOf(security: BindingSecurity): BindingSecurity {
  if (security.mode === 'message') return { mode: 'none', clientCredential: 'none' };
  // An issuer's binding could not be sent to the thread of a blocking channel.
  const { issuedToken, ...plain } = security;
  return security.mode === 'transportWithMessageCredential' ? { ...plain, clientCredential: 'userName' } : security;
}

/** Whether its messages carry a user name. */
export function hasUserName({ clientCredential, supportingCredential }: BindingSecurity): boolean {
  return clientCredential === 'userName' || supportingCredential === 'userName';
}

/** Whether Message security leaves a user name unencrypted: beside a signature, where nothing else is encrypted. */
export function sendsUserNameInClear(security: BindingSecurity): boolean {
  const { supportingCredential, asymmetric, establishSecurityContext, protectionLevel = 'encryptAndSign' } = security;
  return Boolean(
    supportingCredential && asymmetric && !establishSecurityContext && protectionLevel !== 'encryptAndSign',
  );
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
