// Signing and sealing with extended session security: MS-NLMP 3.4.
import type { ProtectionLevel } from '../../../channel/security-settings.js';
import { securityFailed } from '../../errors.js';
import type { MessageProtection } from '../security-context.js';
import { hmacMd5, md5, sameProof } from './keys.js';
import { Flag, protectionLevelOf } from './messages.js';
import { Rc4 } from './rc4.js';

const SIGNATURE_BYTES = 16;

/** The keys and the count of one direction. */
class Direction {
  readonly cipher: Rc4;
  readonly #signingKey: Uint8Array;
  readonly #sealingKey: Uint8Array;
  readonly #sealsChecksum: boolean;
  #sequence = 0;

  constructor(sessionKey: Uint8Array, flags: number, way: 'client-to-server' | 'server-to-client') {
    this.#signingKey = md5(sessionKey, `session key to ${way} signing key magic constant\0`);
    this.#sealingKey = md5(sessionKey, `session key to ${way} sealing key magic constant\0`);
    this.#sealsChecksum = (flags & Flag.keyExchange) !== 0;
    this.cipher = new Rc4(this.#sealingKey);
  }

  sign(message: Uint8Array, cipher = this.cipher): Uint8Array {
    const signature = Buffer.allocUnsafe(SIGNATURE_BYTES);
    signature.writeUInt32LE(1);
    signature.writeUInt32LE(this.#sequence++ >>> 0, 12);
    const checksum = hmacMd5(this.#signingKey, signature.subarray(12), message).subarray(0, 8);
    signature.set(this.#sealsChecksum ? cipher.apply(checksum, checksum) : checksum, 4);
    return signature;
  }

  /** SPNEGO's signature uses up a sequence number, but none of the key stream: MS-SPNG 3.3.5.1. */
  signAside(message: Uint8Array): Uint8Array {
    return this.sign(message, new Rc4(this.#sealingKey));
  }
}

/** One side's use of an NTLM session key. */
export class NtlmProtection implements MessageProtection {
  readonly level: ProtectionLevel;
  readonly #outgoing: Direction;
  readonly #incoming: Direction;

  constructor(sessionKey: Uint8Array, flags: number, side: 'client' | 'host') {
    this.level = protectionLevelOf(flags);
    const up = new Direction(sessionKey, flags, 'client-to-server');
    const down = new Direction(sessionKey, flags, 'server-to-client');
    [this.#outgoing, this.#incoming] = side === 'client' ? [up, down] : [down, up];
  }

  wrap(message: Uint8Array): Uint8Array {
    const token = Buffer.allocUnsafe(SIGNATURE_BYTES + message.length);
    if (this.level === 'encryptAndSign') this.#outgoing.cipher.apply(message, token.subarray(SIGNATURE_BYTES));
    else token.set(message, SIGNATURE_BYTES);
    token.set(this.#outgoing.sign(message));
    return token;
  }

  unwrap(token: Uint8Array): Uint8Array {
    const payload = token.subarray(SIGNATURE_BYTES);
    const message = this.level === 'encryptAndSign' ? this.#incoming.cipher.apply(payload) : payload;
    if (sameProof(this.#incoming.sign(message), token.subarray(0, SIGNATURE_BYTES))) return message;
    throw securityFailed('A message has a wrong NTLM signature: it was changed, replayed or reordered on its way.');
  }

  signMechanisms(list: Uint8Array): Uint8Array {
    return this.#outgoing.signAside(list);
  }

  verifyMechanisms(list: Uint8Array, signature: Uint8Array): void {
    if (!sameProof(this.#incoming.signAside(list), signature)) throw securityFailed("The peer's mechListMIC is wrong.");
  }
}
