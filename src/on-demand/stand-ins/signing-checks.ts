// These check what signing needs, and a page's binding has refused to sign already.
import type * as original from '../../protocols/ws-security/checks.js';

/** A user name goes with any binding. */
export const checkBinding: typeof original.checkBinding = () => {};

/** A user name needs no certificate. */
export const checkOptions: typeof original.checkOptions = () => {};
