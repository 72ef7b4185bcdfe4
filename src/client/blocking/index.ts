import { ServiceModelError } from '../../errors.js';
import type { MakeBlocking } from '../parts.js';
import { blocking, blockingStyle } from './scheduler.js';
import { cannotBlock } from './unavailable.js';
import { workerConnectorFactory } from './worker-connector.js';

/** Checks that a factory's channels can block, and gives what they run on. */
export const createBlocking: MakeBlocking = ({ binding, interceptors, callbackInterceptors }, options) => {
  if (globalThis.process?.getBuiltinModule === undefined) cannotBlock();
  blocking.checkInterceptors?.(interceptors);
  if (callbackInterceptors.length > 0) {
    throw new ServiceModelError('NOT_SUPPORTED', 'A blocking channel cannot have callbackInterceptors.');
  }
  return { style: blockingStyle, scheduler: blocking, createConnector: workerConnectorFactory(binding, options) };
};
