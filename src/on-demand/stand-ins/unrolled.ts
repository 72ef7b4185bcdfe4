import type * as original from '../../serialization/unrolled.js';
import { hasExtras, requireExtras } from '../loader.js';

/** Only a short cut, and one that a Content Security Policy forbids, so no page waits for it. */
export const unrolledLoop: typeof original.unrolledLoop = (...args) =>
  hasExtras() ? requireExtras().unrolledLoop(...args) : undefined;
