import type * as original from '../../serialization/any-xml.js';
import { requireExtras } from '../loader.js';

/** Reads with the code that has been loaded. */
export const readAnyXml: typeof original.readAnyXml = (...args) => requireExtras().readAnyXml(...args);

/** Reads with the code that has been loaded. */
export const readRestAsXml: typeof original.readRestAsXml = (...args) => requireExtras().readRestAsXml(...args);

/** Enters an element with the code that has been loaded. */
export const readStartTag: typeof original.readStartTag = (...args) => requireExtras().readStartTag(...args);

/** Writes with the code that has been loaded. */
export const writeAnyXml: typeof original.writeAnyXml = (...args) => requireExtras().writeAnyXml(...args);
