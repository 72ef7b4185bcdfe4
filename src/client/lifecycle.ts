import type { CommunicationState } from '../channel/state.js';
import { ServiceModelError } from '../errors.js';
import { notify } from '../reporting/hooks.js';

/** A channel's events: one for each state that it enters. */
export type ChannelEvent = Exclude<CommunicationState, 'created'>;

/** `faulted` passes the error that caused it. */
export type ChannelListener = (error?: unknown) => void;

const EVENTS: readonly string[] = ['opening', 'opened', 'closing', 'closed', 'faulted'];

/** A channel's state, and those who listen to it. */
export class Lifecycle {
  state: CommunicationState = 'created';
  #listeners: { readonly event: ChannelEvent; readonly listener: ChannelListener; readonly once: boolean }[] = [];

  /** It has not begun to close, and has not faulted. */
  get isUsable(): boolean {
    return this.state === 'opened' || this.state === 'created' || this.state === 'opening';
  }

  get hasListeners(): boolean {
    return this.#listeners.length > 0;
  }

  enter(state: CommunicationState, error?: unknown): void {
    if (state === this.state) return;
    this.state = state;
    const due = this.#listeners.filter(({ event }) => event === state);
    this.#listeners = this.#listeners.filter((entry) => !(entry.once && due.includes(entry)));
    for (const { listener } of due) notify(`A listener to "${state}"`, listener, error);
  }

  add(event: ChannelEvent, listener: ChannelListener, once: boolean): void {
    if (!EVENTS.includes(event) || typeof listener !== 'function') {
      throw new ServiceModelError('INVALID_VALUE', `Listen with a function to one of: ${EVENTS.join(', ')}.`);
    }
    this.#listeners.push({ event, listener, once });
  }

  remove(event: ChannelEvent, listener: ChannelListener): void {
    this.#listeners = this.#listeners.filter((entry) => entry.event !== event || entry.listener !== listener);
  }
}
