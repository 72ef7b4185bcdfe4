// A layer may be a user's code. These two stand at the ends of a stack that has layers, so that a slip in one fails its
// own call and nothing else.
import { ServiceModelError } from '../../errors.js';
import { attempt, isThenable } from '../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { callHook, notify } from '../../reporting/hooks.js';
import type { Arrival, Cancel, Delivery } from './port.js';
import { Relay } from './relay.js';

/** Above the first layer. It guards the way down. */
export class TopGuard extends Relay {
  override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
    const { backChannel, token, encoded, sent } = delivery;
    const failed = (error: unknown): void => delivery.failed?.(error);
    // A plain object, which a layer can copy with a spread.
    const cancel: unknown = super.send(message, { backChannel, token, encoded, sent, failed });
    if (typeof cancel === 'function') return () => notify('A layer', cancel as Cancel);
    if (isThenable(cancel))
      cancel.then(undefined, (error) => (failed(error), token ?? this.context.reportError(error)));
  }

  override abort(reason?: ServiceModelError): void {
    notify('A layer', () => this.below.abort(reason));
  }

  override drain(): void {
    notify('A layer', () => this.below.drain?.());
  }

  override setPaused(isPaused: boolean): void {
    notify('A layer', () => this.below.setPaused?.(isPaused));
  }
}

/** Below the last layer. It guards the way up. */
export class BottomGuard extends Relay {
  override received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
    const { sendTimeoutMs, openTimeoutMs } = this.context.binding;
    // Longer than an authentication hook's time, so that such a hook is the one to be blamed.
    const deadline = { timeoutMs: sendTimeoutMs + openTimeoutMs, option: 'sendTimeoutMs with openTimeoutMs' };
    return attempt(
      () => callHook('A layer', () => super.received(message, arrival), deadline),
      () => undefined,
      (error) => {
        // Our own readers' errors mean that the message is broken, which the transport says in its own way.
        if (error instanceof ServiceModelError && error.code !== 'FAULT' && error.code !== 'TIMEOUT') throw error;
        this.refuse(error, message, arrival);
      },
    );
  }
}
