import type { Reply } from './reply.js';

const LONGEST_SWEEP_MS = 250;

/** An endpoint's unfinished replies. One timer watches all their deadlines, since one each slows every call down. */
export class OpenReplies {
  readonly #replies: Reply[] = [];
  readonly #sweepMs: number;
  #timer: NodeJS.Timeout | undefined;

  constructor(sendTimeoutMs: number) {
    this.#sweepMs = Math.min(sendTimeoutMs / 4, LONGEST_SWEEP_MS);
  }

  add(reply: Reply): void {
    reply.index = this.#replies.push(reply) - 1;
    this.#timer ??= setInterval(() => this.#sweep(), this.#sweepMs).unref();
  }

  delete(reply: Reply): void {
    const last = this.#replies.pop()!;
    if (last !== reply) this.#replies[(last.index = reply.index)] = last;
  }

  /** Drops them all. */
  close(): void {
    this.#stop();
    for (const reply of [...this.#replies]) reply.response.destroy();
  }

  #sweep(): void {
    if (this.#replies.length === 0) return this.#stop();
    const now = performance.now();
    for (const reply of this.#replies.filter(({ deadline }) => deadline <= now)) reply.expire();
  }

  #stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
