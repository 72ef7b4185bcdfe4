/** Where durable instances are kept: text by key, with an expiry. Hosts that share a store share its instances. */
export interface InstanceStore {
  /** The value, unless there is none or it has expired. */
  get(key: string): Promise<string | undefined>;
  /**
   * In one atomic step: if the value is `expected`, replaces it with `next`, to expire in `ttlMs`. `undefined` stands
   * for no value. Gives whether it did. Locking is built on this, so it must not answer before the change is safe.
   */
  swap(key: string, expected: string | undefined, next: string | undefined, ttlMs: number): Promise<boolean>;
}

const SWEEP_INTERVAL_MS = 60_000;

/** A store in this process. It outlives calls and connections, but not the process. */
export function memoryStore(): InstanceStore {
  const entries = new Map<string, { readonly value: string; readonly expiresAt: number }>();
  let sweepAtSize = 64;
  let sweepAtTime = 0;

  function read(key: string): string | undefined {
    const entry = entries.get(key);
    if (entry && entry.expiresAt > performance.now()) return entry.value;
    entries.delete(key);
    return undefined;
  }

  /** At a write, when the store has doubled or a minute has passed, so that abandoned instances need no timer. */
  function sweep(): void {
    if (entries.size < sweepAtSize && performance.now() < sweepAtTime) return;
    for (const key of entries.keys()) read(key);
    sweepAtSize = 2 * entries.size + 64;
    sweepAtTime = performance.now() + SWEEP_INTERVAL_MS;
  }

  return {
    get: async (key) => read(key),
    async swap(key, expected, next, ttlMs) {
      if (read(key) !== expected) return false;
      if (next === undefined) entries.delete(key);
      else entries.set(key, { value: next, expiresAt: performance.now() + ttlMs });
      sweep();
      return true;
    },
  };
}
