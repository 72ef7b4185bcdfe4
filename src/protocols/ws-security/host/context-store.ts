import type { Identity } from '../../../channel/security-settings.js';

/** One key of a context. */
export interface ContextKey {
  readonly instance: string | undefined;
  readonly secret: Uint8Array;
  /** A renewal brings it forward. */
  expiresAt: number;
}

/** A context as its host holds it. */
export interface HeldContext<Key extends ContextKey = ContextKey> {
  /** Nothing, for an anonymous caller. */
  readonly identity: Identity | undefined;
  readonly current: Key;
  /** For calls that were on their way while the key was renewed. */
  readonly previous?: Key | undefined;
}

/**
 * An endpoint's security contexts, by identifier. Clients often leave without cancelling theirs, so a full store
 * makes room rather than turning callers away; and it takes that room from whoever holds most.
 */
export class ContextStore<Key extends ContextKey = ContextKey> {
  /** Hears of each context that is cancelled or has to make room. */
  onDropped: ((identifier: string) => void) | undefined;
  readonly #limit: number;
  /** The least recently used comes first. */
  readonly #contexts = new Map<string, HeldContext<Key>>();
  readonly #countByName = new Map<string | undefined, number>();

  constructor(limit: number) {
    this.#limit = limit;
  }

  get(identifier: string): HeldContext<Key> | undefined {
    return this.#contexts.get(identifier);
  }

  /** Adds or replaces a context, or marks it as just used. */
  set(identifier: string, context: HeldContext<Key>): void {
    this.#remove(identifier);
    if (this.#contexts.size >= this.#limit) this.#makeRoom();
    this.#contexts.set(identifier, context);
    this.#count(context, 1);
  }

  delete(identifier: string): void {
    if (this.#remove(identifier)) this.onDropped?.(identifier);
  }

  clear(): void {
    this.#contexts.clear();
    this.#countByName.clear();
  }

  #remove(identifier: string): boolean {
    const context = this.#contexts.get(identifier);
    if (context) this.#count(context, -1);
    return this.#contexts.delete(identifier);
  }

  #count({ identity }: HeldContext, change: number): void {
    const name = identity?.name;
    const count = (this.#countByName.get(name) ?? 0) + change;
    if (count === 0) this.#countByName.delete(name);
    else this.#countByName.set(name, count);
  }

  #makeRoom(): void {
    const now = Date.now();
    let most = 0;
    for (const count of this.#countByName.values()) most = Math.max(most, count);
    for (const [identifier, { identity, current }] of this.#contexts) {
      if (current.expiresAt <= now || this.#countByName.get(identity?.name) === most) return this.delete(identifier);
    }
  }
}
