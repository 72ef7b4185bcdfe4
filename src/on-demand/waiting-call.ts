import type { CallOptions } from '../calls/caller.js';
import type { CallTarget } from '../calls/outgoing-call.js';
import type { OperationDescription } from '../contract/description.js';
import { loadExtras } from './loader.js';

/** Waits for the extras as a call of its channel does: within its timeout, and until it is aborted. */
export function waitForExtras(
  target: CallTarget,
  operation: OperationDescription,
  call: Pick<CallOptions, 'timeoutMs' | 'signal'> = {},
): Promise<unknown> {
  const { timeoutMs = target.binding.sendTimeoutMs, signal } = call;
  return new Promise((succeed, fail) => {
    const describe = (): string => `Loading the code for ${operation.name}`;
    const pending = target.calls.start({ describe, timeoutOption: 'sendTimeoutMs', succeed, fail }, timeoutMs, signal);
    loadExtras().then(
      () => pending.succeed(),
      (error) => pending.fail(error),
    );
  });
}
