import type * as original from '../../serialization/schema/encoded-body.js';
import { requireExtras } from '../loader.js';

/** An rpc/encoded body, by the code that has been loaded. */
export const encodedBody: typeof original.encodedBody = (description) => requireExtras().encodedBody(description);
