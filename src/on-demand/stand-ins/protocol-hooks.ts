import type * as original from '../../channel/stack/protocol-hooks.js';
import { requireExtras } from '../loader.js';

/** A protocol's hooks on a client, by the code that has been loaded. */
export const clientHooks: typeof original.clientHooks = (...args) => requireExtras().clientHooks(...args);

/** A protocol's hooks on a host, by the code that has been loaded. */
export const hostHooks: typeof original.hostHooks = (...args) => requireExtras().hostHooks(...args);
