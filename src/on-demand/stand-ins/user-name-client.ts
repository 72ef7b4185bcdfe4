import type * as original from '../../protocols/ws-security/user-name-client.js';
import { requireExtras } from '../loader.js';

/** A user name in every message, by the code that has been loaded. */
export const userNameClient: typeof original.userNameClient = (...args) => requireExtras().userNameClient(...args);

/** The same as a pair of hooks, by the code that has been loaded. */
export const userNameHooks: typeof original.userNameHooks = (...args) => requireExtras().userNameHooks(...args);
