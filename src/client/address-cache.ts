// An interceptor may give every call an address of its own, such as one with a signature in its query.

/** An address that has not been used for this long is let go. */
const IDLE_MS = 60_000;
/** Of the addresses that are not in use, so many are kept. A balancer's addresses differ in their origins. */
const MAX_IDLE = 1024;
const MAX_IDLE_PER_ORIGIN = 16;

/** What is kept for one address. */
export interface Cached {
  /** Letting go of it now would disturb a call or lose a session. */
  readonly isBusy: boolean;
  dispose(): void;
}

interface Entry<Value> {
  readonly value: Value;
  readonly origin: string;
  usedAt: number;
}

/** What a factory or a channel keeps for the addresses, other than its own, that its calls have gone to. */
export class AddressCache<Value extends Cached> {
  readonly #create: (address: string) => Value;
  /** The least recently used comes first. */
  readonly #entries = new Map<string, Entry<Value>>();
  #addedSinceSweep = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(create: (address: string) => Value) {
    this.#create = create;
  }

  /** The value for an address that is about to be used. */
  use(address: string): Value {
    let entry = this.#entries.get(address);
    if (entry === undefined) {
      entry = { value: this.#create(address), origin: address.split(/[/?]/, 3).join('/'), usedAt: 0 };
      // A sweep visits every entry, so they grow rarer as the entries grow more.
      if (++this.#addedSinceSweep > this.#entries.size / 8) this.#sweep();
    }
    entry.usedAt = performance.now();
    this.#entries.delete(address);
    this.#entries.set(address, entry);
    this.#arm();
    return entry.value;
  }

  peek(address: string): Value | undefined {
    return this.#entries.get(address)?.value;
  }

  values(): Value[] {
    return [...this.#entries.values()].map(({ value }) => value);
  }

  /** Forgets every value, without disposing of any. */
  clear(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#entries.clear();
  }

  #arm(): void {
    if (this.#timer !== undefined || this.#entries.size === 0) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#sweep();
      this.#arm();
    }, IDLE_MS);
    this.#timer.unref?.();
  }

  #sweep(): void {
    this.#addedSinceSweep = 0;
    const oldest = performance.now() - IDLE_MS;
    const keptOf = new Map<string, number>();
    let kept = 0;
    for (const [address, { value, origin, usedAt }] of [...this.#entries].reverse()) {
      if (value.isBusy) continue;
      const ofOrigin = keptOf.get(origin) ?? 0;
      if (usedAt > oldest && kept < MAX_IDLE && ofOrigin < MAX_IDLE_PER_ORIGIN) {
        keptOf.set(origin, ofOrigin + 1);
        kept++;
      } else {
        this.#entries.delete(address);
        value.dispose();
      }
    }
  }
}
