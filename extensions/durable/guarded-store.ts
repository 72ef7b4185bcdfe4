import { callHook, messageOf, notify, printLine } from '../../src/extension-surface.js';
import { contextFault } from './context-id.js';
import type { InstanceStore } from './store.js';

/**
 * The user's store as calls use it. It answers within a deadline, fails only with the fault `StoreUnavailable`, and
 * finds out what became of a write whose answer was lost. That works because no two records are the same.
 */
export function guardStore(
  store: InstanceStore,
  timeoutMs: number,
  onStoreError: (error: unknown) => void = printStoreError,
): InstanceStore {
  const deadline = { timeoutMs, option: 'storeTimeoutMs' };
  const get = async (key: string) => callHook("The store's get", () => store.get(key), deadline);
  const report = (error: unknown): void => notify('onStoreError', onStoreError, error);
  const fail = (error: unknown): never => {
    report(error);
    throw unavailable();
  };

  return {
    get: (key) => get(key).catch(fail),
    async swap(key, expected, next, ttlMs) {
      // No value at all does not show who removed it.
      const isStored = async (): Promise<boolean> => next !== undefined && (await get(key)) === next;
      try {
        if (await callHook("The store's swap", () => store.swap(key, expected, next, ttlMs), deadline)) return true;
      } catch (error) {
        report(error);
        if (await isStored().catch(() => false)) return true;
        throw unavailable();
      }
      // A write that is sent twice, as a client may do when it reconnects, is refused the second time.
      return isStored().catch(fail);
    },
  };
}

function unavailable(): Error {
  return contextFault(
    'Receiver',
    'StoreUnavailable',
    'The store of durable instances cannot be reached, so the call is not confirmed. Its change may or may not have been stored.',
  );
}

function printStoreError(error: unknown): void {
  printLine(`the store of durable instances failed: ${messageOf(error)}`);
}
