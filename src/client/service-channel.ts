import type { CallTarget, ExplainFault } from '../calls/outgoing-call.js';
import { hasStream } from '../calls/formatter.js';
import type { Interceptor } from '../calls/interceptor.js';
import { eventLoop, type Scheduler } from '../calls/scheduler.js';
import { bufferStream } from '../calls/stream-source.js';
import type { Binding } from '../channel/binding.js';
import { PendingCalls, type PendingCall } from '../channel/pending-calls.js';
import { streamsRequests } from '../channel/settings.js';
import type { ChannelShape } from '../channel/stack/layer.js';
import { layersOf, shapeOf } from '../channel/stack/stack.js';
import { needsSession } from '../channel/state.js';
import type { OperationDescription } from '../contract/description.js';
import type { Packet } from '../packet/packet.js';
import { ServiceModelError, messageOf } from '../errors.js';
import { FaultError } from '../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';
import { endsSession, isConnectionClosing } from '../message/standard-faults.js';
import { printWarning } from '../reporting/console.js';
import { notify } from '../reporting/hooks.js';
import { secretsOf } from '../reporting/secrets.js';
import type { Reading } from '../xml/reading.js';
import { AddressCache } from './address-cache.js';
import type { ClientSession } from './client-session.js';
import type { Connectors } from './connectors.js';
import { createDial, type StackSettings } from './dialing.js';
import { Lifecycle } from './lifecycle.js';
import { AddressLink, type LinkOwner } from './address-link.js';
import type { Callbacks } from './parts.js';

/** How long an idle channel that holds no connection stays known to its factory. */
const LINGER_MS = 100;

/** What a factory gives each of its channels. */
export interface ChannelSettings extends StackSettings {
  readonly address: string;
  readonly via: string;
  readonly interceptors: readonly Interceptor[];
  readonly explainFault: ExplainFault;
  readonly onWarning?: ((warning: ServiceModelError) => void) | undefined;
  /** The channels that the factory has to close. One that holds nothing is left out, so that it can be collected. */
  readonly live: Set<ServiceChannel>;
  readonly isClosed: () => boolean;
}

