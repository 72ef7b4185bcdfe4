// Only `xml` makes schema types, so it brings their code, and nothing has to be waited for.
import type * as original from '../../serialization/schema/index.js';

let code: typeof original;

/** Takes the code that `xml` has brought. */
export function provideSchemaTypes(brought: typeof original): void {
  code = brought;
}

/** The XML form of an `xml.type`. */
export const compileXmlType: typeof original.compileXmlType = (...args) => code.compileXmlType(...args);

/** Reads an element that has `xml.withDefault`. */
export const readingDefault: typeof original.readingDefault = (...args) => code.readingDefault(...args);

/** The XML form of an `xml.list`. */
export const listContent: typeof original.listContent = (type) => code.listContent(type);
