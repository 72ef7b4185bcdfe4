import * as original from '../../assembly/with-callbacks.js';
import { ConnectionPort } from '../../channel/stack/connection-port.js';
import { selectOverload } from '../../contract/overloads.js';
import { provideDuplexCode } from '../loader.js';

export * from '../../assembly/with-callbacks.js';

/** A binding that may be duplex brings the code for connections too. */
export const withCallbacks: typeof original.withCallbacks = (binding) => {
  provideDuplexCode({ ConnectionPort, selectOverload });
  return original.withCallbacks(binding);
};
