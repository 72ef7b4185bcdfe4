import { Dispatcher } from '../calls/dispatcher.js';
import { callbackFailedFault } from '../calls/faults.js';
import { checkImplementation } from '../calls/implementation.js';
import { IncomingCall, type RequestSource } from '../calls/incoming-call.js';
import { InstanceProvider } from '../calls/instance-provider.js';
import { OperationSelector } from '../calls/operation-selector.js';
import type { Packet } from '../packet/packet.js';
import { isThenable } from '../maybe-promise.js';
import { streamsRequests } from '../channel/settings.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage } from '../message/message.js';
import { addressingFault } from '../message/standard-faults.js';
import type { Callbacks, CallbackSettings } from './parts.js';

/** Checks the `callbacks` option of a channel, and gives what handles them. */
export function createCallbacks(settings: CallbackSettings, handlers: object, isBlocking: boolean): Callbacks {
  const { contract } = settings;
  checkImplementation(handlers, contract.callbacks, `The callbacks option of a channel to ${contract.name}`);
  let receiver: CallbackReceiver | undefined;
  return {
    receive(source, message, address, packet) {
      receiver ??= new CallbackReceiver(settings, isBlocking ? withoutPromises(handlers) : handlers, address);
      return receiver.receive(source, message, packet);
    },
  };
}

function withoutPromises(handlers: object): object {
  return new InstanceProvider<object>(({ run, context: { operation } }) => {
    const result = run(handlers);
    if (!isThenable(result) || operation.reply === undefined) return result;
    result.then(undefined, () => {});
    throw new ServiceModelError(
      'DEADLOCK',
      `The callback ${operation.key} returned a promise, which cannot settle while its channel blocks. Return the value.`,
    );
  });
}

class CallbackReceiver {
  readonly #settings: CallbackSettings;
  readonly #selector: OperationSelector;
  readonly #dispatcher: Dispatcher;

  constructor(settings: CallbackSettings, service: object, address: string) {
    const { binding, contract, callbackInterceptors, onError } = settings;
    this.#settings = settings;
    this.#selector = new OperationSelector(contract.callbacks);
    this.#dispatcher = new Dispatcher({
      binding,
      address: () => address,
      service,
      interceptors: callbackInterceptors,
      streamsAnswers: streamsRequests(binding.transferMode),
      includeExceptionDetailInFaults: false,
      crashFault: callbackFailedFault(),
      onError,
      reading: settings.reading,
    });
  }

  receive(source: RequestSource, message: IncomingMessage, packet: Packet | undefined): boolean {
    const { binding, onError } = this.#settings;
    try {
      const operation = this.#selector.select(message);
      if (operation) {
        this.#dispatcher.dispatch(new IncomingCall(message, source, operation, { size: 0, packet }));
        return true;
      }
      const reason = `The client has no callback with the action "${message.action}".`;
      onError(new ServiceModelError('PROTOCOL_ERROR', reason), undefined);
      const fault = addressingFault('ActionNotSupported', reason, binding.encoding.version);
      void this.#dispatcher.responder.refuse(source, message, fault);
    } catch (error) {
      message.discard?.();
      onError(error, undefined);
    }
    return false;
  }
}
