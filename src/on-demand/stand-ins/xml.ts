import * as original from '../../contract/xml.js';
import { compileXmlType, listContent, readingDefault } from '../../serialization/schema/index.js';
import { provideSchemaTypes } from './schema-types.js';

function withItsCode(): typeof original.xml {
  provideSchemaTypes({ compileXmlType, listContent, readingDefault });
  return original.xml;
}

/** The descriptors of schema types. A bundle that does not use them has none of their code. */
export const xml = /* @__PURE__ */ withItsCode();
