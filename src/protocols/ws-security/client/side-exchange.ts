import type { ClientLayerContext } from '../../../channel/stack/layer.js';
import { OwnRequests } from '../../../channel/stack/own-requests.js';
import type { Dial, Port } from '../../../channel/stack/port.js';
import { messageOf, ServiceModelError } from '../../../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import type { Exchange } from '../tokens/token.js';

/** Begins the errors of a security layer's own requests. */
export const SUBJECT = 'The security exchange';

/** An exchange on ports of its own, as .NET expects it: its host gives each connection to one protocol. */
export class SideExchange implements Exchange {
  hostCertificate: Uint8Array | undefined;
  readonly #context: ClientLayerContext;
  readonly #dial: Dial;
  readonly #failed: (error: unknown) => void;
  #open: { readonly port: Port; readonly requests: OwnRequests } | undefined;
  readonly #listeners: ((error: unknown) => void)[] = [];
  #hasFailed = false;

  constructor(context: ClientLayerContext, dial: Dial, failed: (error: unknown) => void) {
    this.#context = context;
    this.#dial = dial;
    this.#failed = failed;
  }

  ask(message: OutgoingMessage, replied: (reply: IncomingMessage) => void): void {
    if (this.#hasFailed) return;
    const { port, requests } = (this.#open ??= this.#connect());
    const failed = (error: unknown): void => this.fail(error);
    requests.send(port, { message, subject: SUBJECT, timeoutOption: 'openTimeoutMs', replied, failed });
  }

  hangUp(): void {
    const open = this.#open;
    this.#open = undefined;
    open?.port.close();
  }

  fail(error: unknown): void {
    if (this.#hasFailed) return;
    this.#hasFailed = true;
    this.#open?.port.abort();
    for (const listener of this.#listeners) listener(error);
    this.#failed(error);
  }

  whenFailed(listener: (error: unknown) => void): void {
    this.#listeners.push(listener);
  }

  #connect(): { port: Port; requests: OwnRequests } {
    const requests = new OwnRequests(this.#context);
    const lost = (error?: ServiceModelError): void => requests.failAll(error ?? lostError(this.#context));
    const port = this.#dial({
      opened() {},
      received: (message, arrival) => {
        this.hostCertificate = arrival.packet?.hostCertificate;
        // A fault that says why the connection is ending may not name its request.
        if (!requests.take(message, arrival)) requests.takeAny(message);
      },
      refused: (error) => requests.failAll(error),
      ended: lost,
      closed: lost,
    });
    return { port, requests };
  }
}

/** The error for a request of the layer's own whose connection has ended. */
export function lostError({ address }: ClientLayerContext): ServiceModelError {
  return new ServiceModelError('CONNECTION_LOST', `${SUBJECT} with ${address} lost its connection.`);
}

/** An error as the reason for which a port ends. */
export function asReason(cause: unknown): ServiceModelError {
  return cause instanceof ServiceModelError
    ? cause
    : new ServiceModelError('SECURITY_FAILED', messageOf(cause), { cause });
}
