import type * as original from '../../encodings/streams/incoming.js';
import { extrasForReply } from '../loader.js';

/** Reads with the code that has been loaded. */
export const readStreamed: typeof original.readStreamed = async (...args) =>
  (await extrasForReply()).readStreamed(...args);
