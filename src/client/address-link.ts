import type { Binding } from '../channel/binding.js';
import type { PendingCall } from '../channel/pending-calls.js';
import type { ChannelShape } from '../channel/stack/layer.js';
import type { Dial } from '../channel/stack/port.js';
import type { Packet } from '../packet/packet.js';
import type { ServiceModelError } from '../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import type { Cached } from './address-cache.js';
import { ClientSession, type SessionOwner } from './client-session.js';

/** What a link needs of its channel. */
export interface LinkOwner {
  readonly binding: Binding;
  readonly shape: ChannelShape;
  /** A lost session cannot be replaced. */
  readonly hasSession: boolean;
  linkConnecting(): void;
  linkOpened(): void;
  linkLost(reason: unknown, hadOpened: boolean): void;
  calledBack(session: ClientSession, message: IncomingMessage, address: string, packet?: Packet): boolean;
  secretsFor(address: string): readonly string[];
  reportError(error: unknown): void;
  warn(warning: ServiceModelError): void;
}

/** How one channel's messages reach one address: a current session, and older ones until their calls have ended. */
export class AddressLink implements SessionOwner, Cached {
  readonly channel: LinkOwner;
  readonly dial: Dial;
  readonly address: string;
  readonly #connected = new Set<ClientSession>();
  #current: ClientSession | undefined;
  #opening: PendingCall[] = [];
  #closing: PendingCall | undefined;

  constructor(channel: LinkOwner, dial: Dial, address: string) {
    this.channel = channel;
    this.dial = dial;
    this.address = address;
  }

  get sessionId(): string | undefined {
    return this.channel.shape.session && this.#current?.hasOpened ? this.#current.id : undefined;
  }

  get isBusy(): boolean {
    return [...this.#connected].some((session) => this.channel.hasSession || session.isBusy);
  }

  /** Like `request` and `close`, it ends the `pending` that it is given, or throws. */
  open(pending: PendingCall): void {
    const session = (this.#current ??= new ClientSession(this));
    if (session.hasOpened) return pending.succeed();
    this.#opening.push(pending);
    session.open();
  }

  request(message: OutgoingMessage, pending: PendingCall, expectsReply: boolean): void {
    message.to = this.address;
    (this.#current ??= new ClientSession(this)).request(message, pending, expectsReply);
  }

  /** Stops using the current session, which the host is about to end. With `isAbrupt` it runs no further call. */
  retire(reason: unknown, isAbrupt = false): void {
    const session = this.#current;
    if (session === undefined || !this.channel.shape.session) return;
    if (isAbrupt) session.givenUp(reason);
    this.lost(session, reason);
    session.close();
  }

  close(pending: PendingCall): void {
    this.#closing = pending;
    this.dispose();
    if (this.#connected.size === 0) pending.succeed();
  }

  /** Starts to close, and waits for nothing. */
  dispose(): void {
    for (const session of this.#takeSessions()) {
      if (session.isWorthClosing) session.close();
      else session.abort();
    }
  }

  abort(reason: ServiceModelError): void {
    for (const session of this.#takeSessions()) session.abort(reason);
  }

  connecting(session: ClientSession): void {
    this.#connected.add(session);
    if (session === this.#current) this.channel.linkConnecting();
  }

  opened(session: ClientSession): void {
    if (session !== this.#current) return;
    this.channel.linkOpened();
    for (const pending of this.#opening.splice(0)) pending.succeed();
  }

  lost(session: ClientSession, reason: unknown): void {
    if (session !== this.#current) return;
    this.#current = undefined;
    for (const pending of this.#opening.splice(0)) pending.fail(reason);
    this.channel.linkLost(reason, session.hasOpened);
  }

  /** A connection can die without a word, and every later call would then time out on it. */
  fellSilent(session: ClientSession, reason: ServiceModelError): void {
    if (session === this.#current && !this.channel.hasSession) this.retire(reason);
  }

  closed(session: ClientSession): void {
    this.#connected.delete(session);
    if (this.#connected.size === 0) this.#closing?.succeed();
  }

  /** Every session, also one that has not begun to connect, since its layers may have timers. */
  #takeSessions(): Set<ClientSession> {
    const all = new Set(this.#current ? [...this.#connected, this.#current] : this.#connected);
    this.#current = undefined;
    return all;
  }
}
