import { ServiceModelError } from '../../errors.js';

/** Refuses a blocking channel where there is no Node. */
export function cannotBlock(): never {
  throw new ServiceModelError('NOT_SUPPORTED', 'A blocking channel needs Node: a browser cannot block.');
}
