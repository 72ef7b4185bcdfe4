/** Hands out names, each of them once. */
export class UniqueNames {
  readonly #taken: Set<string>;
  readonly #nextNumber = new Map<string, number>();

  constructor(taken: Iterable<string> = []) {
    this.#taken = new Set(taken);
  }

  /** `wanted`, or if that is taken the same with a number. */
  take(wanted: string): string {
    let name = wanted;
    let number = this.#nextNumber.get(wanted) ?? 2;
    while (this.#taken.has(name)) name = `${wanted}${number++}`;
    this.#nextNumber.set(wanted, number);
    this.#taken.add(name);
    return name;
  }

  /** A property's name. One that every object has already, such as `constructor`, gets an underscore. */
  takeKey(wanted: string): string {
    return this.take(wanted in Object.prototype || wanted === '$type' ? `${wanted}_` : wanted);
  }
}
