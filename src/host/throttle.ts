import type { BufferBudget } from '../channel/transport.js';
import { measureHeap } from '../xml/index.js';
import type { HostLimits } from './options.js';

/** Messages up to this size are bounded by their count alone, so that large ones cannot crowd them out. */
const SMALL_BYTES = 4096;
/** How many times `maxBufferedBytes` a host may come to hold through replies that wait for their readers. */
const OVERDRAFT_FACTOR = 4;

/** With this many calls running, each sixteenth looks at the heap first. Once one is refused, so is the next. */
const CROWD = 64;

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

  tryReserve(bytes: number, total: number): boolean {
    if (total > SMALL_BYTES && this.#bytes + bytes > this.limits.maxBufferedBytes) return false;
    this.#bytes += bytes;
    return true;
  }

  tryOverdraw(bytes: number): boolean {
    if (this.#bytes > OVERDRAFT_FACTOR * this.limits.maxBufferedBytes) return false;
    this.#bytes += bytes;
    return true;
  }

  /** Counts bytes that are in memory already and cannot be turned away. */
  hold(bytes: number): void {
    this.#bytes += bytes;
  }

  release(bytes: number): void {
    this.#bytes -= bytes;
  }

  /** The limit that one more call of this size would break, if any. */
  limitReached(size: number): keyof HostLimits | '--max-old-space-size' | undefined {
    if (this.#calls >= this.limits.maxConcurrentCalls) return 'maxConcurrentCalls';
    if (this.#calls >= CROWD && this.#calls % 16 === 0 && measureHeap().room < 0) return '--max-old-space-size';
    return size > SMALL_BYTES && this.#bytes + size > this.limits.maxBufferedBytes ? 'maxBufferedBytes' : undefined;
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
