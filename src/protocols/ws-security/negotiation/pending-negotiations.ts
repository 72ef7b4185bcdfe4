import type { HostLayerContext } from '../../../channel/stack/layer.js';
import { maxPendingHandshakesOf } from '../../../authentication/pending-handshakes.js';

/**
 * The negotiations that an endpoint has begun and not finished. Each has `openTimeoutMs` in all. The oldest gives way
 * to the newest, so callers who stall cannot keep out those who do not.
 */
export class PendingNegotiations<T extends { dispose(): void }> {
  readonly #context: HostLayerContext;
  readonly #entries = new Map<string, { readonly negotiation: T; stopTimer(): void }>();

  constructor(context: HostLayerContext) {
    this.#context = context;
  }

  get(correlation: string): T | undefined {
    return this.#entries.get(correlation)?.negotiation;
  }

  add(correlation: string, negotiation: T): void {
    const { options, binding, setTimer } = this.#context;
    if (this.#entries.size >= maxPendingHandshakesOf(options)) this.end(this.#entries.keys().next().value!);
    const stopTimer = setTimer(binding.openTimeoutMs, () => this.end(correlation));
    this.#entries.set(correlation, { negotiation, stopTimer });
  }

  /** Forgets a negotiation, and disposes of it. */
  end(correlation: string): void {
    const entry = this.#entries.get(correlation);
    this.#entries.delete(correlation);
    entry?.stopTimer();
    entry?.negotiation.dispose();
  }

  endAll(): void {
    for (const correlation of [...this.#entries.keys()]) this.end(correlation);
  }
}
