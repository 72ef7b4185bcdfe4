import type { BufferBudget } from '../channel/transport.js';
import type { HostLimits } from './options.js';

/** Counts what a host holds, against its limits. */
export class Throttle implements BufferBudget {
  readonly limits: HostLimits;
  sessions = 0;
  #calls = 0;
  #bytes = 0;
  #whenIdle: (() => void) | undefined;

  constructor(limits: Partial<HostLimits>, largestMessageBytes: number) {
    this.limits = {
      maxConcurrentCalls: limits.maxConcurrentCalls ?? 10_000,
      maxConcurrentSessions: limits.maxConcurrentSessions ?? 10_000,
      maxConnections: limits.maxConnections ?? 16_384,
      maxBufferedBytes: limits.maxBufferedBytes ?? Math.max(128 * 1024 * 1024, 4 * largestMessageBytes),
    };
  }

  tryReserve(bytes: number): boolean {
    if (this.#bytes + bytes > this.limits.maxBufferedBytes) return false;
    this.#bytes += bytes;
    return true;
  }

  release(bytes: number): void {
    this.#bytes -= bytes;
  }

  /** The limit that one more call of this size would break, if any. */
  limitReached(size: number): keyof HostLimits | undefined {
    if (this.#calls >= this.limits.maxConcurrentCalls) return 'maxConcurrentCalls';
    return this.#bytes + size > this.limits.maxBufferedBytes ? 'maxBufferedBytes' : undefined;
  }

  enter(size: number): void {
    this.#calls++;
    this.#bytes += size;
  }

  leave(size: number): void {
    this.#bytes -= size;
    if (--this.#calls === 0) this.#whenIdle?.();
  }

  /** Settles when no call is running. */
  idle(): Promise<void> {
    return this.#calls === 0 ? Promise.resolve() : new Promise((resolve) => (this.#whenIdle = resolve));
  }
}
