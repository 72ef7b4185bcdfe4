export { openApi } from './binding.js';
export type { OpenApiDocument, OpenApiOptions } from './help/openapi.js';
export type { CacheProfile, WebBodyStyle, WebHttpBindingOptions, WebOperation, WebOperations } from './options.js';
export { statusOf, webFault } from './statuses.js';
