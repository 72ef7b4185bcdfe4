/** As many as WCF's UDP endpoints remember. */
const CAPACITY = 4112;

/** A map of fixed size for keys that strangers choose. It keeps their digests, and forgets the oldest. */
export class Recent<Value> {
  readonly #values = new Map<string, Value>();

  /** A short stand-in for a text of any length. */
  static digest(text: string): string {
    return process.getBuiltinModule('node:crypto').createHash('sha256').update(text).digest('base64');
  }

  get(key: string): Value | undefined {
    return this.#values.get(Recent.digest(key));
  }

  set(key: string, value: Value): void {
    const digest = Recent.digest(key);
    this.#values.delete(digest);
    this.#values.set(digest, value);
    if (this.#values.size > CAPACITY) this.#values.delete(this.#values.keys().next().value!);
  }
}
