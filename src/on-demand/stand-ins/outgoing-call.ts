import * as original from '../../calls/outgoing-call.js';
import { hasExtras } from '../loader.js';
import { operationsNeedExtras } from '../needs.js';
import { waitForExtras } from '../waiting-call.js';

export * from '../../calls/outgoing-call.js';

/** Observers may ask for a request's XML before it reaches the stack, so a call that has any waits here. */
export const perform: typeof original.perform = (target, operation, args, options) => {
  const send = (): Promise<unknown> => original.perform(target, operation, args, options);
  if (!options?.observers.length || hasExtras() || !operationsNeedExtras([operation])) return send();
  return waitForExtras(target, operation, options.call).then(send);
};
