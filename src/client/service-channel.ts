import type { CallTarget } from '../calls/outgoing-call.js';
import { hasStream } from '../calls/formatter.js';
import type { Interceptor } from '../calls/interceptor.js';
import { eventLoop, type Scheduler } from '../calls/scheduler.js';
import type { Binding } from '../channel/binding.js';
import { isServedByThisThread } from '../channel/local-endpoints.js';
import { createEncoder } from '../channel/packets.js';
import { PendingCalls, type PendingCall } from '../channel/pending-calls.js';
import type { ClientSecurityOptions } from '../channel/security-settings.js';
import { needsSession } from '../channel/state.js';
import type { OperationDescription } from '../contract/description.js';
import type { MessageEncoder } from '../encoding/encoding.js';
import { ServiceModelError, messageOf } from '../errors.js';
import { FaultError } from '../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import { isConnectionClosing, isInternalServiceFault } from '../message/standard-faults.js';
import { secretsOf } from '../reporting/secrets.js';
import { CallbackReceiver, type CallbackSettings } from './callback-receiver.js';
import type { ClientSession } from './client-session.js';
import type { Connectors } from './connectors.js';
import { DuplexLink, type LinkOwner } from './duplex-link.js';
import { Lifecycle } from './lifecycle.js';
import { RequestLink } from './request-link.js';
import { Route } from './route.js';
import { isContextLost } from './security-session.js';

/** How long an idle channel that holds no connection stays known to its factory. */
const LINGER_MS = 100;

/** What a factory gives each of its channels. */
export interface ChannelSettings extends CallbackSettings {
  readonly address: string;
  readonly via: string;
  readonly interceptors: readonly Interceptor[];
  readonly security: ClientSecurityOptions;
  /** The channels that the factory has to close. One that holds nothing is left out, so that it can be collected. */
  readonly live: Set<ServiceChannel>;
  readonly isClosed: () => boolean;
}

