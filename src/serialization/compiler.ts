import type { CoreType, DataType } from '../contract/data-type.js';
import type { SerializerSettings } from '../contract/description.js';
import { cached } from './cached.js';
import type { Compiler, Content, Dialect, Slot } from './codec.js';
import { arrayContent, dictionaryContent } from './collections.js';
import { readDataSet } from './data-set/read.js';
import { writeDataSet } from './data-set/write.js';
import { enumContent } from './enums.js';
import { xmlNameOf } from './names.js';
import { objectContent } from './object.js';
import { primitiveContent } from './primitives.js';
import { ID, REF } from './references.js';
import { listContent } from './schema/simple-type.js';
import { compileSlot } from './slot.js';
import { bareObjectContent, streamContent, xmlContent } from './special.js';
import { knownTypesOf } from './values/known-types.js';

function compileContent(type: CoreType, compiler: Compiler): Content {
  switch (type.kind) {
    case 'primitive':
      return primitiveContent(type);
    case 'enum':
      return enumContent(type);
    case 'array':
      return compiler.dialect.arrayContent(type, compiler);
    case 'dictionary':
      return dictionaryContent(type, compiler);
    case 'dataContract':
    case 'xmlType':
      return objectContent(type, compiler);
    case 'list':
      return listContent(type);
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

const LITERAL: Dialect = {
  idOf: (reader) => reader.getAttribute(ID),
  refOf: (reader) => reader.getAttribute(REF),
  typeName: xmlNameOf,
  namesEveryType: false,
  arrayContent,
};

const compilers = /* @__PURE__ */ cached((settings: SerializerSettings) =>
  cached((dialect: Dialect): Compiler => {
    const compiler: Compiler = {
      dialect,
      known: knownTypesOf(settings),
      preserveObjectReferences: settings.preserveObjectReferences && dialect === LITERAL,
      content: cached((type: CoreType): Content => compileContent(type, compiler)),
      slot: cached((type: DataType): Slot => compileSlot(type, compiler)),
    };
    return compiler;
  }),
);

/** The compiler that all messages of a service share. */
export function compilerOf(settings: SerializerSettings, dialect = LITERAL): Compiler {
  return compilers(settings)(dialect);
}
