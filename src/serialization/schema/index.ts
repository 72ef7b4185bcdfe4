export { readingDefault } from './default-text.js';
export { listContent } from './simple-type.js';
export { compileXmlType } from './xml-type.js';
