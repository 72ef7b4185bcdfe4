import { MTOM_TYPE } from '../../packet/content-type.js';
import type * as original from '../../encodings/mtom/encoding.js';
import { deferredEncoding } from '../deferred-encoding.js';

/** MTOM, loaded when a channel first needs it. */
export const mtomEncoding: typeof original.mtomEncoding = (version) => deferredEncoding('mtom', MTOM_TYPE, version);
