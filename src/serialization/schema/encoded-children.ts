import type { QualifiedName, XmlReader } from '../../xml/index.js';
import { readChildren } from '../child-loop.js';
import { SOAP_ENCODINGS } from '../values/foreign-types.js';
import { release } from '../values/held.js';
import { Misfit } from '../values/misfit.js';

/** The name of an attribute that is only read. */
export const named = (localName: string, namespace = ''): QualifiedName => ({ localName, namespace });

const { soap11, soap12 } = SOAP_ENCODINGS;
const POSITION = named('position', soap11);

/** Read as a plain list, these would put items at the wrong positions. */
function refuseOddArray(reader: XmlReader): void {
  const size = reader.getAttribute(named('arrayType', soap11)) ?? reader.getAttribute(named('arraySize', soap12)) ?? '';
  const offset = reader.getAttribute(named('offset', soap11)) ?? reader.getAttribute(POSITION) ?? '[0]';
  if (/[, ]/.test(size.trim()) || offset !== '[0]') {
    throw new Misfit('encoded arrays that are sparse or have several dimensions are not supported.');
  }
}

/** Reads an encoded array, whose items may have any name. It may pause. */
export function readItems(reader: XmlReader, array: unknown[], read: () => unknown): unknown[] {
  refuseOddArray(reader);
  reader.readStartElement();
  return readChildren(reader, array, {
    step: () => array.length,
    read() {
      if (reader.getAttribute(POSITION)) refuseOddArray(reader);
      return read();
    },
    add: (item, index) => array.push(release(item, array, index)),
  });
}
