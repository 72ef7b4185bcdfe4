import type { Binding } from '../channel/binding.js';
import type { PendingCall } from '../channel/pending-calls.js';
import type { DuplexConnector } from '../channel/transport.js';
import type { MessageEncoder } from '../encoding/encoding.js';
import type { ServiceModelError } from '../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import { ClientSession, type SessionOwner } from './client-session.js';
import type { Link } from './link.js';

/** What a duplex link needs of its channel. */
export interface LinkOwner {
  readonly binding: Binding;
  /** A lost connection cannot be replaced. */
  readonly hasSession: boolean;
  createEncoder(): MessageEncoder;
  linkConnecting(): void;
  linkOpened(): void;
  linkLost(reason: unknown, hadOpened: boolean): void;
  checkReply(reply: IncomingMessage, address: string): void;
  calledBack(session: ClientSession, message: IncomingMessage, address: string): boolean;
}

/** A link over a duplex transport: one current connection, and older ones until their calls have ended. */
export class DuplexLink implements Link, SessionOwner {
  readonly binding: Binding;
  readonly connector: DuplexConnector;
  readonly address: string;
  readonly #channel: LinkOwner;
  readonly #connected = new Set<ClientSession>();
  #current: ClientSession | undefined;
  #opening: PendingCall[] = [];
  #closing: PendingCall | undefined;

  constructor(channel: LinkOwner, connector: DuplexConnector, address: string) {
    this.binding = channel.binding;
    this.connector = connector;
    this.address = address;
    this.#channel = channel;
  }

  get sessionId(): string | undefined {
    return this.#current?.hasOpened ? this.#current.id : undefined;
  }

  open(pending: PendingCall): void {
    const session = (this.#current ??= this.#createSession());
    if (session.hasOpened) return pending.succeed();
    this.#opening.push(pending);
    session.connect();
  }

  request(message: OutgoingMessage, pending: PendingCall, expectsReply: boolean): void {
    (this.#current ??= this.#createSession()).request(message, pending, expectsReply);
  }

  requestApart(message: OutgoingMessage, pending: PendingCall): void {
    const session = this.#createSession();
    session.request(message, pending, true);
    session.close();
  }

  retire(reason: unknown): void {
    const session = this.#current;
    if (session === undefined) return;
    this.lost(session, reason);
    session.close();
  }

  close(pending: PendingCall): void {
    this.#current = undefined;
    if (this.#connected.size === 0) return pending.succeed();
    this.#closing = pending;
    for (const session of this.#connected) {
      if (session.hasOpened) session.close();
      else session.abort();
    }
  }

  abort(reason: ServiceModelError): void {
    this.#current = undefined;
    for (const session of this.#connected) session.abort(reason);
  }

  connecting(session: ClientSession): void {
    this.#connected.add(session);
    if (session === this.#current) this.#channel.linkConnecting();
  }

  opened(session: ClientSession): void {
    if (session !== this.#current) return;
    this.#channel.linkOpened();
    for (const pending of this.#opening.splice(0)) pending.succeed();
  }

  lost(session: ClientSession, reason: unknown): void {
    if (session !== this.#current) return;
    this.#current = undefined;
    for (const pending of this.#opening.splice(0)) pending.fail(reason);
    this.#channel.linkLost(reason, session.hasOpened);
  }

  /** A connection can die without a word, and every later call would then time out on it. */
  fellSilent(session: ClientSession, reason: ServiceModelError): void {
    if (session === this.#current && !this.#channel.hasSession) this.retire(reason);
  }

  closed(session: ClientSession): void {
    this.#connected.delete(session);
    if (this.#connected.size === 0) this.#closing?.succeed();
  }

  checkReply(message: IncomingMessage): void {
    this.#channel.checkReply(message, this.address);
  }

  calledBack(session: ClientSession, message: IncomingMessage): boolean {
    return this.#channel.calledBack(session, message, this.address);
  }

  #createSession(): ClientSession {
    return new ClientSession(this, this.#channel.createEncoder());
  }
}
