import { ServiceModelError } from '../errors.js';
import type { BindingSecurity } from './security-settings.js';

/** `refuseUnknownOptions` would quote the value, which may be a password or a key in the wrong place. */
export function requireObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null) throw misconfigured(`The option "${name}" must be an object.`);
}

/** An address with its security, for an error. */
export function describe({ mode, clientCredential }: BindingSecurity, address: string): string {
  return `${address} (security ${mode === 'none' ? '"none"' : `"${mode}", clientCredential "${clientCredential}"`})`;
}

/** The error for an option that is missing or cannot work. The message must not quote a secret. */
export function misconfigured(message: string, cause?: unknown): ServiceModelError {
  return new ServiceModelError('INVALID_CONFIGURATION', message, cause === undefined ? undefined : { cause });
}
