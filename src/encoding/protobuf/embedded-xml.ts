import type { CoreType } from '../../contract/data-type.js';
import type { SerializerSettings } from '../../contract/description.js';
import { compilerOf } from '../../serialization/compiler.js';
import { ReadScope, WriteScope } from '../../serialization/references.js';
import { createTextReader, createTextWriter, NIL, xmlName } from '../../xml/index.js';
import type { Codec } from './codec.js';
import { DELIMITED } from './wire.js';

/** A value that protobuf has no form for, as a string that holds one `<value>` element. */
export function embeddedXml(type: CoreType, settings: SerializerSettings): Codec {
  const slot = compilerOf(settings).slot(type);
  const name = xmlName('value');
  return {
    wireType: DELIMITED,
    write(writer, value) {
      const xml = createTextWriter();
      xml.startElement(name);
      xml.declareNamespace(NIL.namespaceSymbol, 'i');
      slot.write(xml, value, new WriteScope(false));
      xml.endElement();
      writer.blob(xml.finish());
    },
    read(reader) {
      const xml = createTextReader(reader.blob(), reader.limits);
      // All the pieces of one message share its limit.
      xml.chargeExpansion = (cost) => reader.charge(cost);
      xml.moveToContent();
      const value = slot.read(xml, new ReadScope(xml));
      xml.readToEnd();
      return value;
    },
  };
}
