// A Digest host's nonces. They are signed rather than kept, so a caller who has no password costs no memory.
import { secretsEqual } from '../callers.js';

const LIFETIME_MS = 5 * 60_000;
const MAX_NONCES_IN_USE = 10_000;
/** Requests that share a nonce may overtake each other by so many. */
const WINDOW = 128;

interface Uses {
  readonly serial: number;
  highest: number;
  /** Bit n says that the count `highest - n` has been used. */
  seen: bigint;
}

/** Issues nonces, and lets each count of each be used once. */
export class DigestNonces {
  readonly #key = process.getBuiltinModule('node:crypto').randomBytes(32);
  readonly #inUse = new Map<string, Uses>();
  #issued = 0;
  /** A nonce up to this serial may have been used and forgotten, so it cannot be taken for new. */
  #forgotten = 0;

  issue(): string {
    return this.#signed(++this.#issued, Date.now());
  }

  /** Uses up a count. False if it was used before, or the nonce is too old or not ours. */
  spend(nonce: string, count: number): boolean {
    const [serial = NaN, time = NaN] = nonce.split('.', 2).map((part) => parseInt(part, 36));
    if (!secretsEqual(nonce, this.#signed(serial, time)) || Math.abs(Date.now() - time) > LIFETIME_MS) return false;
    const uses = this.#inUse.get(nonce) ?? this.#begin(nonce, serial);
    if (uses === undefined || count <= uses.highest - WINDOW) return false;
    if (count > uses.highest) {
      uses.seen = BigInt.asUintN(WINDOW, uses.seen << BigInt(Math.min(count - uses.highest, WINDOW)));
      uses.highest = count;
    }
    const bit = 1n << BigInt(uses.highest - count);
    if (uses.seen & bit) return false;
    uses.seen |= bit;
    return true;
  }

  #begin(nonce: string, serial: number): Uses | undefined {
    if (serial <= this.#forgotten) return undefined;
    if (this.#inUse.size >= MAX_NONCES_IN_USE) {
      const [oldest, { serial: oldestSerial }] = this.#inUse.entries().next().value!;
      this.#inUse.delete(oldest);
      this.#forgotten = Math.max(this.#forgotten, oldestSerial);
    }
    const uses = { serial, highest: 0, seen: 0n };
    // A copy, since a slice would keep the whole header alive.
    this.#inUse.set(Buffer.from(nonce).toString(), uses);
    return uses;
  }

  #signed(serial: number, time: number): string {
    const text = `${serial.toString(36)}.${time.toString(36)}`;
    const hmac = process.getBuiltinModule('node:crypto').createHmac('sha256', this.#key);
    return `${text}.${hmac.update(text).digest('hex').slice(0, 32)}`;
  }
}
