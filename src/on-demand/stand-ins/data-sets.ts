import type * as original from '../../serialization/data-set/index.js';
import { requireExtras } from '../loader.js';

/** Reads with the code that has been loaded. */
export const readDataSet: typeof original.readDataSet = (...args) => requireExtras().readDataSet(...args);

/** Writes with the code that has been loaded. */
export const writeDataSet: typeof original.writeDataSet = (...args) => requireExtras().writeDataSet(...args);
