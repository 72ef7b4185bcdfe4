import { setTimeout as sleep } from 'node:timers/promises';
import { decodeRecord, encodeRecord } from './record.js';
import type { InstanceStore } from './store.js';

/** Where and for how long instances are kept and locked. */
export interface LeaseSettings {
  readonly store: InstanceStore;
  readonly expiresAfterMs: number;
  readonly lockMs: number;
}

const LONGEST_POLL_MS = 50;

/**
 * One call's hold on an instance. The lock only saves work: what keeps an update from being lost is that every write
 * is a swap from the value that this call last saw.
 */
export class Lease {
  readonly state: string;
  readonly #settings: LeaseSettings;
  readonly #key: string;
  readonly #heartbeat: ReturnType<typeof setInterval>;
  /** What the store holds once the renewals so far are done, as far as this call knows. */
  #held: Promise<string>;

  private constructor(settings: LeaseSettings, key: string, state: string, held: string) {
    this.state = state;
    this.#settings = settings;
    this.#key = key;
    this.#held = Promise.resolve(held);
    this.#heartbeat = setInterval(() => this.#renew(), settings.lockMs / 3).unref();
  }

  /** Waits for the instance to be free, until `deadline` by `performance.now()`, and locks it. */
  static async acquire(
    settings: LeaseSettings,
    key: string,
    deadline: number,
    signal: AbortSignal | undefined,
  ): Promise<Lease | 'missing' | 'busy'> {
    const { store, lockMs } = settings;
    let seen = { value: '', since: 0 };
    for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_POLL_MS)) {
      const value = await store.get(key);
      if (value === undefined) return 'missing';
      const now = performance.now();
      if (value !== seen.value) seen = { value, since: now };
      const record = decodeRecord(value);
      // A lock that has not been renewed belongs to a dead host. Timed here, so the hosts' clocks need not agree.
      if (record.lockMs === undefined || now - seen.since >= record.lockMs) {
        const held = encodeRecord({ state: record.state, lockMs });
        if (await store.swap(key, value, held, lockedTtl(settings)))
          return new Lease(settings, key, record.state, held);
      }
      if (now >= deadline) return 'busy';
      await sleep(pause * (0.5 + Math.random()), undefined, { signal });
    }
  }

  /** Stores `state`, or with none removes the instance, and unlocks. Gives false if the lock had been taken over. */
  async release(state: string | undefined): Promise<boolean> {
    clearInterval(this.#heartbeat);
    const { store, expiresAfterMs } = this.#settings;
    return store.swap(this.#key, await this.#held, state && encodeRecord({ state }), expiresAfterMs);
  }

  #renew(): void {
    const { store, lockMs } = this.#settings;
    this.#held = this.#held.then(async (held) => {
      const next = encodeRecord({ state: this.state, lockMs });
      const renewed = await store.swap(this.#key, held, next, lockedTtl(this.#settings)).catch(() => false);
      return renewed ? next : held;
    });
  }
}

/** An instance must not expire under a running call. */
function lockedTtl({ expiresAfterMs, lockMs }: LeaseSettings): number {
  return Math.max(expiresAfterMs, lockMs);
}
