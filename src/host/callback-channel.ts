import type { CallTarget } from '../calls/outgoing-call.js';
import { bufferStream } from '../calls/stream-source.js';
import { createProxy, type CallStyle } from '../calls/proxy.js';
import { eventLoop } from '../calls/scheduler.js';
import { PendingCalls, type PendingCall } from '../channel/pending-calls.js';
import { streamsReplies } from '../channel/settings.js';
import type { ServiceModelError } from '../errors.js';
import type { OutgoingMessage } from '../message/message.js';
import type { EndpointDispatcher } from './endpoint-dispatcher.js';

type Transmit = (request: OutgoingMessage, pending: PendingCall, expectsReply: boolean) => void;

/** What `context.callback` is for one session, and the calls that it has under way. */
export function createCallbackChannel(
  { binding, host, anonymous, address }: EndpointDispatcher,
  peerName: string,
  transmit: Transmit,
): { readonly proxy: object; readonly calls: PendingCalls } {
  const target: CallTarget = {
    binding,
    address: peerName,
    calls: new PendingCalls(),
    scheduler: eventLoop,
    reading: host.reading,
    interceptors: host.options.callbackInterceptors ?? [],
    send(request, pending, operation) {
      const send = (message: OutgoingMessage): void => {
        message.to = anonymous;
        message.replyTo = address;
        transmit(message, pending, operation.reply !== undefined);
      };
      const buffering = streamsReplies(binding.transferMode)
        ? undefined
        : bufferStream(request, binding.maxMessageBytes);
      if (buffering === undefined) return send(request);
      pending.onCancel = buffering.cancel;
      buffering.whole.then(send).catch((error) => pending.fail(error));
    },
  };
  const style: CallStyle =
    (start, key) =>
    (...args) => {
      // A broadcast is seldom awaited, and one client that has gone must not take the process down with it.
      return whenUnheard(start(args), (error) => {
        if (error?.code !== 'CONNECTION_LOST') host.warn(error, `callback ${key} ${error?.code}`);
      });
    };
  return { proxy: createProxy({ target, operations: host.contract.callbacks, style }), calls: target.calls };
}

/** Knows whether anyone has asked for its outcome. `await` calls the `then` of a subclass, too. */
class WatchedPromise<T> extends Promise<T> {
  isHeard = false;

  override then<A = T, B = never>(
    fulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    rejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isHeard = true;
    return super.then(fulfilled, rejected);
  }
}

/** A promise whose failure, if nobody is waiting for it, goes to `report` instead of being an unhandled rejection. */
function whenUnheard<T>(outcome: Promise<T>, report: (error: ServiceModelError) => void): Promise<T> {
  const watched = new WatchedPromise<T>((resolve, reject) => void outcome.then(resolve, reject));
  watched.catch((error) => setTimeout(() => watched.isHeard || report(error)));
  watched.isHeard = false;
  return watched;
}
