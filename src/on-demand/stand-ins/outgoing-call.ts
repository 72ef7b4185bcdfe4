import * as original from '../../calls/outgoing-call.js';
import { hasExtras, loadExtras } from '../loader.js';
import { operationsNeedExtras } from '../needs.js';

export * from '../../calls/outgoing-call.js';

/** Observers may ask for a request's XML before it reaches the stack, so a call that has any waits here. */
export const perform: typeof original.perform = (target, operation, args, options) => {
  const send = (): Promise<unknown> => original.perform(target, operation, args, options);
  if (!options?.observers.length || hasExtras() || !operationsNeedExtras([operation])) return send();
  const { timeoutMs = target.binding.sendTimeoutMs, signal } = options.call;
  return new Promise((succeed, fail) => {
    const describe = (): string => `Loading the code for ${operation.name}`;
    const pending = target.calls.start({ describe, timeoutOption: 'sendTimeoutMs', succeed, fail }, timeoutMs, signal);
    loadExtras().then(
      () => pending.succeed(),
      (error) => pending.fail(error),
    );
  }).then(send);
};
