const NONE: readonly never[] = [];

/** Finds the members that an element may be meant for, by its local name. */
export class Namesakes<T> {
  readonly #byName = new Map<string, readonly T[]>();
  readonly #ignoresCase: boolean;
  #maxLength = 0;

  constructor(named: Iterable<readonly [localName: string, member: T]>, { ignoresCase }: { ignoresCase: boolean }) {
    this.#ignoresCase = ignoresCase;
    const names: string[] = [];
    for (const [localName, member] of named) {
      const folded = this.#fold(localName);
      this.#byName.set(folded, [...(this.#byName.get(folded) ?? []), member]);
      this.#maxLength = Math.max(this.#maxLength, folded.length);
      names.push(localName);
    }
    // So that a name which is spelt right is found without folding it.
    for (const name of names) this.#byName.set(name, this.#byName.get(this.#fold(name))!);
  }

  /** In the order in which they were given. */
  of(localName: string): readonly T[] {
    // Two bytes of binary XML can stand for a name of two thousand characters.
    if (localName.length > this.#maxLength) return NONE;
    return this.#byName.get(localName) ?? this.#byName.get(this.#fold(localName)) ?? NONE;
  }

  #fold(localName: string): string {
    return this.#ignoresCase ? localName.toLowerCase() : localName;
  }
}
