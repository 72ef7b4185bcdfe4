import type { Hash } from 'node:crypto';
import type { HashName } from '../../../channel/security-settings.js';
import { ServiceModelError } from '../../../errors.js';

let loaded: typeof import('node:crypto') | undefined;

/** Node's crypto. A browser's is asynchronous, which the path of a call is not. */
export function nodeCrypto(): typeof import('node:crypto') {
  loaded ??= globalThis.process?.getBuiltinModule?.('node:crypto');
  if (loaded !== undefined) return loaded;
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    'A browser has neither Message security nor WS-SecureConversation. Use an endpoint with a user name over TLS, ' +
      'and "establishSecurityContext: false".',
  );
}

/** A hash, in base64. */
export function digestOf(hash: HashName, data: string | Uint8Array): string {
  return nodeCrypto().hash(hash, data, 'base64');
}

/** The hash of text that comes in pieces. Nearly always there is one, which needs none of Node's costly objects. */
export class Digest {
  readonly #name: HashName;
  #last = '';
  #hash: Hash | undefined;

  constructor(name: HashName) {
    this.#name = name;
  }

  readonly add = (piece: string): void => {
    if (this.#last !== '') (this.#hash ??= nodeCrypto().createHash(this.#name)).update(this.#last);
    this.#last = piece;
  };

  /** In base64. */
  finish(): string {
    return this.#hash?.update(this.#last).digest('base64') ?? digestOf(this.#name, this.#last);
  }
}

/** P_SHA1 of TLS 1.0, by which WS-Trust and WS-SecureConversation make one key from another. */
export function computeKey(secret: Uint8Array, seed: Uint8Array, byteCount: number): Uint8Array {
  const hmac = (bytes: Uint8Array) => nodeCrypto().createHmac('sha1', secret).update(bytes).digest();
  const blocks: Uint8Array[] = [];
  for (let chain = hmac(seed); blocks.length * 20 < byteCount; chain = hmac(chain)) {
    blocks.push(hmac(Buffer.concat([chain, seed])));
  }
  // A copy, since a key is kept for hours and a pooled Buffer would keep its whole pool.
  return new Uint8Array(Buffer.concat(blocks, byteCount));
}
