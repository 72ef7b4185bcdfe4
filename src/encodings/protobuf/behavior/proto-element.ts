import { unwrap } from '../../../contract/data-type.js';
import type { MessagePart } from '../../../contract/description.js';
import type { Compiler } from '../codec.js';
import { FieldSet } from '../field-set.js';
import { ProtoReader } from '../reader.js';
import { ProtoWriter } from '../writer.js';
import type { PartElement } from '../../../serialization/element.js';
import { Misfit } from '../../../serialization/values/misfit.js';
import { concealing } from '../../../serialization/values/secrets.js';
import { thenRead, xmlName } from '../../../xml/index.js';

const NIL = /* @__PURE__ */ xmlName('nil');

/** Where a `proto` element stands. */
export interface ProtoPlace {
  readonly namespace: string;
  /** All have one name and go by position, so only the last can be left out. */
  readonly isLast: boolean;
  readonly maxDepth: number;
}

/** The element called `proto` that protobuf-net puts in place of a part, in the namespace around it. */
export function protoElement(part: MessagePart, compiler: Compiler, place: ProtoPlace): PartElement {
  const { namespace, isLast, maxDepth } = place;
  const { type, nullable, optional } = unwrap(part.type);
  const name = xmlName('proto', namespace);
  const limits = { maxDepth, maxMessageBytes: Infinity };
  // A contract is the message itself. A collection or an enum is field 1 of one.
  const codec = type.kind === 'dataContract' ? compiler.codec(type) : undefined;
  const root = new FieldSet([compiler.field({ key: 0, step: undefined, number: 1, type })]);

  const encode = concealing(part, (value: unknown): Uint8Array => {
    const writer = new ProtoWriter();
    (codec ?? root.fields[0]!).write(writer, value);
    return codec ? new ProtoReader(writer.finish(), limits).blob() : writer.finish();
  });
  const decode = concealing(part, (reader: ProtoReader) =>
    codec
      ? codec.read(reader)
      : thenRead(
          () => root.gather(reader),
          (found) => root.valueAt(reader, found, 0),
        ),
  );

  return {
    name,
    write(xml, value) {
      const isMissing = optional && value === undefined;
      if (isMissing && isLast) return;
      xml.startElement(name);
      if (isMissing || (nullable && (value === null || value === undefined))) xml.writeAttribute(NIL, 'true');
      else xml.writeBytes(encode(value));
      xml.endElement();
    },
    read(xml) {
      if (xml.getBooleanAttribute(NIL)) {
        if (!nullable && !optional) throw new Misfit('it is nil, which its type does not allow.');
        xml.skip();
        return nullable ? null : undefined;
      }
      const reader = new ProtoReader(codec ? withLength(xml.readBytes()) : xml.readBytes(), limits);
      // The binding's limit is known to the XML around it.
      reader.chargeExpansion = (cost) => xml.chargeExpansion(cost);
      reader.slice = xml.slice;
      reader.reading = xml.reading;
      return decode(reader);
    },
  };
}

function withLength(bytes: Uint8Array): Uint8Array {
  const writer = new ProtoWriter();
  writer.blob(bytes);
  return writer.finish();
}
