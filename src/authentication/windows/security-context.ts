import type { Duplex } from 'node:stream';
import type { Identity, ProtectionLevel } from '../../channel/security-settings.js';

/** One side of an NTLM, Kerberos or SPNEGO exchange, and then the keys that it agreed on. After GSS-API, RFC 2743. */
export interface SecurityContext {
  /**
   * Takes the peer's token, of which an initiator's first step has none, and gives the next one to send, if any.
   * Rejects with `SECURITY_FAILED`, after which the context is of no use.
   */
  step(token?: Uint8Array): Promise<Uint8Array | undefined>;
  /** The caller's, once an acceptor is complete. */
  readonly identity: Identity | undefined;
  /** The keys. The context is complete when it has them. */
  readonly protection: MessageProtection | undefined;
  /** Frees native memory. It may be called at any time, and more than once. */
  dispose(): void;
}

/** Signs and seals with the keys of a complete context. Each direction's messages must be handled in order. */
export interface MessageProtection {
  /** The most that both sides agreed to. */
  readonly level: ProtectionLevel;
  /** Signs a message, and seals it if the level says so. */
  wrap(message: Uint8Array): Uint8Array;
  /** Throws if the token was changed, replayed or reordered, or is less protected than the level. */
  unwrap(token: Uint8Array): Uint8Array;
  /** Signs SPNEGO's list of mechanisms. */
  signMechanisms(list: Uint8Array): Uint8Array;
  /** Throws unless the peer signed the same list. */
  verifyMechanisms(list: Uint8Array, signature: Uint8Array): void;
}

/** What an initiator asks of its mechanism. */
export interface InitiatorRequest {
  /** A service principal name, or a user principal name. */
  readonly target: string;
  readonly protectionLevel: ProtectionLevel;
  /** The application data of RFC 5929, when the exchange runs inside TLS. */
  readonly channelBinding: Uint8Array | undefined;
}

/** What an acceptor demands of the caller's channel binding. */
export interface ChannelBindingPolicy {
  /** Nothing means that it is not checked. */
  readonly expected: Uint8Array | undefined;
  /** Whether a caller who sends none is refused. */
  readonly required: boolean;
}

/** A net.tcp connection after its upgrade. */
export interface SecuredStream {
  readonly stream: Duplex;
  /** The caller's, on a host whose binding asks for a credential. */
  readonly identity?: Identity | undefined;
}
