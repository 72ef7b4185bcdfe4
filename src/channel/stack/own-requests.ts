import { ServiceModelError } from '../../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { isSameId, nextMessageId } from '../message-ids.js';
import type { ClientLayerContext } from './layer.js';
import type { Arrival, Cancel, Delivery, Dial, Port } from './port.js';

/** A request that a client's layer makes for itself. Exactly one of its two methods is called, once. */
export interface OwnRequest {
  readonly message: OutgoingMessage;
  /** Begins its errors, as in `The security exchange`. */
  readonly subject: string;
  readonly timeoutOption: 'openTimeoutMs' | 'sendTimeoutMs' | 'closeTimeoutMs';
  /** The reply may be a fault. What this throws goes to `failed`. */
  replied(reply: IncomingMessage): void;
  failed(error: unknown): void;
}

interface Awaited extends Delivery {
  readonly message: OutgoingMessage;
  replied(reply: IncomingMessage): void;
  failed(error: unknown): void;
}

/** Addresses a layer's own requests, times them, and pairs them with their replies. */
export class OwnRequests {
  readonly #context: ClientLayerContext;
  readonly #awaited = new Set<Awaited>();

  constructor(context: ClientLayerContext) {
    this.#context = context;
  }

  /** Sends a request on a port whose messages the layer shows to `take`. */
  send(port: Port, request: OwnRequest): void {
    this.#start(request, () => port, undefined);
  }

  /** Sends a request on a port of its own, which is closed afterwards. */
  sendApart(dial: Dial, request: OwnRequest): void {
    let port: Port | undefined;
    const dialFor = (awaited: Awaited): Port => {
      const lost = (error?: ServiceModelError): void =>
        awaited.failed(error ?? this.#error('CONNECTION_LOST', request));
      const refused = (error: unknown): void => awaited.failed(error);
      return (port = dial({ opened() {}, received: awaited.replied, refused, ended: lost, closed: lost }));
    };
    this.#start(request, dialFor, (isAnswered) => (isAnswered ? port?.close() : port?.abort()));
  }

  /** Takes a message if it answers one of the requests. */
  take(message: IncomingMessage, { answers }: Arrival): boolean {
    const { relatesTo } = message;
    for (const awaited of this.#awaited) {
      const id = awaited.message.messageId;
      if (answers ? answers.token !== awaited.token : !id || !relatesTo || !isSameId(id, relatesTo)) continue;
      awaited.replied(message);
      return true;
    }
    return false;
  }

  /**
   * Takes a fault as the answer to whichever request waits, on a port that carries no other calls.
   * @internal
   */
  takeAny(message: IncomingMessage): void {
    if (message.isFault) [...this.#awaited][0]?.replied(message);
  }

  /** Fails every request that still waits. */
  failAll(error: unknown): void {
    for (const awaited of [...this.#awaited]) awaited.failed(error);
  }

  #start(request: OwnRequest, portFor: (awaited: Awaited) => Port, cleanUp?: (isAnswered: boolean) => void): void {
    const { address, binding, below, setTimer } = this.#context;
    const isAddressed = binding.encoding.version.addressing !== 'none';
    let cancel: Cancel | void;
    const settle = (isAnswered: boolean): boolean => {
      if (!this.#awaited.delete(awaited)) return false;
      stopTimer();
      if (!isAnswered) cancel?.();
      cleanUp?.(isAnswered);
      return true;
    };
    const awaited: Awaited = {
      message: { ...request.message, to: address, messageId: isAddressed ? nextMessageId() : undefined },
      token: {},
      sent: below.duplex ? undefined : () => awaited.failed(this.#error('PROTOCOL_ERROR', request)),
      failed: (error) => void (settle(false) && request.failed(error)),
      replied(reply) {
        try {
          if (settle(true)) request.replied(reply);
        } catch (error) {
          request.failed(error);
        }
      },
    };
    const stopTimer = setTimer(binding[request.timeoutOption], () => awaited.failed(this.#error('TIMEOUT', request)));
    this.#awaited.add(awaited);
    try {
      cancel = portFor(awaited).send(awaited.message, awaited);
    } catch (error) {
      awaited.failed(error);
    }
  }

  #error(code: 'TIMEOUT' | 'PROTOCOL_ERROR' | 'CONNECTION_LOST', { subject, timeoutOption }: OwnRequest): Error {
    const { address, binding } = this.#context;
    const problem = {
      TIMEOUT: `timed out after ${binding[timeoutOption]} ms. Raise ${timeoutOption} if it needs longer`,
      PROTOCOL_ERROR: 'got no reply',
      CONNECTION_LOST: 'lost its connection',
    }[code];
    return new ServiceModelError(code, `${subject} with ${address} ${problem}.`);
  }
}
