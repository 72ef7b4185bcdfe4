import { ServiceModelError } from '../errors.js';

/** One side could not authenticate, or did not trust, the other. */
export function securityFailed(message: string, cause?: unknown): ServiceModelError {
  return new ServiceModelError('SECURITY_FAILED', message, cause === undefined ? undefined : { cause });
}

/** A security option is missing or wrong. The message must not quote a secret. */
export function misconfigured(message: string, cause?: unknown): ServiceModelError {
  return new ServiceModelError('INVALID_CONFIGURATION', message, cause === undefined ? undefined : { cause });
}
