import type * as original from '../../serialization/renaming.js';
import { requireExtras } from '../loader.js';

/** Only a host takes parameters by position, and a host brings the extras. `new` gives what a function returns. */
export const Renaming = function (...args: ConstructorParameters<typeof original.Renaming>): original.Renaming {
  return new (requireExtras().Renaming)(...args);
};
