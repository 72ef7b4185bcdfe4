import type { CoreType } from '../../contract/data-type.js';
import type { SerializerSettings } from '../../contract/description.js';
import { compilerOf } from '../../serialization/compiler.js';
import { ReadScope, WriteScope } from '../../serialization/references.js';
import { createTextReader, createTextWriter, NIL, thenRead, xmlName } from '../../xml/index.js';
import type { Codec } from './codec.js';
import { DELIMITED } from './wire.js';

const MIN_ELEMENT_BYTES = '<a/>'.length;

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
      const bytes = reader.blob();
      // The reader of a short piece never looks at the heap itself.
      reader.countValues(Math.ceil(bytes.length / MIN_ELEMENT_BYTES));
      const xml = createTextReader(bytes, reader.limits);
      // All the pieces of one message share its limit.
      xml.chargeExpansion = (cost) => reader.chargeExpansion(cost);
      xml.slice = reader.slice;
      xml.moveToContent();
      return thenRead(
        () => slot.read(xml, new ReadScope(xml)),
        (value) => {
          xml.readToEnd();
          return value;
        },
      );
    },
  };
}