/** What stands behind a channel's methods: its state, its pending calls and its routes. */
export class ServiceChannel implements CallTarget, LinkOwner {
  readonly binding: Binding;
  readonly address: string;
  readonly scheduler: Scheduler;
  readonly interceptors: readonly Interceptor[];
  readonly hasSession: boolean;
  readonly hasSecuritySession: boolean;
  readonly calls = new PendingCalls(() => this.#onIdle());
  readonly #lifecycle = new Lifecycle();
  readonly #settings: ChannelSettings;
  readonly #connectors: Connectors;
  readonly #callbacks: object;
  readonly #routes = new Map<string, Route>();
  #receiver: CallbackReceiver | undefined;
  #isLive = false;
  /** The address of the session, once an initiating call has been sent. */
  #sessionAddress: string | undefined;
  #terminatedBy: string | undefined;
  #faultCause: unknown;
  #closing: Promise<void> | undefined;
  #whenIdle: (() => void) | undefined;
  #lingering: ReturnType<typeof setTimeout> | undefined;
  #keepAlive: ReturnType<typeof setInterval> | undefined;

  constructor(settings: ChannelSettings, connectors: Connectors, scheduler: Scheduler, callbacks: object) {
    this.binding = settings.binding;
    this.address = settings.address;
    this.scheduler = scheduler;
    this.interceptors = settings.interceptors;
    this.hasSession = needsSession(settings.contract);
    this.hasSecuritySession = this.hasSession && settings.binding.transport.shape === 'request';
    this.#settings = settings;
    this.#connectors = connectors;
    this.#callbacks = callbacks;
  }

  /** Brought up to date with the factory, which does not know a channel that holds nothing. */
  get lifecycle(): Lifecycle {
    this.scheduler.catchUp?.();
    if (!this.#isLive && this.#settings.isClosed()) this.#lifecycle.enter('closed');
    return this.#lifecycle;
  }

  get sessionId(): string | undefined {
    return this.#routes.get(this.#sessionAddress ?? this.address)?.link.sessionId;
  }

  send(request: OutgoingMessage, pending: PendingCall, operation: OperationDescription, address: string): void {
    this.#checkUsable(address);
    if (this.scheduler.isBlocking && hasStream(operation)) {
      const message = `${operation.name} has a t.stream, which needs the event loop. Call it on a promise or callback channel.`;
      throw new ServiceModelError('NOT_SUPPORTED', message);
    }
    if (this.hasSession) this.#checkSession(operation, address);
    this.#routeTo(address).send(request, pending, operation.reply !== undefined);
    if (this.hasSession) this.#sessionAddress = address;
    if (operation.isTerminating) this.#terminatedBy = operation.name;
    if (this.binding.transport.shape === 'request') this.linkOpened();
  }

  checkReply(reply: IncomingMessage, address: string): void {
    if (this.binding.protocol) this.#routes.get(address)?.protocol?.received(reply);
  }

  secretsFor(address: string): readonly string[] {
    return secretsOf({ address, options: this.#settings.security });
  }

  answered(operation: OperationDescription, address: string, error: unknown): boolean {
    const hostIsClosing =
      error instanceof Error && error.cause instanceof FaultError && isConnectionClosing(error.cause);
    // A .NET host closes the connection after an unhandled exception.
    const hasCrashed = error instanceof FaultError && isInternalServiceFault(error);
    if (hostIsClosing || hasCrashed) this.#routes.get(address)?.link.retire(error);
    if (this.hasSecuritySession && (hasCrashed || isContextLost(error))) this.linkLost(error, true);
    if (operation.isTerminating && this.#lifecycle.isUsable) void this.close();
    return hostIsClosing && !this.hasSession && operation.request.streamIndex === undefined;
  }

  open(): Promise<void> {
    const opening = this.#wait(this.scheduler, 'Opening', 'openTimeoutMs', (pending) => {
      this.#checkUsable(this.address);
      this.#routeTo(this.#sessionAddress ?? this.address).open(pending);
    });
    return Promise.resolve(opening.then(() => this.linkOpened()));
  }

  /** Lets running calls finish and says goodbye, within `closeTimeoutMs`. It never rejects. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  abort(): void {
    const reason = new ServiceModelError('ABORTED', `The channel to ${this.address} was aborted.`);
    this.#release();
    this.#lifecycle.enter('closed');
    this.calls.cancelAll(reason);
    for (const { link } of this.#routes.values()) link.abort(reason);
    this.#whenIdle?.();
  }

  /** Makes sure that the factory closes this channel. */
  keepLive(): void {
    if (this.#isLive || !this.#lifecycle.isUsable) return;
    this.#isLive = true;
    this.#settings.live.add(this);
  }

  createEncoder(): MessageEncoder {
    return createEncoder(this.binding, this.#settings.contract, 'client');
  }

  linkConnecting(): void {
    if (this.#lifecycle.state === 'created') this.#lifecycle.enter('opening');
  }

  linkOpened(): void {
    if (this.#lifecycle.state === 'opened' || !this.#lifecycle.isUsable) return;
    this.linkConnecting();
    // Callbacks can come at any time, so this channel is not idle while it is open.
    if (this.#settings.contract.callbacks.length > 0) this.#keepAlive = setInterval(() => {}, 2 ** 30);
    this.#lifecycle.enter('opened');
  }

  linkLost(reason: unknown, hadOpened: boolean): void {
    if (!this.#lifecycle.isUsable) return;
    if (!hadOpened) {
      this.#sessionAddress = this.#terminatedBy = undefined;
      if (this.#lifecycle.state === 'opening') this.#lifecycle.enter('created');
    } else if (this.hasSession) {
      clearInterval(this.#keepAlive);
      this.#faultCause = reason;
      this.#lifecycle.enter('faulted', reason);
    }
  }

  calledBack(session: ClientSession, message: IncomingMessage, address: string): boolean {
    const protocol = this.#routes.get(address)?.protocol;
    this.#receiver ??= new CallbackReceiver(this.#settings, this.#callbacks, address, protocol);
    return this.#receiver.receive(session, message);
  }

  #checkUsable(address: string): void {
    const { state, isUsable } = this.lifecycle;
    if (state === 'faulted') {
      const message = `The channel to ${this.address} has lost its session, so make a new one. ${messageOf(this.#faultCause)}`;
      throw new ServiceModelError('CHANNEL_FAULTED', message, { cause: this.#faultCause });
    }
    if (!isUsable || this.#terminatedBy !== undefined) {
      const why = this.#terminatedBy ? `, since ${this.#terminatedBy} terminates its session` : '';
      throw new ServiceModelError('CHANNEL_CLOSED', `The channel to ${this.address} is closed${why}.`);
    }
    if (this.scheduler.isBlocking && isServedByThisThread(this.#wayTo(address))) {
      throw new ServiceModelError(
        'DEADLOCK',
        `A blocking call to ${address} would wait forever: its host is in the same thread, which the call blocks. Run the host in a worker or another process, or use createChannel().`,
      );
    }
    this.keepLive();
  }

  #checkSession(operation: OperationDescription, address: string): void {
    if (this.#sessionAddress === undefined ? operation.isInitiating : this.#sessionAddress === address) return;
    const initiating = this.#settings.contract.operations.filter((each) => each.isInitiating).map(({ key }) => key);
    throw new ServiceModelError(
      'INVALID_OPERATION',
      this.#sessionAddress === undefined
        ? `${operation.key} cannot be the first call of a session. Start with one of: ${initiating.join(', ')}.`
        : `The session is with ${this.#sessionAddress}, so ${operation.key} cannot go to ${address}.`,
    );
  }

  #wayTo(address: string): string {
    return address === this.address ? this.#settings.via : address;
  }

  #routeTo(address: string): Route {
    let route = this.#routes.get(address);
    if (route === undefined) {
      const { binding } = this;
      const connector = this.#connectors.to(this.#wayTo(address));
      const link =
        'connect' in connector
          ? new DuplexLink(this, connector, address)
          : new RequestLink(binding, connector, this.createEncoder(), address);
      const context = { address, version: binding.encoding.version, options: this.#settings.security };
      route = new Route(this, address, link, binding.protocol?.createClient(context));
      this.#routes.set(address, route);
    }
    return route;
  }

  async #close(): Promise<void> {
    const { state } = this.lifecycle;
    if (state === 'closed') return;
    const deadline = setTimeout(() => this.abort(), this.binding.closeTimeoutMs);
    this.#lifecycle.enter('closing');
    if (this.calls.size > 0) await new Promise<void>((resolve) => (this.#whenIdle = resolve));
    if (state !== 'faulted' && this.#lifecycle.state === 'closing') {
      const close = (route: Route): Promise<void> =>
        this.#wait(eventLoop, 'Closing', 'closeTimeoutMs', (pending) => route.close(pending, eventLoop));
      await Promise.allSettled([...this.#routes.values()].map(close));
    }
    clearTimeout(deadline);
    this.abort();
  }

  #wait(
    scheduler: Scheduler,
    doing: string,
    timeoutOption: 'openTimeoutMs' | 'closeTimeoutMs',
    start: (pending: PendingCall) => void,
  ): Promise<void> {
    return scheduler.wait<void>(this.calls, (resolve, fail) => {
      const describe = (): string => `${doing} the channel to ${this.address}`;
      const waiter = { describe, timeoutOption, succeed: () => resolve(), fail };
      const pending = this.calls.start(waiter, this.binding[timeoutOption]);
      try {
        start(pending);
      } catch (error) {
        pending.fail(error);
      }
    });
  }

  #onIdle(): void {
    this.#whenIdle?.();
    if (this.#lingering || this.binding.transport.shape !== 'request' || this.binding.protocol) return;
    // Not at once, or a run of calls would join the factory and set a timer for each.
    this.#lingering = setTimeout(() => {
      this.#lingering = undefined;
      if (this.calls.size === 0 && !this.#lifecycle.hasListeners && !this.#closing) this.#release();
    }, LINGER_MS);
    this.#lingering.unref?.();
  }

  #release(): void {
    clearInterval(this.#keepAlive);
    this.calls.rest();
    this.#isLive = false;
    this.#settings.live.delete(this);
  }
}
