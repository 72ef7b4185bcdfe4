import { bufferStream } from '../calls/stream-source.js';
import type { Scheduler } from '../calls/scheduler.js';
import type { Binding } from '../channel/binding.js';
import type { PendingCall, PendingCalls } from '../channel/pending-calls.js';
import type { ClientProtocol, SendRequest } from '../channel/protocol.js';
import { streamsRequests } from '../channel/settings.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import type { Link } from './link.js';
import { opensContext } from './security-session.js';

/** Where a route's own requests wait. */
interface RouteOwner {
  readonly binding: Binding;
  readonly calls: PendingCalls;
  readonly scheduler: Scheduler;
  /** The channel's session is its security context, so a second context must not take the place of the first. */
  readonly hasSecuritySession: boolean;
  linkLost(reason: unknown, hadOpened: boolean): void;
}

/** One channel's way to one address: its link, under the binding's protocol. */
export class Route {
  readonly link: Link;
  readonly protocol: ClientProtocol | undefined;
  readonly #owner: RouteOwner;
  readonly #address: string;
  #hasContext = false;

  constructor(owner: RouteOwner, address: string, link: Link, protocol: ClientProtocol | undefined) {
    this.link = link;
    this.protocol = protocol;
    this.#owner = owner;
    this.#address = address;
  }

  open(pending: PendingCall): void {
    this.#after(this.#prepare(), pending, () => this.link.open(pending));
  }

  send(request: OutgoingMessage, pending: PendingCall, expectsReply: boolean): void {
    const { binding } = this.#owner;
    const buffering = streamsRequests(binding.transferMode) ? undefined : bufferStream(request, binding);
    if (buffering) {
      pending.onCancel = buffering.cancel;
      return this.#after(buffering.whole, pending, (whole) => this.send(whole, pending, expectsReply));
    }
    request.to = this.#address;
    const { protocol } = this;
    if (protocol === undefined) return this.link.request(request, pending, expectsReply);
    this.#after(this.#prepare(), pending, () => {
      protocol.sending(request);
      this.link.request(request, pending, expectsReply);
    });
  }

  /** Lets the protocol say goodbye, and then closes the link. */
  close(pending: PendingCall, scheduler: Scheduler): void {
    const send = this.#sender(scheduler, (message, call) => this.link.request(message, call, true));
    const close = (): void => this.link.close(pending);
    const closing = this.protocol?.closing?.(send);
    if (closing) closing.then(close, close);
    else close();
  }

  #prepare(): PromiseLike<unknown> | undefined {
    const owner = this.#owner;
    const work = this.protocol?.prepare?.(this.#sender(owner.scheduler, (message, call) => this.#ask(message, call)));
    if (owner.hasSecuritySession && !this.#hasContext) {
      work?.then(
        () => (this.#hasContext = true),
        (error) => owner.linkLost(error, false),
      );
    }
    return work;
  }

  #ask(message: OutgoingMessage, pending: PendingCall): void {
    if (!this.#hasContext || !opensContext(message)) return this.link.requestApart(message, pending);
    const reason = `${this.#address} no longer has the security context that was this channel's session, so make a new channel.`;
    const error = new ServiceModelError('CHANNEL_FAULTED', reason);
    this.#owner.linkLost(error, true);
    throw error;
  }

  #after<T>(work: PromiseLike<T> | undefined, pending: PendingCall, next: (value: T) => void): void {
    if (work === undefined) return next(undefined as T);
    work.then((value) => pending.isSettled || next(value)).then(undefined, (error) => pending.fail(error));
  }

  #sender(scheduler: Scheduler, transmit: (message: OutgoingMessage, pending: PendingCall) => void): SendRequest {
    const { calls, binding } = this.#owner;
    const describe = (): string => `The security exchange with ${this.#address}`;
    return (message) =>
      scheduler.wait<IncomingMessage>(calls, (resolve, fail) => {
        const succeed = (reply: IncomingMessage | undefined): void =>
          reply ? resolve(reply) : fail(new ServiceModelError('PROTOCOL_ERROR', `${describe()} got no reply.`));
        const pending = calls.start({ describe, timeoutOption: 'openTimeoutMs', succeed, fail }, binding.openTimeoutMs);
        message.to = this.#address;
        try {
          transmit(message, pending);
        } catch (error) {
          pending.fail(error);
        }
      });
  }
}
