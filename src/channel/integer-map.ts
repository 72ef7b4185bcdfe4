interface Entry<Value> {
  readonly key: number;
  readonly value: Value;
  next: Entry<Value> | undefined;
}

/**
 * A map for counters that come and go with every call. A `Map` used so replaces its table again and again, and each old
 * table keeps the next alive: finished calls and their replies then pile up until a full garbage collection.
 */
export class IntegerMap<Value> {
  size = 0;
  #buckets: (Entry<Value> | undefined)[] = [undefined, undefined];

  get(key: number): Value | undefined {
    let entry = this.#buckets[key & (this.#buckets.length - 1)];
    while (entry !== undefined && entry.key !== key) entry = entry.next;
    return entry?.value;
  }

  /** The key must be new. */
  add(key: number, value: Value): void {
    if (++this.size > this.#buckets.length) {
      const entries = this.#entries();
      this.#buckets = new Array(this.#buckets.length * 4).fill(undefined);
      for (const entry of entries) this.#link(entry);
    }
    this.#link({ key, value, next: undefined });
  }

  delete(key: number): boolean {
    const index = key & (this.#buckets.length - 1);
    let previous: Entry<Value> | undefined;
    for (let entry = this.#buckets[index]; entry !== undefined; previous = entry, entry = entry.next) {
      if (entry.key !== key) continue;
      if (previous) previous.next = entry.next;
      else this.#buckets[index] = entry.next;
      entry.next = undefined;
      this.size--;
      return true;
    }
    return false;
  }

  /** A new list, in the order of the keys. */
  values(): Value[] {
    return this.#entries()
      .sort((a, b) => a.key - b.key)
      .map(({ value }) => value);
  }

  #link(entry: Entry<Value>): void {
    const index = entry.key & (this.#buckets.length - 1);
    entry.next = this.#buckets[index];
    this.#buckets[index] = entry;
  }

  #entries(): Entry<Value>[] {
    const entries: Entry<Value>[] = [];
    for (let entry of this.#buckets) for (; entry !== undefined; entry = entry.next) entries.push(entry);
    return entries;
  }
}
