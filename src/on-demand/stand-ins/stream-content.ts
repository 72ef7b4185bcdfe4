import type * as original from '../../xml/text/stream-content.js';
import { requireExtras } from '../loader.js';

/** Base64 in pieces, by the code that has been loaded. */
export const textStreamContent: typeof original.textStreamContent = {
  createEncoder: (...args) => requireExtras().textStreamContent.createEncoder(...args),
  createDecoder: (...args) => requireExtras().textStreamContent.createDecoder(...args),
};
