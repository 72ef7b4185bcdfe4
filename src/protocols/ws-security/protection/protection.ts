// What a sender protects a message with, and what a receiver has learnt from one.
import type { IncomingMessage } from '../../../message/message.js';
import type { Token, TokenReader } from '../tokens/token.js';

/** The tokens for one message. */
export interface Protection {
  /** Signs the message, and encrypts it too if it has a secret. There is none where the transport does both. */
  readonly token?: Token | undefined;
  /** The certificate to encrypt for, if `token` is a certificate too. */
  readonly recipient?: Token | undefined;
  /** One that has a key signs the signature, or else the timestamp. Any other is signed and encrypted itself. */
  readonly supporting?: readonly Token[] | undefined;
  /** The request's signature values, for its reply to confirm. */
  readonly confirmations?: readonly string[] | undefined;
  /** Hears the message's own signature values, when it is written. */
  readonly signed?: ((values: readonly string[]) => void) | undefined;
}

/** A token, and who knew it. */
export interface FoundToken {
  readonly token: Token;
  readonly reader: TokenReader;
}

/** A message whose signatures are right. Whether their tokens are to be trusted is the caller's to say. */
export interface Proof {
  /** As plain text, and without its Security header. */
  readonly message: IncomingMessage;
  /** The token that signed the message. */
  readonly signer?: FoundToken;
  /** Those that have shown their key, and those without one that were protected as they should be. */
  readonly supporting: readonly FoundToken[];
  /** That of the message comes first. */
  readonly signatureValues: readonly string[];
  readonly confirmations: readonly string[];
  /** By its timestamp. */
  readonly createdAt: number | undefined;
  /** A part was encrypted with a key that the signer has not shown to have, so it may be somebody else's. */
  readonly hasUnprovenKey?: boolean;
}

/** Whether its owner can be asked to sign with it. */
export function hasKey({ secret, privateKey, publicKey }: Token): boolean {
  return (secret ?? privateKey ?? publicKey) !== undefined;
}
