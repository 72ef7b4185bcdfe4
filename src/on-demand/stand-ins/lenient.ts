import type * as original from '../../serialization/lenient/index.js';
import { requireExtras } from '../loader.js';

/** The repairs that have been loaded. A lenient client's stack waits for them before it sends anything. */
export const repairs: typeof original.repairs = () => requireExtras().repairs();
