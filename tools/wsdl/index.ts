export { type ImportOptions, type ImportResult, importWsdl } from './import-wsdl.js';
export type { ImportedEndpoint } from './service/services.js';
