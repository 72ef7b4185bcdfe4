import type { ServerResponse } from 'node:http';

const MAX_SWEEP_MS = 250;

/** A reply that has not ended. */
interface OpenReply {
  /** Its place in the list. */
  index: number;
  readonly deadline: number;
  readonly response: ServerResponse;
  expire(): void;
}

/** An endpoint's unfinished replies. One timer watches all their deadlines, since one each slows every call down. */
export class OpenReplies {
  readonly #replies: OpenReply[] = [];
  readonly #sweepMs: number;
  #timer: NodeJS.Timeout | undefined;

  constructor(sendTimeoutMs: number) {
    this.#sweepMs = Math.min(sendTimeoutMs / 4, MAX_SWEEP_MS);
  }

  add(reply: OpenReply): void {
    reply.index = this.#replies.push(reply) - 1;
    this.#timer ??= setInterval(() => this.#sweep(), this.#sweepMs).unref();
  }

  delete(reply: OpenReply): void {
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
