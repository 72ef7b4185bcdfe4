import type { ClientLayerContext } from '../../../channel/stack/layer.js';
import type { Arrival, Cancel, Delivery, Dial } from '../../../channel/stack/port.js';
import { Relay } from '../../../channel/stack/relay.js';
import type { ServiceModelError } from '../../../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import type { Logon, SecuredRequest } from './logon.js';
import { expectingSecret } from './replies.js';
import { SideExchange } from './side-exchange.js';

/** A client's port without a security context: each request shows the credentials, and its reply uses its key. */
export class LogonRelay extends Relay<ClientLayerContext> {
  readonly #logon: Logon;
  readonly #dial: Dial;
  /** By the delivery on a request transport, and by the MessageID on a connection. */
  readonly #underWay = new Map<unknown, SecuredRequest>();
  /** How many messages wait for a token. An orderly close waits for them. */
  #waiting = 0;
  #isClosing = false;

  constructor(context: ClientLayerContext, logon: Logon, dial: Dial) {
    super(context);
    this.#logon = logon;
    this.#dial = dial;
  }

  override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    const { duplex } = this.context.below;
    const key = duplex ? message.messageId?.toString().toLowerCase() : {};
    let isWaiting = true;
    let cancel: Cancel | void;
    const stopWaiting = (): boolean => {
      if (!isWaiting) return false;
      isWaiting = false;
      this.#waiting--;
      return true;
    };
    const forget = (): void => void this.#underWay.delete(key);
    const failed = (error: unknown): void => {
      stopWaiting();
      forget();
      delivery.failed?.(error);
      this.#closeIfDue();
    };
    const sent: Delivery['sent'] = duplex ? delivery.sent : (empty) => (forget(), delivery.sent?.(empty));
    const transmit = (request: SecuredRequest): void => {
      if (!stopWaiting()) return;
      if (key !== undefined) this.#underWay.set(key, request);
      try {
        cancel = super.send(request.message, { ...delivery, sent, failed, key } as KeyedDelivery);
      } catch (error) {
        return failed(error);
      }
      this.#closeIfDue();
    };
    this.#waiting++;
    const exchange = new SideExchange(this.context, this.#dial, failed);
    try {
      this.#logon.secure(message, exchange, transmit);
    } catch (error) {
      exchange.fail(error);
    }
    return () => (stopWaiting(), forget(), cancel?.(), this.#closeIfDue());
  }

  override close(): void {
    this.#isClosing = true;
    this.#closeIfDue();
  }

  override received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    const key = arrival.answers
      ? (arrival.answers as KeyedDelivery).key
      : message.relatesTo?.toString().trim().toLowerCase();
    const request = this.#underWay.get(key);
    this.#underWay.delete(key);
    // The answer to a call that was given up has no key any more, and nobody waits for it.
    if (request === undefined && message.relatesTo !== undefined && this.#logon.rules.protectsMessage)
      return message.discard?.();
    const { replies } = this.#logon;
    let reply;
    try {
      reply = request?.open(message) ?? replies.open(message, expectingSecret());
      if (reply.fault) throw replies.faults.refusal(reply.fault);
    } catch (error) {
      return this.refuse(error, message, arrival);
    }
    return super.received(reply.message, arrival);
  }

  override closed(error?: ServiceModelError): void {
    if (this.context.below.duplex) this.#underWay.clear();
    super.closed(error);
  }

  #closeIfDue(): void {
    if (!this.#isClosing || this.#waiting > 0) return;
    this.#isClosing = false;
    super.close();
  }
}

type KeyedDelivery = Delivery & { readonly key: unknown };
