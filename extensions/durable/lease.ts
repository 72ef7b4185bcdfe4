import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_TIMER_MS } from '../../src/extension-surface.js';
import { decodeRecord, encodeRecord } from './record.js';
import type { InstanceStore } from './store.js';

/** Where and for how long instances are kept and locked. */
export interface LeaseSettings {
  readonly store: InstanceStore;
  readonly expiresAfterMs: number;
  readonly lockMs: number;
}

const MAX_POLL_MS = 50;

/**
 * One call's hold on an instance. The lock only saves work: what keeps an update from being lost is that every write
 * is a swap from the value that this call last saw.
 */
export class Lease {
  readonly state: string;
  readonly #settings: LeaseSettings;
  readonly #key: string;
  readonly #heartbeat: ReturnType<typeof setInterval>;
  /** The last lock that the store has confirmed. */
  #held: string;
  /** A renewal that the store has not confirmed. It may have been written, or may yet be. */
  #unconfirmed: string | undefined;
  #isRenewing = false;
  #isOver = false;

  private constructor(settings: LeaseSettings, key: string, state: string, held: string) {
    this.state = state;
    this.#settings = settings;
    this.#key = key;
    this.#held = held;
    this.#heartbeat = setInterval(() => void this.#renew(), Math.min(settings.lockMs / 3, MAX_TIMER_MS)).unref();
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
    for (let pause = 1; ; pause = Math.min(pause * 2, MAX_POLL_MS)) {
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
    this.#stopRenewing();
    // In the order in which they were written, so that a renewal that lands meanwhile is not missed.
    const locks = this.#unconfirmed === undefined ? [this.#held] : [this.#held, this.#unconfirmed];
    try {
      return await this.#replace(locks, state);
    } catch (error) {
      // If the write never arrived, this spares the next call the wait for the lock to lapse.
      this.#replace(locks, this.state).catch(() => {});
      throw error;
    }
  }

  async #replace(locks: readonly string[], state: string | undefined): Promise<boolean> {
    const { store, expiresAfterMs } = this.#settings;
    const record = state && encodeRecord({ state });
    for (const lock of locks) if (await store.swap(this.#key, lock, record, expiresAfterMs)) return true;
    return false;
  }

  /** One at a time, so that a store that has stalled does not collect them. */
  async #renew(): Promise<void> {
    if (this.#isRenewing) return;
    this.#isRenewing = true;
    try {
      // Repeating a renewal only settles what the store holds. Other hosts must also see the record change.
      if (this.#unconfirmed !== undefined) await this.#lockWith(this.#unconfirmed);
      if (!this.#isOver) await this.#lockWith(encodeRecord({ state: this.state, lockMs: this.#settings.lockMs }));
    } catch {
      // The store's failure has been reported, and the next beat tries again.
    } finally {
      this.#isRenewing = false;
    }
  }

  async #lockWith(record: string): Promise<void> {
    this.#unconfirmed = record;
    if (await this.#settings.store.swap(this.#key, this.#held, record, lockedTtl(this.#settings))) this.#held = record;
    else this.#stopRenewing();
    this.#unconfirmed = undefined;
  }

  #stopRenewing(): void {
    this.#isOver = true;
    clearInterval(this.#heartbeat);
  }
}

/** An instance must not expire under a running call. */
function lockedTtl({ expiresAfterMs, lockMs }: LeaseSettings): number {
  return Math.max(expiresAfterMs, lockMs);
}
