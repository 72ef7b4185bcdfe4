// Answering callbacks takes most of a host's dispatcher, which a page with only a basicHttpBinding should not download.
import type { Binding } from '../channel/binding.js';
import { createCallbacks } from '../client/callback-receiver.js';
import type { Callbacks, CallbackSettings, MakeCallbacks } from '../client/parts.js';
import { ServiceModelError } from '../errors.js';

/** A key that survives `{ ...binding }`, and is not taken for an option. */
const CALLBACKS = /* @__PURE__ */ Symbol('callbacks');

type Carrier = Binding & { readonly [CALLBACKS]?: MakeCallbacks };

/** The binding with the code that answers callbacks. For every binding that may be duplex. */
export function withCallbacks(binding: Binding): Binding {
  return Object.freeze({ ...binding, [CALLBACKS]: createCallbacks });
}

/** A channel's callbacks, run by the code that its binding has brought. */
export function callbacksOfBinding(settings: CallbackSettings, handlers: object, isBlocking: boolean): Callbacks {
  const { binding, contract, onError } = settings;
  const create = (binding as Carrier)[CALLBACKS];
  if (create) return create(settings, handlers, isBlocking);
  const refusal = (): Error =>
    new ServiceModelError('NOT_SUPPORTED', `In a browser, ${binding.name} takes no callbacks. Use customBinding.`);
  if (contract.callbacks.length > 0) throw refusal();
  return {
    receive(_source, message) {
      message.discard?.();
      onError(refusal(), undefined);
      return false;
    },
  };
}
