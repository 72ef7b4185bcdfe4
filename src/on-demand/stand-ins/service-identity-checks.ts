import type * as original from '../../channel/service-identity-checks.js';
import { ServiceModelError } from '../../errors.js';

/** A page can use neither option, whatever its transport. */
export const checkTlsAndIdentity: typeof original.checkTlsAndIdentity = (_security, _address, _overTls, options) => {
  if (!(options.tls ?? options.identity)) return;
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    'A browser judges certificates itself, so it takes no "tls" or "identity".',
  );
};
