import type * as original from '../../encodings/streams/utf8-input.js';
import { extrasForReply } from '../loader.js';

/** Decodes with the code that has been loaded. */
export const utf8Input: typeof original.utf8Input = async (...args) => (await extrasForReply()).utf8Input(...args);
