import { Dispatcher } from '../calls/dispatcher.js';
import { checkImplementation } from '../calls/implementation.js';
import { IncomingCall, type RequestSource } from '../calls/incoming-call.js';
import { InstanceProvider } from '../calls/instance-provider.js';
import type { Interceptor } from '../calls/interceptor.js';
import { OperationSelector } from '../calls/operation-selector.js';
import type { ErrorListener } from '../calls/reporting.js';
import type { Binding } from '../channel/binding.js';
import { isThenable } from '../maybe-promise.js';
import { streamsRequests } from '../channel/settings.js';
import type { ContractDescription } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage } from '../message/message.js';
import { addressingFault } from '../message/standard-faults.js';

/** What a channel's callbacks run with. */
export interface CallbackSettings {
  readonly contract: ContractDescription;
  readonly binding: Binding;
  readonly callbackInterceptors: readonly Interceptor[];
  readonly onError: ErrorListener;
}

/** Checks the `callbacks` option of a channel, and gives what handles them. */
export function callbackService(
  { contract }: CallbackSettings,
  callbacks: object | undefined,
  isBlocking: boolean,
): object {
  if (contract.callbacks.length === 0 && callbacks !== undefined) {
    throw new ServiceModelError('INVALID_CONFIGURATION', `The contract ${contract.name} has no callbacks to handle.`);
  }
  const handlers = callbacks ?? {};
  checkImplementation(handlers, contract.callbacks, `The callbacks option of a channel to ${contract.name}`);
  if (!isBlocking) return handlers;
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

/** Handles the requests that a service sends to one channel. */
export class CallbackReceiver {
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
      onError,
    });
  }

  /** Returns whether a call was started. It never throws. */
  receive(source: RequestSource, message: IncomingMessage): boolean {
    const { binding, onError } = this.#settings;
    try {
      const operation = this.#selector.select(message);
      if (operation) {
        this.#dispatcher.dispatch(new IncomingCall(message, source, operation, undefined, 0));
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
