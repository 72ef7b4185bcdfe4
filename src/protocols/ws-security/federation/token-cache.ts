import type { HeldToken } from './held-token.js';

/** As WCF's client: a token is replaced after 60% of its life. */
const RENEWAL_SHARE = 0.6;
/** How long a token is kept when nobody has said when it ends. */
const UNKNOWN_LIFE_MS = 300_000;

/** Hears how a request for a token ends. Exactly one method is called, once. */
export interface Outcome {
  got(token: HeldToken): void;
  failed(error: unknown): void;
}

/** The token of one factory for one service, which all its channels share. */
export class TokenCache {
  #token: HeldToken | undefined;
  #renewAt = 0;
  /** Those who wait for a request, by whether they block: a blocked thread cannot wait for the event loop's. */
  readonly #waiting = new Map<boolean, Outcome[]>();

  /** Gives the token, after calling `fetch` if it is due and nobody has yet. A failed renewal goes to `report`. */
  get(waiter: Outcome, isBlocking: boolean, fetch: (outcome: Outcome) => void, report: (error: unknown) => void): void {
    if (this.#token && Date.now() < this.#renewAt) return waiter.got(this.#token);
    if (this.#waiting.get(isBlocking)?.push(waiter)) return;
    const waiters = [waiter];
    this.#waiting.set(isBlocking, waiters);
    const tell = (news: (each: Outcome) => void): void => {
      this.#waiting.delete(isBlocking);
      for (const each of waiters.splice(0)) {
        try {
          news(each);
        } catch (error) {
          each.failed(error);
        }
      }
    };
    const got = (token: HeldToken): void => {
      const now = Date.now();
      this.#token = token;
      this.#renewAt = now + (token.expiresAt === Infinity ? UNKNOWN_LIFE_MS : (token.expiresAt - now) * RENEWAL_SHARE);
      tell((each) => each.got(token));
    };
    const failed = (error: unknown): void => {
      const old = this.#token;
      if (!old || old.expiresAt === Infinity || old.expiresAt <= Date.now()) return tell((each) => each.failed(error));
      // The old one still works, so an issuer that is down for a moment fails no call.
      report(error);
      got(old);
    };
    try {
      fetch({ got, failed });
    } catch (error) {
      failed(error);
    }
  }

  /** Drops a token that the service has refused, unless another has taken its place. */
  forget(token: HeldToken | undefined): void {
    if (this.#token === token) this.#token = undefined;
  }
}
