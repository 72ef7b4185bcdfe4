import type { Packet } from '../packet/packet.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage } from '../message/message.js';
import { MAX_TIMER_MS, onAbort } from '../signals.js';
import { IntegerMap } from './integer-map.js';

/** What a pending call is waiting for, and who is told. */
export interface Waiter {
  /** Completes "… timed out", as in `The call to POW at net.tcp://host/pow`. */
  describe(): string;
  /** The option that sets the deadline. */
  readonly timeoutOption: string;
  succeed(reply: IncomingMessage | undefined, packet?: Packet): void;
  fail(error: unknown): void;
}

/** Something that was started and has not ended. It ends once: by an answer, an error, its deadline or its signal. */
export class PendingCall {
  /** Set by whoever sends the request, to take it back. */
  onCancel: ((reason: ServiceModelError) => void) | undefined = undefined;
  /** Set by whoever wants to see the call's bytes. */
  onPacket: ((kind: 'request' | 'reply', packet: Packet) => void) | undefined = undefined;
  isSettled = false;
  readonly startedAt = performance.now();
  readonly deadline: number;
  /** Its place among its owner's calls. */
  key = 0;
  readonly #owner: PendingCalls;
  readonly #waiter: Waiter;
  readonly #timeoutMs: number;
  #unwatch: (() => void) | undefined;

  constructor(owner: PendingCalls, waiter: Waiter, timeoutMs: number) {
    this.deadline = this.startedAt + timeoutMs;
    this.#owner = owner;
    this.#waiter = waiter;
    this.#timeoutMs = timeoutMs;
  }

  succeed(reply?: IncomingMessage, packet?: Packet): void {
    if (!this.#settle()) return reply?.discard?.();
    if (packet) this.onPacket?.('reply', packet);
    this.#waiter.succeed(reply, packet);
  }

  fail(error: unknown): void {
    if (this.#settle()) this.#waiter.fail(error);
  }

  /** Fails the call from this side, and takes its request back. */
  cancel(reason: ServiceModelError): void {
    if (this.isSettled) return;
    this.fail(reason);
    this.onCancel?.(reason);
  }

  expire(): void {
    const waiter = this.#waiter;
    const message = `${waiter.describe()} timed out after ${this.#timeoutMs} ms. Raise ${waiter.timeoutOption} if it needs longer.`;
    this.cancel(new ServiceModelError('TIMEOUT', message));
  }

  /** Ends the call when the signal is aborted, or now if it already is. */
  watch(signal: AbortSignal): void {
    const abort = (): void => this.cancel(abortedError(this.#waiter.describe(), signal));
    if (signal.aborted) abort();
    else this.#unwatch = onAbort(signal, abort);
  }

  #settle(): boolean {
    if (this.isSettled) return false;
    this.isSettled = true;
    this.#unwatch?.();
    this.#owner.forget(this);
    return true;
  }
}

/** The error for something that a signal has ended. */
export function abortedError(subject: string, { reason }: AbortSignal): ServiceModelError {
  return new ServiceModelError('ABORTED', `${subject} was aborted.`, { cause: reason });
}

const sharedErrors = new WeakSet<object>();

/** Notes that one error ends several calls. */
export function markShared(error: unknown, calls: number): void {
  if (calls > 1 && error instanceof Error) sharedErrors.add(error);
}

/** Whether an error has ended several calls. */
export function isShared(error: Error): boolean {
  return sharedErrors.has(error);
}

/** The pending calls of a channel. They share one timer, which is also what keeps the process alive while they wait. */
export class PendingCalls {
  readonly #calls = new IntegerMap<PendingCall>();
  #lastKey = 0;
  readonly #onIdle: (() => void) | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #wakeAt = Infinity;

  constructor(onIdle?: () => void) {
    this.#onIdle = onIdle;
  }

  get size(): number {
    return this.#calls.size;
  }

  /** No call expires before this time on `performance.now()`'s clock. */
  get wakeAt(): number {
    return this.#wakeAt;
  }

  /** The call is settled already if its signal is aborted. */
  start(waiter: Waiter, timeoutMs: number, signal?: AbortSignal): PendingCall {
    const call = new PendingCall(this, waiter, timeoutMs);
    call.key = this.#lastKey = (this.#lastKey + 1) & 0x3fffffff;
    this.#calls.add(call.key, call);
    if (call.deadline < this.#wakeAt) this.#arm(call.deadline);
    else if (this.#calls.size === 1) this.#timer?.ref?.();
    if (signal) call.watch(signal);
    return call;
  }

  forget(call: PendingCall): void {
    this.#calls.delete(call.key);
    if (this.#calls.size > 0) return;
    this.#timer?.unref?.();
    this.#onIdle?.();
  }

  /** Fails the calls whose deadline has passed. A blocked thread calls this itself, since its timers stand still. */
  expire(): void {
    const now = performance.now();
    for (const call of this.#calls.values()) if (call.deadline <= now) call.expire();
    let next = Infinity;
    for (const call of this.#calls.values()) next = Math.min(next, call.deadline);
    this.#arm(next);
  }

  cancelAll(reason: ServiceModelError): void {
    markShared(reason, this.size);
    for (const call of this.#calls.values()) call.cancel(reason);
    this.rest();
  }

  /** Stops the timer, unless a call needs it. Otherwise it is kept for the next call, and holds its owner till it fires. */
  rest(): void {
    if (this.#calls.size === 0) this.#arm(Infinity);
  }

  #arm(wakeAt: number): void {
    clearTimeout(this.#timer);
    this.#wakeAt = wakeAt;
    const delay = Math.min(Math.ceil(wakeAt - performance.now()), MAX_TIMER_MS);
    this.#timer = wakeAt === Infinity ? undefined : setTimeout(() => this.expire(), Math.max(delay, 0));
  }
}
