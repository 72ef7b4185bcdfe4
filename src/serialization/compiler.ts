import type { CoreType, DataType } from '../contract/data-type.js';
import type { SerializerSettings } from '../contract/description.js';
import { anyContent } from './any.js';
import { cached } from './cached.js';
import type { Compiler, Content, Dialect, LenientSettings, Slot } from './codec.js';
import { arrayContent, dictionaryContent } from './collections.js';
import { readDataSet, writeDataSet } from './data-set/index.js';
import { enumContent } from './enums.js';
import { xmlNameOf } from './names.js';
import { objectContent } from './object.js';
import { primitiveContent } from './primitives.js';
import { ID, REF } from './references.js';
import { listContent } from './schema/index.js';
import { compileSlot } from './slot.js';
import { streamContent, xmlContent } from './special.js';
import { knownTypesOf } from './values/known-types.js';

function compileContent(type: CoreType, compiler: Compiler): Content {
  switch (type.kind) {
    case 'primitive':
      return primitiveContent(type);
    case 'enum':
      return enumContent(type);
    case 'array':
      return arrayContent(type, compiler);
    case 'dictionary':
      return dictionaryContent(type, compiler);
    case 'dataContract':
    case 'xmlType':
      return objectContent(type, compiler);
    case 'list':
      return listContent(type);
    case 'any':
      return anyContent(compiler);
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

/** Stands for a collection inside itself, while that is still being compiled. */
function forwardedContent(type: CoreType, compiler: Compiler): Content {
  return {
    create: () => compiler.content(type).create!(),
    write: (writer, value, scope) => compiler.content(type).write(writer, value, scope),
    read: (reader, scope, into) => compiler.content(type).read(reader, scope, into),
  };
}

const LITERAL: Dialect = {
  idOf: (reader) => reader.getAttribute(ID),
  refOf: (reader) => reader.getAttribute(REF),
  typeName: xmlNameOf,
  namesEveryType: false,
};

const compilers = /* @__PURE__ */ cached((settings: LenientSettings) =>
  cached((dialect: Dialect): Compiler => {
    const open = new Set<CoreType>();
    const contentOf = cached((type: CoreType): Content => {
      open.add(type);
      try {
        return (
          dialect.contentOf?.(type, compiler) ?? settings.lenient?.contentOf(type) ?? compileContent(type, compiler)
        );
      } finally {
        open.delete(type);
      }
    });
    const compiler: Compiler = {
      dialect,
      known: knownTypesOf(settings),
      lenient: settings.lenient,
      preserveObjectReferences: settings.preserveObjectReferences && dialect === LITERAL,
      content: (type) => (open.has(type) ? forwardedContent(type, compiler) : contentOf(type)),
      slot: cached((type: DataType): Slot => compileSlot(type, compiler)),
    };
    return compiler;
  }),
);

/** The compiler that all messages of a service share. */
export function compilerOf(settings: SerializerSettings, dialect = LITERAL): Compiler {
  return compilers(settings)(dialect);
}
