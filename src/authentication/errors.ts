import { ServiceModelError } from '../errors.js';

export { misconfigured } from '../channel/security-errors.js';

/** One side could not authenticate, or did not trust, the other. */
export function securityFailed(message: string, cause?: unknown): ServiceModelError {
  return new ServiceModelError('SECURITY_FAILED', message, cause === undefined ? undefined : { cause });
}
