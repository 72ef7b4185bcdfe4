import type * as original from '../../channel/stack/connection-port.js';
import { duplexCode, requireExtras } from '../loader.js';

/** The port that the binding has brought, or else that of the extras. `new` gives what a function returns. */
export const ConnectionPort = function (
  ...args: ConstructorParameters<typeof original.ConnectionPort>
): original.ConnectionPort {
  return new (duplexCode() ?? requireExtras()).ConnectionPort(...args);
};
