// What a negotiation needs of the handshake that it carries, which is SPNEGO or TLS.
import type {
  AuthenticationContext,
  BindingSecurity,
  ClientSecurityOptions,
  HostSecurityOptions,
  Identity,
} from '../../../channel/security-settings.js';

/** WCF's two negotiations. */
export type HandshakeKind = 'spnego' | 'tlsnego';

/** The client's end of one handshake. Whatever fails rejects with `SECURITY_FAILED`, and ends it. */
export interface Initiator {
  /** Takes the host's token, of which the first step has none, and gives the next one to send, if any. */
  step(token: Uint8Array | undefined, hostCertificate?: Uint8Array): Promise<Uint8Array | undefined>;
  /** Decrypts the host's key. It rejects unless the handshake is complete, and its peer is the expected service. */
  unwrapKey(wrapped: Uint8Array): Promise<Uint8Array>;
  /** It may be called at any time, and more than once. */
  dispose(): void;
}

/** The host's end of one handshake. */
export interface Acceptor {
  /** Takes the caller's token, and gives the next one to send, if any. It rejects to refuse the caller. */
  step(token: Uint8Array, hookContext: AuthenticationContext): Promise<Uint8Array | undefined>;
  /** The caller has been accepted. */
  readonly isComplete: boolean;
  /** Nothing, if the handshake does not ask who the caller is. */
  readonly identity: Identity | undefined;
  /** Encrypts a key for the caller, once the handshake is complete. */
  wrapKey(key: Uint8Array): Promise<Uint8Array>;
  /** It may be called at any time, and more than once. */
  dispose(): void;
}

/** What a client's handshake starts from. On a blocking channel it crosses to the worker thread. */
export interface InitiatorSettings {
  readonly address: string;
  readonly security: BindingSecurity;
  readonly options: ClientSecurityOptions;
}

/** What an endpoint's handshakes start from. */
export interface AcceptorSettings {
  readonly address: string;
  readonly security: BindingSecurity;
  readonly options: HostSecurityOptions;
  /** How long a hook may take. */
  readonly openTimeoutMs: number;
}
