import type * as original from '../../authentication/certificates/forge.js';
import { ServiceModelError } from '../../errors.js';

/** A browser has no node:crypto to use a certificate with, so its bundle does without the library. */
export const loadForge: typeof original.loadForge = () => {
  throw new ServiceModelError('NOT_SUPPORTED', 'A browser cannot read certificates.');
};
