import { qualify } from '../../xml/copy.js';
import { escapeText } from '../../xml/index.js';
import type { Read } from '../codec.js';
import { OBJECT_COST } from '../memory-cost.js';
import { readerOf } from '../references.js';

/** Reads an empty element as if it held `text`, which is what a default of XML Schema means. */
export function readingDefault(read: Read, text: string): Read {
  const content = escapeText(text);
  return (reader, scope) => {
    if (!reader.isEmptyElement()) return read(reader, scope);
    const endTag = `</${qualify(reader.prefix, reader.localName)}>`;
    const startTag = `${reader.readOuterXml().slice(0, -'/>'.length)}>`;
    scope.charge(content.length + OBJECT_COST);
    return read(scope.adopt(readerOf(startTag + content + endTag)), scope);
  };
}
