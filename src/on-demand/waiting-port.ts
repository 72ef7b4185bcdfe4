import type { Cancel, Delivery, Dial, Port, PortEvents } from '../channel/stack/port.js';
import type { ServiceModelError } from '../errors.js';
import type { OutgoingMessage } from '../message/message.js';
import { loadExtras, NotLoadedError } from './loader.js';

/** Something that was asked of the port while it waited. */
interface Held {
  run(): void;
  fail(error: ServiceModelError): void;
}

/** The top of a client's stack in a browser. While the extras are on their way, it holds messages in their order. */
export class WaitingPort implements Port {
  readonly #dial: Dial;
  readonly #events: PortEvents;
  #below: Port | undefined;
  #held: Set<Held> | undefined;

  constructor(dial: Dial, events: PortEvents, mustWait: boolean) {
    this.#dial = dial;
    this.#events = events;
    if (mustWait) void this.#wait();
    else this.#below = dial(events);
  }

  open(): void {
    if (this.#held) this.#held.add({ run: () => this.open(), fail: (error) => this.abort(error) });
    else this.#below?.open();
  }

  send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    try {
      if (!this.#held) return this.#below?.send(message, delivery);
    } catch (error) {
      // A header or a `typed` value may have a type that the contract does not name.
      if (!(error instanceof NotLoadedError)) throw error;
      void this.#wait();
    }
    const held = this.#held!;
    let cancel: Cancel | void = () => held.delete(sending);
    const sending: Held = {
      run: () => (cancel = this.send(message, delivery)),
      fail: (error) => delivery.failed?.(error),
    };
    held.add(sending);
    return () => cancel?.();
  }

  close(): void {
    if (this.#held?.size) this.#held.add({ run: () => this.close(), fail: () => this.close() });
    else if (this.#below) this.#below.close();
    else this.abort();
  }

  abort(reason?: ServiceModelError): void {
    const wasWaiting = this.#held;
    this.#held = undefined;
    if (this.#below) this.#below.abort(reason);
    else if (wasWaiting) this.#events.closed(reason);
  }

  async #wait(): Promise<void> {
    const held = (this.#held = new Set<Held>());
    let failure: ServiceModelError | undefined;
    try {
      await loadExtras();
      // It was aborted meanwhile.
      if (!this.#held) return;
      this.#below ??= this.#dial(this.#events);
    } catch (error) {
      failure = error as ServiceModelError;
      // The port ends, and the next call dials a new one.
      if (!this.#below) return this.abort(failure);
    }
    this.#held = undefined;
    for (const { run, fail } of held) {
      try {
        if (failure) fail(failure);
        else run();
      } catch (error) {
        fail(error as ServiceModelError);
      }
    }
  }
}
