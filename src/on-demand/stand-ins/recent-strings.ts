import type * as original from '../../xml/recent-strings.js';
import { decodeUtf8 } from '../../xml/utf8.js';

/** A page decodes each name anew, and saves the table's 256 KB. */
export const decodeRecurring: typeof original.decodeRecurring = decodeUtf8;
