import type { ArrayType, CoreType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { SCHEMA_NAMESPACE, SERIALIZATION_NAMESPACE } from '../../contract/names.js';
import { t } from '../../contract/t.js';
import { xmlName, type XmlName } from '../../xml/index.js';
import type { Compiler, Content, Dialect } from '../codec.js';
import { compileItems } from '../collections.js';
import { xmlNameOf } from '../names.js';
import { genericTypeOf, SOAP_ENCODINGS, STRUCT, WSDL_TYPES_NAMESPACE } from '../values/foreign-types.js';
import { recall } from '../values/held.js';
import { checkArray } from '../values/primitives.js';
import { apacheMapContent } from './apache-map.js';
import { named, readItems } from './encoded-children.js';
import { genericContentAt, genericContents, isApacheMap, itemTypesRead } from './generic-values.js';
import { formatQName } from './simple-type.js';

/** The version of the envelope, which decides that of SOAP's own encoding. */
export type SoapVersion = keyof typeof SOAP_ENCODINGS;

const { soap11, soap12 } = SOAP_ENCODINGS;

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

/** The item type that an array in a `t.any` came with, unless it has since been given items of another. */
function itemTypeRead(items: readonly unknown[], { known }: Compiler): XmlName | undefined {
  const type = itemTypesRead.get(items);
  const fits = (item: unknown, index: number): boolean =>
    item === null || known.heldIn(recall(item, items, index), genericTypeOf).$type === type;
  return type && type.kind !== 'array' && items.every(fits) ? schemaNameOf(type) : undefined;
}

function encodedArray(type: ArrayType, version: SoapVersion, compiler: Compiler): Content {
  const encoding = SOAP_ENCODINGS[version];
  const items = compileItems(xmlName('Item'), type.item, compiler);
  const { read, isAny } = compiler.slot(type.item);
  const { item: declaredItem, ranks } = itemOf(type);
  const typeAttribute = xmlName(version === 'soap11' ? 'arrayType' : 'itemType', encoding);
  const sizeAttribute = xmlName('arraySize', encoding);
  return {
    create: () => [],
    write(writer, value, scope) {
      const { length } = checkArray(value);
      const item = (isAny && itemTypeRead(value as unknown[], compiler)) || declaredItem;
      if (version === 'soap11') {
        const itemType = formatQName(item.localName, item.namespace, writer, scope);
        writer.writeAttribute(typeAttribute, `${itemType}${ranks}[${length}]`);
      } else {
        writer.writeQNameAttribute(typeAttribute, ranks ? xmlNameOf(t.any) : item);
        writer.writeAttribute(sizeAttribute, String(length));
      }
      items.write(writer, value, scope);
    },
    read: (reader, scope, array: unknown[] = []) => readItems(reader, array, () => read(reader, scope)),
  };
}

function soapEncoding(version: SoapVersion): Dialect {
  // In SOAP 1.2 an array is known by its attributes.
  const array = version === 'soap11' ? xmlName('Array', soap11) : undefined;
  const struct = xmlName(STRUCT.name, SOAP_ENCODINGS[version]);
  const [id11, id12, ref11, ref12] = [named('id'), named('id', soap12), named('href'), named('ref', soap12)];
  return {
    idOf: (reader) => reader.getAttribute(id11) ?? reader.getAttribute(id12),
    refOf(reader) {
      const ref = reader.getAttribute(ref11) ?? reader.getAttribute(ref12);
      // That is an attachment, and no element.
      const isAttachment = ref?.startsWith('cid:') && reader.findAttachment?.(ref);
      return isAttachment ? undefined : ref?.replace(/^#/, '');
    },
    typeName: (type) => (type.kind === 'array' ? array : type === STRUCT ? struct : schemaNameOf(type)),
    namesEveryType: true,
    contentOf(type, compiler) {
      if (type.kind === 'array') return encodedArray(type, version, compiler);
      if (type.kind === 'any') return genericContents(compiler).struct;
      return type.kind === 'dictionary' && isApacheMap(type) ? apacheMapContent(type, compiler) : undefined;
    },
    contentAt: genericContentAt,
    genericTypeOf,
  };
}

/** SOAP's own encoding, as rpc/encoded uses it. Each reads both versions. */
export const ENCODED: Record<SoapVersion, Dialect> = {
  soap11: /* @__PURE__ */ soapEncoding('soap11'),
  soap12: /* @__PURE__ */ soapEncoding('soap12'),
};
