// The service's end of a mock. Messages are really encoded and dispatched, but they travel by promises, which fake timers
// do not stop, and nothing here has an idle timer.
import { AnsweringSession } from '../calls/answering-session.js';
import { IncomingCall } from '../calls/incoming-call.js';
import type { Binding } from '../channel/binding.js';
import { newSessionId } from '../channel/message-ids.js';
import { createEncoder } from '../channel/packets.js';
import type { Arrival, Delivery, Port, PortEvents } from '../channel/stack/port.js';
import type { Peer } from '../channel/transport.js';
import { ServiceModelError } from '../errors.js';
import { createCallbackChannel } from '../host/callback-channel.js';
import { EndpointDispatcher, type HostRuntime } from '../host/endpoint-dispatcher.js';
import { FaultError } from '../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../message/message.js';

/** What all the sessions of one mock share. */
export interface MockService {
  readonly host: HostRuntime;
  readonly binding: Binding;
  readonly address: string;
}

const ARRIVAL: Arrival = { size: 0, peer: {}, identity: undefined };

/** One session with the stubs. `clientPort` is the bottom of the channel's stack. */
export class MockSession extends AnsweringSession {
  readonly peer: Peer = ARRIVAL.peer;
  readonly id = newSessionId();
  readonly clientPort: Port;
  protected readonly port: Port;
  protected readonly to: string;
  readonly #service: MockService;
  readonly #client: PortEvents;
  readonly #callbacks: ReturnType<typeof createCallbackChannel>;
  #running = 0;
  #isOpen = false;
  #isClosing = false;

  constructor(service: MockService, client: PortEvents) {
    super({ peerName: 'the client', isDuplex: true, isAddressed: true });
    this.#service = service;
    this.#client = client;
    const endpoint = this.#endpoint(service.host.onError);
    this.to = endpoint.anonymous;
    this.#callbacks = createCallbackChannel(endpoint, 'the client', (request, pending, expectsReply) => {
      if (!this.isOver) return this.request(request, pending, expectsReply);
      throw new ServiceModelError('CONNECTION_LOST', 'The callback was not sent: the session has ended.');
    });
    this.port = {
      open() {},
      send: (message, { sent }) => this.#carry(message, 'host', (it) => (client.received(it, ARRIVAL), sent?.())),
      close: () => this.close(),
      abort: () => this.#endClient(new ServiceModelError('CONNECTION_LOST', 'The mock dropped its session.')),
    };
    this.clientPort = {
      open: () => this.#open(),
      send: (message, delivery) => this.#take(message, delivery),
      close: () => this.#later(() => this.ended()),
      abort: (reason) => (this.closed(reason), this.#endClient(reason)),
    };
  }

  get callback(): object {
    return this.#callbacks.proxy;
  }

  close(): void {
    this.#isClosing = true;
    if (this.#running > 0 || this.isOver) return;
    this.closed();
    this.#endClient(undefined);
  }

  finished(): void {
    this.#running--;
    if (this.#isClosing) this.close();
  }

  /** Takes the reply to a callback. */
  received(message: IncomingMessage, arrival: Arrival): void {
    this.deliver(message, arrival);
  }

  ended(): void {
    this.close();
    this.failAwaited();
  }

  protected onClosed(error: ServiceModelError | undefined): void {
    this.abandon(error);
    this.#callbacks.calls.cancelAll(this.abandoned as ServiceModelError);
  }

  protected onRequestDone(): void {
    this.#later(() => this.#callbacks.calls.rest());
  }

  #open(): void {
    if (!this.#isOpen) this.#later(() => this.#client.opened());
    this.#isOpen = true;
  }

  /** Takes a message from the client. What a stub throws unexpectedly goes to its caller as it is, while one waits. */
  #take(message: OutgoingMessage, delivery: Delivery): () => void {
    let isAwaited = true;
    const onError: HostRuntime['onError'] = (error, operation) => {
      // A real service has no way to send the fault of a one-way operation either.
      if (error instanceof FaultError && operation?.reply === undefined) return;
      if (isAwaited && delivery.failed) delivery.failed(error);
      else this.#service.host.onError(error, operation);
      isAwaited = false;
    };
    this.#carry(message, 'client', (request) => {
      if (request.relatesTo !== undefined) this.received(request, ARRIVAL);
      else if (!this.isOver) this.#dispatch(request, onError);
      if (message.messageId === undefined) isAwaited = false;
      delivery.sent?.();
    });
    return () => void (isAwaited = false);
  }

  #dispatch(request: IncomingMessage, onError: HostRuntime['onError']): void {
    const endpoint = this.#endpoint(onError);
    const call = endpoint.route(request, this, ARRIVAL);
    if (!(call instanceof IncomingCall)) return void endpoint.dispatcher.responder.refuse(this, request, call);
    this.#running++;
    endpoint.dispatcher.dispatch(call);
  }

  #endpoint(onError: HostRuntime['onError']): EndpointDispatcher {
    const { host, binding, address } = this.#service;
    return new EndpointDispatcher({ ...host, onError }, binding, address, { addressFilter: 'any' });
  }

  /** Encodes a message now, which checks its values, and has the other side read it later. */
  #carry(message: OutgoingMessage, from: 'client' | 'host', arrive: (message: IncomingMessage) => void): void {
    const { binding, host } = this.#service;
    const packet = createEncoder(binding, host.contract, from).encode(message);
    this.#open();
    const decoder = createEncoder(binding, host.contract, from === 'host' ? 'client' : 'host');
    this.#later(() => arrive(decoder.decode(packet, packet.body as Uint8Array)));
  }

  #endClient(error: ServiceModelError | undefined): void {
    this.#later(() => this.#client.closed(error));
  }

  #later(step: () => void): void {
    Promise.resolve()
      .then(step)
      .catch((error) => this.#service.host.onError(error, undefined));
  }
}
