/** Runs one session's calls in order, one at a time. */
export class CallQueue<Call> {
  readonly #run: (call: Call) => void;
  readonly #waiting: Call[] = [];
  #current: Call | undefined;
  #isPumping = false;

  constructor(run: (call: Call) => void) {
    this.#run = run;
  }

  add(call: Call): void {
    this.#waiting.push(call);
    this.#pump();
  }

  /** Lets the next call in: when `call` has ended, or with no argument while the current one waits for a callback. */
  release(call: Call | undefined = this.#current): void {
    if (call !== this.#current) return;
    this.#current = undefined;
    this.#pump();
  }

  /** A loop rather than recursion, since calls that do not wait end before `run` returns. */
  #pump(): void {
    if (this.#isPumping) return;
    this.#isPumping = true;
    while (this.#current === undefined && this.#waiting.length > 0) this.#run((this.#current = this.#waiting.shift()!));
    this.#isPumping = false;
  }
}
