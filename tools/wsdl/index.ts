export {
  importProto,
  type ProtoFiles,
  type ProtoImportOptions,
  type ProtoImportResult,
} from '../proto/import-proto.js';
export { type ImportOptions, type ImportResult, importWsdl } from './import-wsdl.js';
export type { ImportedEndpoint } from './service/services.js';
