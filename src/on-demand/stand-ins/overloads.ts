import type * as original from '../../contract/overloads.js';
import { duplexCode, requireExtras } from '../loader.js';

/** Only untyped values are matched so, and their contract waits for the extras. */
export const fits: typeof original.fits = (...args) => requireExtras().fits(...args);

/** Chooses with the code that has been brought or loaded. */
export const selectOverload: typeof original.selectOverload = (...args) =>
  (duplexCode() ?? requireExtras()).selectOverload(...args);
