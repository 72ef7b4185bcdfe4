import { readAnyXml, readRestAsXml } from './any-xml.js';
import type { Compiler, Content } from './codec.js';
import { Misfit } from './values/misfit.js';

/** A `t.any` with no known type: .NET's `new object()`, text from a stack that names no types, or any XML. */
export function anyContent(compiler: Compiler): Content {
  return {
    write(_writer, value) {
      if (Object.keys(value as object).length > 0) throw new Misfit('a struct of no known type needs rpc/encoded.');
    },
    read(reader, scope) {
      if (reader.attributeCount > 0) return readAnyXml(reader, scope, compiler);
      reader.readStartElement();
      const text = reader.readText();
      if (reader.nodeType !== 'endElement') return readRestAsXml(reader, scope, compiler, text);
      reader.readEndElement();
      return text === '' ? {} : text;
    },
  };
}
