import { ServiceModelError } from '../../errors.js';
import type * as original from '../../protocols/ws-security/signing-options.js';

/** A page has none of them. */
export const SIGNING_DETAILS: typeof original.SIGNING_DETAILS = {};

/** Only a binding that signs asks for these. */
export const defaultsOf: typeof original.defaultsOf = () => {
  throw new ServiceModelError('NOT_SUPPORTED', 'A browser cannot sign messages. Use a user name over TLS.');
};
