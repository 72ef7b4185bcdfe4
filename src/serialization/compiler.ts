import type { CoreType, DataType } from '../contract/data-type.js';
import type { SerializerSettings } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';
import type { Compiler, Content, Slot } from './codec.js';
import { arrayContent, dictionaryContent } from './collections.js';
import { dataContractContent } from './data-contract.js';
import { readDataSet } from './data-set/read.js';
import { writeDataSet } from './data-set/write.js';
import { enumContent } from './enums.js';
import { primitiveContent } from './primitives.js';
import { compileSlot } from './slot.js';
import { bareObjectContent, streamContent, xmlContent } from './special.js';
import { knownTypesOf } from './values/known-types.js';

function compileContent(type: CoreType, compiler: Compiler): Content {
  switch (type.kind) {
    case 'primitive':
      return primitiveContent(type.primitive);
    case 'enum':
      return enumContent(type);
    case 'array':
      return arrayContent(type, compiler);
    case 'dictionary':
      return dictionaryContent(type, compiler);
    case 'dataContract':
      return dataContractContent(type, compiler);
    case 'xmlType':
    case 'list':
      throw new ServiceModelError('NOT_SUPPORTED', `The XML Schema type ${type.name} cannot be serialized.`);
    case 'any':
      return bareObjectContent;
    case 'xml':
      return xmlContent;
    case 'stream':
      return streamContent;
    case 'dataSet':
    case 'dataTable':
      return {
        write: (writer, value) => writeDataSet(writer, value, type.kind),
        read: (reader) => readDataSet(reader, type.kind),
      };
  }
}

/** Remembers what `make` gives for each key, for as long as the key lives. */
export function cached<Key extends object, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    if (!values.has(key)) values.set(key, make(key));
    return values.get(key)!;
  };
}

/** The compiler that all messages of a service share. */
export const compilerOf = /* @__PURE__ */ cached((settings: SerializerSettings): Compiler => {
  const compiler: Compiler = {
    known: knownTypesOf(settings),
    preserveObjectReferences: settings.preserveObjectReferences,
    content: cached((type: CoreType): Content => compileContent(type, compiler)),
    slot: cached((type: DataType): Slot => compileSlot(type, compiler)),
  };
  return compiler;
});
