import type { DataType } from '../../../src/contract/data-type.js';
import { unwrap } from '../../../src/contract/data-type.js';
import { xml } from '../../../src/contract/xml.js';
import { simpleType } from '../../../src/serialization/schema/simple-type.js';
import { createTextReader, type XmlElement } from '../../../src/xml/index.js';
import { isTrue } from '../document.js';
import { childOf } from './syntax.js';

/** Whether a text is a value of a simple type. A QName is not, since its prefix belongs to the schema's document. */
function fits(type: DataType, text: string): boolean {
  const core = unwrap(type).type;
  if (core.kind === 'primitive' && core.primitive === 'qname') return false;
  try {
    simpleType(type).parse(text, createTextReader('<default/>'));
    return true;
  } catch {
    return false;
  }
}

/** `type` with a schema's default, unless that is flawed. `found` is the type as the schema has it. */
export function withDefault(type: DataType, text: string | undefined, found: DataType | XmlElement = type): DataType {
  if (text === undefined) return type;
  // A complex type's descriptor is not looked into, since it may be the one that is being defined.
  const isComplex = !('kind' in found) && found.localName === 'complexType';
  const takesText = isComplex ? childOf(found, 'simpleContent') || isTrue(found.attribute('mixed')) : fits(type, text);
  return takesText ? xml.withDefault(type, text) : type;
}
