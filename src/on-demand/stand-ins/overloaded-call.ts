import * as original from '../../calls/overloaded-call.js';
import { duplexCode, hasExtras } from '../loader.js';
import { waitForExtras } from '../waiting-call.js';

/** Waits for the code that chooses. On a connection, where calls keep their order, the binding has brought it. */
export const invokeOverload: typeof original.invokeOverload = (target, overloads, args, options) => {
  const invoke = (): unknown => original.invokeOverload(target, overloads, args, options);
  return duplexCode() || hasExtras()
    ? invoke()
    : waitForExtras(target, overloads[0]!, { timeoutMs: options?.timeoutMs }).then(invoke);
};
