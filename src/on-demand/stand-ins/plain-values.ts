// These are short cuts for a busy server. A page takes the general way with every number and time.
import type * as original from '../../xml/text/plain-values.js';

/** Nothing is written here. */
export const PLAIN_VALUE_BYTES = 0;

/** Declines every number. */
export const putPlainNumber: typeof original.putPlainNumber = () => -1;

/** Declines every time. */
export const putPlainDateTime: typeof original.putPlainDateTime = () => -1;

/** Declines every time. */
export const plainDateTimeAt: typeof original.plainDateTimeAt = () => undefined;
