import type { CallTarget } from '../calls/outgoing-call.js';
import { bufferStream } from '../calls/stream-source.js';
import { createProxy, type CallStyle } from '../calls/proxy.js';
import { eventLoop } from '../calls/scheduler.js';
import { PendingCalls, type PendingCall } from '../channel/pending-calls.js';
import { streamsReplies } from '../channel/settings.js';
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
      const outcome = start(args);
      // A broadcast is seldom awaited, and one client that has gone must not take the process down with it.
      outcome.catch((error) => error?.code === 'CONNECTION_LOST' || host.warn(error, `callback ${key} ${error?.code}`));
      return outcome;
    };
  return { proxy: createProxy({ target, operations: host.contract.callbacks, style }), calls: target.calls };
}
