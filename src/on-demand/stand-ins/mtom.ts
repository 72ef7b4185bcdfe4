import { MTOM_TYPE } from '../../encoding/content-type.js';
import type * as original from '../../encoding/mtom/encoding.js';
import { deferredEncoding } from '../deferred-encoding.js';

/** MTOM, loaded when a channel first needs it. */
export const mtomEncoding: typeof original.mtomEncoding = (version) => deferredEncoding('mtom', MTOM_TYPE, version);