/** What stands behind a channel's methods: its state, its pending calls and its links. */
export class ServiceChannel implements CallTarget, LinkOwner {
  readonly binding: Binding;
  readonly address: string;
  readonly scheduler: Scheduler;
  readonly interceptors: readonly Interceptor[];
  readonly hasSession: boolean;
  readonly shape: ChannelShape;
  readonly calls = new PendingCalls(() => this.#onIdle());
  readonly #lifecycle = new Lifecycle();
  readonly #settings: ChannelSettings;
  readonly #connectors: Connectors;
  readonly #callbacks: Callbacks;
  /** It has no connection and no layer, so there is nothing to close while no call runs. */
  readonly #holdsNothing: boolean;
  #home: AddressLink | undefined;
  #others: AddressCache<AddressLink> | undefined;
  #isLive = false;
  /** The address of the session, once an initiating call has been sent. */
  #sessionAddress: string | undefined;
  #terminatedBy: string | undefined;
  #faultCause: unknown;
  #closing: Promise<void> | undefined;
  #whenIdle: (() => void) | undefined;
  #lingering: ReturnType<typeof setTimeout> | undefined;
  #keepAlive: ReturnType<typeof setInterval> | undefined;

  constructor(settings: ChannelSettings, connectors: Connectors, scheduler: Scheduler, callbacks: Callbacks) {
    this.binding = settings.binding;
    this.address = settings.address;
    this.scheduler = scheduler;
    this.interceptors = settings.interceptors;
    this.hasSession = needsSession(settings.contract);
    this.shape = shapeOf(this.binding);
    this.#holdsNothing = !this.shape.session && layersOf(this.binding).length === 0;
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

  get reading(): Reading | undefined {
    return this.#settings.reading;
  }

  get explainFault(): ExplainFault {
    return this.#settings.explainFault;
  }

  get sessionId(): string | undefined {
    return this.#existingLink(this.#sessionAddress ?? this.address)?.sessionId;
  }

  send(request: OutgoingMessage, pending: PendingCall, operation: OperationDescription, address: string): void {
    this.#checkUsable(address);
    if (this.scheduler.isBlocking && hasStream(operation)) {
      const message = `${operation.name} has a t.stream, which needs the event loop. Call it on a promise or callback channel.`;
      throw new ServiceModelError('NOT_SUPPORTED', message);
    }
    if (this.hasSession) this.#checkSession(operation, address);
    this.#request(request, pending, operation.reply !== undefined, address);
    if (this.hasSession) this.#sessionAddress = address;
    if (operation.isTerminating) this.#terminatedBy = operation.name;
  }

  secretsFor(address: string): readonly string[] {
    return secretsOf({ address, options: this.#settings.security });
  }

  answered(operation: OperationDescription, address: string, error: unknown): boolean {
    const hostIsClosing =
      error instanceof Error && error.cause instanceof FaultError && isConnectionClosing(error.cause);
    const isEnded = error instanceof FaultError && endsSession(error);
    if (hostIsClosing || isEnded) this.#existingLink(address)?.retire(error, isEnded);
    if (operation.isTerminating && this.#lifecycle.isUsable) void this.close();
    return hostIsClosing && !this.hasSession && operation.request.streamIndex === undefined;
  }

  open(): Promise<void> {
    const opening = this.#wait(this.scheduler, 'Opening', 'openTimeoutMs', (pending) => {
      this.#checkUsable(this.address);
      this.#linkTo(this.#sessionAddress ?? this.address).open(pending);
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
    for (const link of this.#links()) link.abort(reason);
    this.#others?.clear();
    this.#whenIdle?.();
  }

  /** Makes sure that the factory closes this channel. */
  keepLive(): void {
    if (this.#isLive || !this.#lifecycle.isUsable) return;
    this.#isLive = true;
    this.#settings.live.add(this);
  }

  reportError(error: unknown): void {
    this.#settings.onError(error, undefined);
  }

  warn(warning: ServiceModelError): void {
    const { onWarning } = this.#settings;
    if (onWarning) notify('onWarning', onWarning, warning);
    else printWarning(warning.message, warning.code);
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

  calledBack(session: ClientSession, message: IncomingMessage, address: string, packet?: Packet): boolean {
    return this.#callbacks.receive(session, message, address, packet);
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
    this.scheduler.checkAddress?.(address, this.#wayTo(address));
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

  #linkTo(address: string): AddressLink {
    if (address === this.address) return (this.#home ??= this.#createLink(address));
    return (this.#others ??= new AddressCache((other) => this.#createLink(other))).use(address);
  }

  #existingLink(address: string): AddressLink | undefined {
    return address === this.address ? this.#home : this.#others?.peek(address);
  }

  #links(): AddressLink[] {
    return [...(this.#home ? [this.#home] : []), ...(this.#others?.values() ?? [])];
  }

  #createLink(address: string): AddressLink {
    const way = this.#wayTo(address);
    return new AddressLink(this, createDial(this.#settings, this, address, this.#connectors, way), address);
  }

  #request(request: OutgoingMessage, pending: PendingCall, expectsReply: boolean, address: string): void {
    const link = this.#linkTo(address);
    const buffering = streamsRequests(this.binding.transferMode)
      ? undefined
      : bufferStream(request, this.binding.maxMessageBytes);
    if (buffering === undefined) return link.request(request, pending, expectsReply);
    pending.onCancel = buffering.cancel;
    buffering.whole
      .then((whole) => pending.isSettled || this.#linkTo(address).request(whole, pending, expectsReply))
      .catch((error) => pending.fail(error));
  }

  async #close(): Promise<void> {
    const { state } = this.lifecycle;
    if (state === 'closed') return;
    const deadline = setTimeout(() => this.abort(), this.binding.closeTimeoutMs);
    this.#lifecycle.enter('closing');
    if (this.calls.size > 0) await new Promise<void>((resolve) => (this.#whenIdle = resolve));
    if (state !== 'faulted' && this.#lifecycle.state === 'closing') {
      const close = (link: AddressLink): Promise<void> =>
        this.#wait(eventLoop, 'Closing', 'closeTimeoutMs', (pending) => link.close(pending));
      await Promise.allSettled(this.#links().map(close));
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
    if (this.#lingering || !this.#holdsNothing) return;
    // Not at once, or a run of calls would join the factory and set a timer for each.
    this.#lingering = setTimeout(() => {
      this.#lingering = undefined;
      if (this.calls.size > 0 || this.#lifecycle.hasListeners || this.#closing) return;
      // The factory will no longer close this channel, so no timer of its other addresses may stay.
      this.#others?.clear();
      this.#release();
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
