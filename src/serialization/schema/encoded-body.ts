import type { MessageDescription } from '../../contract/description.js';
import { readWhile, thenRead, xmlName, type XmlReader } from '../../xml/index.js';
import { compilePart } from '../element.js';
import { type BodySerializer, type PartsSerializer, partsSerializer } from '../parts.js';
import { readerOf, ReadScope } from '../references.js';
import { noteIds } from '../unknown-members.js';
import { SOAP_ENCODINGS } from '../values/foreign-types.js';
import { explain } from '../values/misfit.js';
import { ENCODED, type SoapVersion } from './soap-encoding.js';

const ENVELOPES = {
  soap11: 'http://schemas.xmlsoap.org/soap/envelope/',
  soap12: 'http://www.w3.org/2003/05/soap-envelope',
};

function serializerFor(description: MessageDescription, version: SoapVersion): PartsSerializer {
  const parts = description.parts.map((part) => compilePart(part, description.settings, ENCODED[version]));
  const style = xmlName('encodingStyle', ENVELOPES[version]);
  return partsSerializer(description, parts, (writer, wrapper) => {
    // With a prefix, since the accessors are in no namespace.
    writer.startElement(wrapper, 'rpc');
    writer.writeAttribute(style, SOAP_ENCODINGS[version]);
  });
}

/** SOAP's encoding knows a value by its local name. SOAP::Lite leaves each in the default namespace of the wrapper. */
class EncodedScope extends ReadScope {
  override adopt<Reader extends XmlReader>(copy: Reader): Reader {
    const isStartElement = copy.isStartElement.bind(copy);
    copy.isStartElement = (name) =>
      isStartElement(name) || (copy.nodeType === 'element' && copy.depth > 1 && copy.localName === name?.localName);
    return super.adopt(copy);
  }
}

/** A reference may point ahead, to the wrapper's siblings, so the whole body is looked through first. */
function gather(reader: XmlReader, scope: ReadScope): XmlReader {
  let wrapper: string | undefined;
  function note(xml: string): void {
    wrapper ??= xml;
    noteIds(xml, scope, ENCODED.soap11);
  }
  function noteAll(): void {
    try {
      readWhile(
        reader,
        () => reader.isStartElement(),
        () => thenRead(() => reader.readOuterXmlOrPause(), note),
      );
    } catch (error) {
      throw explain(error, 'read', 'the body');
    }
  }
  return thenRead(noteAll, () => (wrapper === undefined ? reader : scope.adopt(readerOf(wrapper))));
}

/** The serializer of an rpc/encoded body. It writes every value in place, and reads references too. */
export function encodedBody(description: MessageDescription): BodySerializer {
  const serializers = { soap11: serializerFor(description, 'soap11'), soap12: serializerFor(description, 'soap12') };
  return {
    write: (writer, values, version = 'soap11') => serializers[version].write(writer, values),
    read(reader, options) {
      const scope = new EncodedScope(reader);
      return thenRead(
        () => gather(reader, scope),
        (wrapper) => serializers.soap11.read(wrapper, options, scope),
      );
    },
  };
}
