import type { SecurityDetails } from '../../../channel/security-settings.js';
import { FIVE_MINUTES_MS } from '../header.js';
import { invalidSecurity } from '../names.js';
import type { Proof } from './protection.js';

/** The default of `maxCachedNonces`. */
export const DEFAULT_MAX_CACHED_NONCES = 100_000;

/** Whose messages are forgotten together: one security context's, or else a whole endpoint's. */
export interface ReplayScope {
  /** No message of this time or before is taken any more, since it could be one that has been forgotten. */
  forgottenUntil?: number;
}

type Signed = Pick<Proof, 'signatureValues' | 'createdAt'>;

interface Seen {
  readonly signature: string;
  readonly createdAt: number;
  readonly scope: ReplayScope;
}

/** Refuses a signature, or the hash of a nonce, that it has seen. When it is full it narrows the time in which a message is good. */
export class ReplayCache {
  readonly #limit: number;
  readonly #lifetimeMs: number;
  readonly #shared: ReplayScope = {};
  readonly #signatures = new Set<string>();
  /** In the order of arrival, from `#oldest` on. */
  #queue: Seen[] = [];
  #oldest = 0;

  constructor(
    limit: number,
    { timestampValidityMs = FIVE_MINUTES_MS, maxClockSkewMs = FIVE_MINUTES_MS }: SecurityDetails = {},
  ) {
    this.#limit = limit;
    this.#lifetimeMs = timestampValidityMs + maxClockSkewMs;
  }

  /** Throws if the message has come before, and remembers it. Without a timestamp there is no telling. */
  admit(message: Signed, scope = this.#shared): void {
    const { createdAt } = message;
    if (createdAt === undefined) return;
    const signature = this.#checked(message, scope);
    this.#signatures.add(signature);
    this.#queue.push({ signature, createdAt, scope });
    this.#forgetOld();
  }

  /** The same without remembering it. */
  check(message: Signed): void {
    if (message.createdAt !== undefined) this.#checked(message, this.#shared);
  }

  #checked({ signatureValues, createdAt }: Signed, scope: ReplayScope): string {
    // The end of an RSA signature is as random as all of it.
    const signature = Buffer.from(signatureValues[0]!, 'base64').subarray(-20).toString('latin1');
    if (this.#signatures.has(signature)) throw invalidSecurity('The message is a replay of an earlier one.');
    if (createdAt! <= (scope.forgottenUntil ?? -Infinity)) {
      throw invalidSecurity(
        'The message is older than those that are remembered against replays. Raise "maxCachedNonces".',
      );
    }
    return signature;
  }

  #forgetOld(): void {
    const expired = Date.now() - this.#lifetimeMs;
    for (let seen; (seen = this.#queue[this.#oldest]); this.#oldest++) {
      if (this.#signatures.size <= this.#limit && seen.createdAt > expired) break;
      this.#signatures.delete(seen.signature);
      seen.scope.forgottenUntil = Math.max(seen.scope.forgottenUntil ?? -Infinity, seen.createdAt);
    }
    if (this.#oldest <= this.#signatures.size) return;
    this.#queue = this.#queue.slice(this.#oldest);
    this.#oldest = 0;
  }
}
