import type { ArrayType, CoreType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { SCHEMA_NAMESPACE, SERIALIZATION_NAMESPACE } from '../../contract/names.js';
import { t } from '../../contract/t.js';
import { readWhile, resumeWith, thenRead, xmlName, type XmlName, type XmlReader } from '../../xml/index.js';
import { endOfChildren } from '../children.js';
import type { Compiler, Content, Dialect } from '../codec.js';
import { compileItems } from '../collections.js';
import { xmlNameOf } from '../names.js';
import { release } from '../values/held.js';
import { SOAP_ENCODINGS, WSDL_TYPES_NAMESPACE } from '../values/foreign-types.js';
import { Misfit, within } from '../values/misfit.js';
import { checkArray } from '../values/primitives.js';
import { formatQName } from './simple-type.js';

/** The version of the envelope, which decides that of SOAP's own encoding. */
export type SoapVersion = keyof typeof SOAP_ENCODINGS;

const { soap11, soap12 } = SOAP_ENCODINGS;
const named = (localName: string, namespace = '') => ({ localName, namespace });
const POSITION = named('position', soap11);

/** XmlSerializer has a namespace of its own for the primitives that XML Schema lacks. */
function schemaNameOf(type: CoreType): XmlName {
  if (type.namespace !== SERIALIZATION_NAMESPACE) return xmlNameOf(type);
  return xmlName(type.name, type.name === 'duration' ? SCHEMA_NAMESPACE : WSDL_TYPES_NAMESPACE);
}

/** The innermost item of an array, and `[]` for each array in between. */
function itemOf(type: ArrayType, ranks = ''): { item: XmlName; ranks: string } {
  const item = unwrap(type.item).type;
  return item.kind === 'array' ? itemOf(item, `${ranks}[]`) : { item: schemaNameOf(item), ranks };
}

/** Read as a plain list, these would put items at the wrong positions. */
function refuseOddArray(reader: XmlReader): void {
  const size = reader.getAttribute(named('arrayType', soap11)) ?? reader.getAttribute(named('arraySize', soap12)) ?? '';
  const offset = reader.getAttribute(named('offset', soap11)) ?? reader.getAttribute(POSITION) ?? '[0]';
  if (/[, ]/.test(size.trim()) || offset !== '[0]') {
    throw new Misfit('encoded arrays that are sparse or have several dimensions are not supported.');
  }
}

function encodedArray(type: ArrayType, version: SoapVersion, compiler: Compiler): Content {
  const encoding = SOAP_ENCODINGS[version];
  const items = compileItems(xmlName('Item'), type.item, compiler);
  const { read } = compiler.slot(type.item);
  const { item, ranks } = itemOf(type);
  const typeAttribute = xmlName(version === 'soap11' ? 'arrayType' : 'itemType', encoding);
  const sizeAttribute = xmlName('arraySize', encoding);
  return {
    create: () => [],
    write(writer, value, scope) {
      const { length } = checkArray(value);
      if (version === 'soap11') {
        const itemType = formatQName(item.localName, item.namespace, writer, scope);
        writer.writeAttribute(typeAttribute, `${itemType}${ranks}[${length}]`);
      } else {
        writer.writeQNameAttribute(typeAttribute, ranks ? xmlNameOf(t.any) : item);
        writer.writeAttribute(sizeAttribute, String(length));
      }
      items.write(writer, value, scope);
    },
    read(reader, scope, array: unknown[] = []) {
      refuseOddArray(reader);
      reader.readStartElement();
      const add = (item: unknown): number => array.push(release(item, array, array.length));
      function readItem(): void {
        try {
          if (reader.getAttribute(POSITION)) refuseOddArray(reader);
          add(read(reader, scope));
        } catch (thrown) {
          throw resumeWith(within(thrown, array.length), add);
        }
      }
      return thenRead(
        // The names of the items mean nothing.
        () => readWhile(reader, () => reader.isStartElement(), readItem),
        () => {
          endOfChildren(reader);
          return array;
        },
      );
    },
  };
}

function soapEncoding(version: SoapVersion): Dialect {
  // In SOAP 1.2 an array is known by its attributes.
  const array = version === 'soap11' ? xmlName('Array', soap11) : undefined;
  const [id11, id12, ref11, ref12] = [named('id'), named('id', soap12), named('href'), named('ref', soap12)];
  return {
    idOf: (reader) => reader.getAttribute(id11) ?? reader.getAttribute(id12),
    refOf: (reader) => (reader.getAttribute(ref11) ?? reader.getAttribute(ref12))?.replace(/^#/, ''),
    typeName: (type) => (type.kind === 'array' ? array : schemaNameOf(type)),
    namesEveryType: true,
    arrayContent: (type, compiler) => encodedArray(type, version, compiler),
  };
}

/** SOAP's own encoding, as rpc/encoded uses it. Each reads both versions. */
export const ENCODED: Record<SoapVersion, Dialect> = {
  soap11: /* @__PURE__ */ soapEncoding('soap11'),
  soap12: /* @__PURE__ */ soapEncoding('soap12'),
};
